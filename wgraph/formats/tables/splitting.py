"""Delimited text into rows: the delimiter, quotes, arrows, and which lines are comments."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

from wgraph.formats.numerals import is_number
from wgraph.formats.reading import SPACE, Reading, quoted
from wgraph.formats.tables.cell_kinds import names_in
from wgraph.formats.tables.headers import is_known, twin_columns
from wgraph.formats.tables.table import Row, Table

_CANDIDATES = ("\t", ";", ",", "|")
_MARKS = "#%"
_SEP_LINE = re.compile(rb'"?sep=([^\n"])"?[,;\t]*\n', re.IGNORECASE)  # Excel's
_QUOTED = re.compile(r'"[^"]*"|\{.*\}')
_WORD = re.compile(r'"((?:\\"|""|[^"])*+)"(?![^ \t])|([^ \t]+)')
_MARKED_WORD = re.compile(r"[#%]\w")
_POINTERS = (
    re.compile(r"\s*(?:<?[-=]{1,3}>|[→⇒⟶↔]|(?<= )--(?= |$))\s*"),
    re.compile(r"\s*:(?:\s+|$)"),
    re.compile(r":| [-=>] "),
)
_ENDING_BYTES = 1 << 18
_SNIFFED_LINES = 200
_SNIFFED_WIDTH = 2000


def text_table(text: bytes, reading: Reading) -> Table:
    """The table in UTF-8 text."""
    delimiter = reading.options.delimiter
    if announced := _SEP_LINE.match(text):
        delimiter, text = delimiter or announced[1].decode(), text[announced.end() - 1 :]
    head = list(islice(filter(None, (line.strip(" \n") for line in _lines(text))), 5000))
    plain = [line for line in head if not _is_marked(line)][:_SNIFFED_LINES]
    marked = [line for line in head if _MARKED_WORD.match(line)][:_SNIFFED_LINES]
    if pointer := _pointer(plain, reading):
        rows = partial(_neighbour_rows, text, pointer, delimiter, plain, reading)
        return Table(rows, lists_neighbours=True)
    delimiter = delimiter or _delimiter(plain or marked)
    text = _with_header_parted(text, delimiter, plain)
    splitter = _Splitter(text, delimiter, plain, marked, reading)
    first_row = next(splitter.rows(), (None,))[0]
    above = islice(_lines(text), first_row and first_row - 1)
    comments = [line.strip() for line in above if _is_marked(line)]
    return Table(
        splitter.rows, text=text, delimiter=delimiter, comments=comments, ending=splitter.ending
    )


def _with_header_parted(text: bytes, delimiter: str, plain: list[str]) -> bytes:
    """A header that was typed with other gaps than the rows have, with the rows' delimiter."""
    if delimiter == SPACE or len(plain) < 3 or delimiter in plain[0]:
        return text
    names = re.split(r"[\s,;]+", plain[0].strip())
    is_header = twin_columns(names) is not None or all(map(is_known, names[:2]))
    if not is_header or {len(line.split(delimiter)) for line in plain[1:3]} != {len(names)}:
        return text
    return text.replace(plain[0].encode(), delimiter.join(names).encode(), 1)


def _lines(text: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="\n")


def _is_marked(line: str) -> bool:
    return line.lstrip().startswith(tuple(_MARKS))


def _delimiter(lines: list[str]) -> str:
    """The candidate that most lines have, or else spaces."""
    lines = [_QUOTED.sub("q", line[:_SNIFFED_WIDTH]).partition(" # ")[0] for line in lines]
    divided = [line for line in lines if re.search(r"[ \t;,|]", line)]
    present = {mark: sum(mark in line for line in divided) for mark in _CANDIDATES}
    best = max(present, key=present.__getitem__)
    having = [line for line in divided if best in line]
    if not having or 2 * len(having) < len(divided):
        return SPACE
    if best == ";" and present[","] == present[";"]:  # as in a,b,x;y
        starts = (line.partition(";")[0] for line in having)
        return "," if all(re.search(r",\S", s) and not is_number(s) for s in starts) else best
    if best == "\t":  # numbers parted by tabs here and spaces there, as in KONECT
        fields = [field.split() for line in divided[1:] or divided for field in line.split("\t")]
        mixed = any(len(words) > 1 for words in fields)
        return SPACE if mixed and all(map(is_number, chain(*fields))) else best
    if best == "," and all(map(_commas_are_decimal, having)):
        return SPACE
    if best == "|" and all(len(line.split()) > 1 and " |" not in line for line in having):
        return SPACE  # names such as sp|P04637
    return best


def _commas_are_decimal(line: str) -> bool:
    words = line.split()
    numbers = all(is_number(word) for word in words if "," in word)
    return len(words) > 2 and numbers and ("," not in words[0] or all(map(is_number, words)))


def _pointer(lines: list[str], reading: Reading) -> re.Pattern[str] | None:
    """The arrow or colon, if the lines are like `a -> b, c` or `a: b c`."""
    options = reading.options
    if options.format not in (None, "adjlist") or options.source is not None or not lines:
        return None
    for pointer in _POINTERS:
        parts = [parts for line in lines if len(parts := pointer.split(line.strip())) > 1]
        heads = [head for head, *_ in parts]
        if 2 * len(parts) <= len(lines) or any(re.search('[\t,;"{]', head) for head in heads):
            continue
        others = [name for _, *rest in parts for name in re.findall(r"[^\s,;]+", " ".join(rest))]
        if pointer is _POINTERS[0]:  # one name after each arrow is SIF, and a number a weight
            simple = all(len(line.split()) == 3 and "," not in line for line in lines)
            weighted = any(map(is_number, others)) and not any(map(is_number, heads))
            return None if simple or weighted else pointer
        if len(set(heads)) < len(heads) or len(heads) < 2:
            continue
        if pointer is _POINTERS[1] and (len(parts) == len(lines) or set(heads) & set(others)):
            return pointer
        if len(others) > len(heads) and 2 * sum(map(set(heads).__contains__, others)) > len(others):
            return pointer
    return None


def _neighbour_rows(
    text: bytes, pointer: re.Pattern[str], delimiter: str | None, lines: list[str], reading: Reading
) -> Iterator[Row]:
    parts = [parts for line in lines if len(parts := pointer.split(line.strip(), 1)) > 1]
    marked = any(" " in head or re.search("[,;|\t]", rest) for head, rest in parts)
    between = re.escape(delimiter) if delimiter else r"[,;|\t]" if marked else r"\s"
    separator = re.compile(between)
    for number, line in enumerate(_lines(text), 1):
        if line.isspace() or _is_marked(line):
            continue
        head, *rest = pointer.split(line.strip(), 0 if pointer is _POINTERS[0] else 1)
        if len(rest) > 1:
            raise reading.error(
                "this line has several arrows, and may be a path or a node with its neighbours. "
                "Write one arrow on a line, with commas between the neighbours.",
                number,
            )
        names = [head, *names_in("".join(rest), separator)]
        yield number, [name.strip("\"'") for name in names if name not in ("-", "∅")]


class _Splitter:
    def __init__(
        self, text: bytes, delimiter: str, plain: list[str], marked: list[str], reading: Reading
    ) -> None:
        self._text, self._delimiter, self._reading = text, delimiter, reading
        self._names: set[str] = set()
        self._width, self._marks_begin_names = 0, False
        if marked or b"#" in text or b"%" in text:
            self._learn_names(plain, marked)

    def _learn_names(self, plain: list[str], marked: list[str]) -> None:
        """What it takes to tell a line that starts with a hashtag from a comment."""
        rows = [self.split(line) for line in plain]
        others = [self.split(line) for line in marked]
        self._names = {cell for cells in rows for cell in cells[:2]}
        self._width = len((rows or others or [[]])[-1])
        seconds = [cells[1] for cells in rows + others if len(cells) > 1]
        alone = not rows and len(others) > 1 and len(set(map(len, others))) == 1
        self._marks_begin_names = alone or any(map(_MARKED_WORD.match, seconds))

    def split(self, line: str) -> list[str]:
        """The cells of a line, with any quotes taken as they come."""
        if self._delimiter != SPACE:
            cells = [cell.strip() for cell in line.split(self._delimiter)]
            return [c[1:-1] if c[1:] and c[0] == c[-1] == '"' else c for c in cells]
        if line.isascii() and '"' not in line:
            cells = line.split()
        else:
            words = _WORD.findall(line.strip())
            cells = [re.sub(r'[\\"]"', '"', inner).strip() or bare for inner, bare in words]
        return cells[: cells.index("#", 1)] if "#" in line and "#" in cells[1:] else cells

    def rows(self) -> Iterator[Row]:
        delimiter, spaced = self._delimiter, self._delimiter == SPACE
        lines = enumerate(_lines(self._text), 1)
        begun = False
        for number, line in lines:
            if line.lstrip()[:1] in _MARKS and self._is_comment(line.strip(), number, begun):
                continue
            if spaced:
                cells = self.split(line)
            elif '"' in line:
                cells = self._quoted(line, (rest for _, rest in lines), number)
            else:
                cells = [cell.strip() for cell in line.split(delimiter)]
            if any(cells):
                begun = True
                yield number, cells

    def ending(self) -> Iterator[Row]:
        """The last rows, numbered back from the end, without reading those above them."""
        end = self._text[-_ENDING_BYTES:]
        lines = end.decode(errors="ignore").split("\n")[len(end) < len(self._text) :]
        for number, line in islice(
            enumerate(lines, 1 - len(lines)), max(len(lines) - 200, 0), None
        ):
            if not _is_marked(line) and any(cells := self.split(line)):
                yield number, cells

    def _quoted(self, line: str, rest: Iterator[str], number: int) -> list[str]:
        """A record with quotes. Between tabs, a quote that does not close is just a character."""
        mark = self._delimiter
        if '" ' in line:
            line = re.sub(f'" +(?={re.escape(mark)}|$)', '"', line)
        source = [line] if mark == "\t" else chain([line], rest)
        try:
            reader = csv.reader(source, delimiter=mark, skipinitialspace=True, strict=True)
            return [cell.strip() for cell in next(reader)]
        except csv.Error:
            if mark == "\t":
                return self.split(line)
            raise self._reading.error(
                "a quoted cell does not end where it should. A quote inside one is written twice.",
                number,
            ) from None

    def _is_comment(self, line: str, number: int, begun: bool) -> bool:
        if not _MARKED_WORD.match(line):
            return not line or _is_marked(line)
        cells = self.split(line)
        if len(cells) < 2 or (len(cells) != self._width and not begun):
            return True
        bare = cells[0][1:]
        struck_out = bare in self._names or bare.isdecimal()
        if self._marks_begin_names and (begun or twin_columns(cells) is None):
            return False
        if len(cells) != self._width:
            return True
        if not struck_out and (cells[1] in self._names or (begun and self._delimiter != SPACE)):
            return False
        if begun and not any("as comments" in note for note in self._reading.notes):
            self._reading.note(
                f"Skipped lines such as line {number}, {quoted(line)}, as comments. A name that "
                "starts with # or % is kept if it is in quotes."
            )
        return True

"""UCINET's DL language: full and half matrices, edge lists and node lists, of one mode or two."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from wgraph.core.runtime.phrases import counted
from wgraph.formats.naming import made_distinct, tidy
from wgraph.formats.numerals import number, weight_of, whole
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.ties import (
    Cells,
    Ties,
    as_half,
    from_lists,
    merge_relations,
    numbered,
    on_two_sets,
)

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_DATA = re.compile(r"\bdata\s*:|^[ \t]*data[ \t]*$", re.IGNORECASE | re.MULTILINE)
_PHRASE = re.compile(
    r"""\b(?:
      (?P<size>n[rcm]?)(?:\s*=\s*|\s+)(?P<count>\d{1,30})\b
    | format\s*[=:\s]\s*(?P<layout>(?:full|lower|upper|edge|node)\ ?[a-z]+\d?b?|\w+)
    | diagonal\s*[=:\s]\s*(?P<diagonal>present|absent|yes|no)
    | (?:(?P<side>row|col(?:umn)?|matrix|level)\s+)?labels?\s*(?:(?P<embedded>embedded)\s*:?|:)
    | (?P<embedded_alone>embedded)\b
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_SHORT = {"fm": "fullmatrix", "lh": "lowerhalf", "uh": "upperhalf", "el1": "edgelist1"}
_SHORT |= {"el2": "edgelist2", "nl1": "nodelist1", "nl2": "nodelist2", "full": "fullmatrix"}
_SHORT |= {"edgelist": "edgelist1", "nodelist": "nodelist1"}
_MATRICES = ("fullmatrix", "lowerhalf", "upperhalf")
_LISTS = ("edgelist1", "edgelist2", "nodelist1", "nodelist2", "nodelist1b")

Line = tuple[int, list[str]]


@dataclass
class _Header:
    sizes: dict[str, int] = field(default_factory=dict)
    layout: str = "fullmatrix"
    diagonal: bool = True
    #: Both are by `row`, `col` and `matrix`.
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)


class _Side:
    """The rows or the columns: how many there are, and their labels so far."""

    def __init__(self, count: int, labels: list[str], embedded: bool, reading: Reading) -> None:
        if len(labels) > count:
            raise reading.error(
                f"there are {len(labels):,} labels for {counted(count, 'node')}. A label with "
                "spaces needs quotes."
            )
        self.count, self.labels, self.embedded = count, list(labels), embedded
        self._position = {label.casefold(): at for at, label in enumerate(labels)}
        self._reading = reading

    def index(self, word: str, line: int) -> int:
        serial = None if self.embedded else whole(word)
        at = self._position.get(word.casefold(), -1) if serial is None else serial - 1
        if at < 0 and self.embedded and len(self.labels) < self.count:
            at = self._position[word.casefold()] = len(self.labels)
            self.labels.append(word)
        if not 0 <= at < self.count:
            raise self._reading.error(
                f"{quoted(word)} is not one of the {counted(self.count, 'node')} that the DL "
                "header declares.",
                line,
            )
        return at

    def names(self) -> list[str]:
        ids = numbered(self.count, self._reading)
        names = [tidy(label) or id_ for label, id_ in zip(self.labels, ids, strict=False)]
        return made_distinct(names + ids[len(names) :], ids, self._reading)


def read(data: bytes, reading: Reading) -> Ties:
    text = data.decode()
    marks = list(_DATA.finditer(text))
    if not marks:
        raise reading.error("a DL file needs a line that says DATA:.")
    mark = next((found for found in marks if ":" in found[0]), marks[0])
    header = _header(text[: mark.start()], reading)
    first_line = text.count("\n", 0, mark.end()) + 1
    numbered_lines = enumerate(text[mark.end() :].split("\n"), first_line)
    lines = [(line, words) for line, raw in numbered_lines if (words := _words(raw))]
    rows, columns = _sides(header, reading)
    reading.detected["layout"] = header.layout
    reader = _matrices if header.layout in _MATRICES else _lists
    parts = list(reader(lines, header, rows, columns, reading))
    labels = header.labels.get("matrix", [])
    labels += map(str, range(len(labels) + 1, len(parts) + 1))
    ties = merge_relations(list(zip(labels, parts, strict=False)), reading)
    ties = replace(ties, names=rows.names())
    return ties if columns is rows else on_two_sets(ties, columns.names(), reading)


def _words(text: str) -> list[str]:
    return [within or bare for within, bare in _WORD.findall(text)]


def _header(text: str, reading: Reading) -> _Header:
    header = _Header()
    # Quoted labels are blanked, so that none is taken for a keyword.
    phrases = list(_PHRASE.finditer(re.sub(r'"[^"\n]*"', lambda m: "_" * len(m[0]), text)))
    listing = False
    for phrase in list(phrases):  # among labels, "N 1" is two labels, and only "N = 1" a size
        if listing and phrase["size"] and "=" not in phrase[0]:
            phrases.remove(phrase)
        listing |= phrase[0].endswith(":")
    ends = [phrase.start() for phrase in phrases[1:]] + [len(text)]
    for phrase, end in zip(phrases, ends, strict=False):
        if phrase["size"]:
            header.sizes[phrase["size"].lower()] = int(phrase["count"])
        elif phrase["layout"]:
            layout = phrase["layout"].lower().replace(" ", "")
            header.layout = _SHORT.get(layout, layout)
        elif phrase["diagonal"]:
            header.diagonal = phrase["diagonal"].lower() in ("present", "yes")
        else:
            side = (phrase["side"] or "").lower()
            sides = {"": ["row", "col"], "column": ["col"], "level": ["matrix"]}.get(side, [side])
            if phrase["embedded"] or phrase["embedded_alone"]:
                header.embedded.update(sides)
            else:
                header.labels |= dict.fromkeys(sides, _labels(text[phrase.end() : end], header))
    if header.layout not in _MATRICES + _LISTS:
        raise reading.error(
            f"wgraph does not read the DL format {quoted(header.layout)}. Export a full matrix "
            "or an edge list."
        )
    return header


def _labels(text: str, header: _Header) -> list[str]:
    """Labels parted by spaces or commas, or whole lines if that gives a declared number."""
    words = _words(text)
    lines = [line.strip(' \t",') for line in text.split("\n") if line.strip()]
    sizes = header.sizes.values()
    return lines if len(words) not in sizes and len(lines) in sizes and len(lines) > 1 else words


def _sides(header: _Header, reading: Reading) -> tuple[_Side, _Side]:
    """Rows and columns. With one mode they are the same object."""
    n_rows, n_columns = (header.sizes.get(key, header.sizes.get("n")) for key in ("nr", "nc"))
    if n_rows is None or n_columns is None:
        raise reading.error("the DL header must give N, or NR and NC.")
    row_labels, column_labels = header.labels.get("row", []), header.labels.get("col", [])
    same_labels = {x.casefold() for x in row_labels} == {x.casefold() for x in column_labels}
    two_modes = (
        n_rows != n_columns
        or header.layout.endswith("2")
        or ("n" not in header.sizes and not (row_labels and same_labels))
    )
    reading.check_size(nodes=n_rows + two_modes * n_columns)
    if two_modes:
        return (
            _Side(n_rows, row_labels, "row" in header.embedded, reading),
            _Side(n_columns, column_labels, "col" in header.embedded, reading),
        )
    both = _Side(n_rows, row_labels or column_labels, bool(header.embedded - {"matrix"}), reading)
    return both, both


def _matrices(
    lines: list[Line], header: _Header, rows: _Side, columns: _Side, reading: Reading
) -> Iterator[Ties]:
    words = [(line, word) for line, found in lines for word in found if word != "!"]
    n, skip = columns.count, not header.diagonal
    row_label, column_labels = "row" in header.embedded, n * ("col" in header.embedded)
    full = header.layout == "fullmatrix"
    if rows is not columns and (skip or not full):
        raise reading.error("a two-mode DL matrix must be a full matrix with its diagonal.")
    n_cells = rows.count * (n - skip) if full else n * (n + 1) // 2 - n * skip
    n_matrices = header.sizes.get("nm", 1)
    size = n_cells + rows.count * row_label + column_labels
    if not size or len(words) != size * n_matrices or not words:
        raise reading.error(
            f"the DL header promises {counted(size * n_matrices, 'value')} after DATA:, and "
            f"there are {len(words):,}."
        )
    stream = iter(words)
    for _ in range(n_matrices):
        across = [columns.index(*next(stream)[::-1]) for _ in range(column_labels)] or range(n)
        cells, down = Cells(reading), []
        for row in range(rows.count):
            down.append(rows.index(*next(stream)[::-1]) if row_label else row)
            start = row + skip if header.layout == "upperhalf" else 0
            stop = row + 1 - skip if header.layout == "lowerhalf" else n - (skip and full)
            row_words = [next(stream) for _ in range(start, stop)]
            values = np.array([_cell(*word, reading) for word in row_words])
            line = row_words[0][0] if row_words else lines[0][0]
            cells.add(np.insert(values, row, 0) if skip and full else values, start, line)
        ties = cells.ties(())
        ties = replace(ties, first=np.array(down)[ties.first], second=np.array(across)[ties.second])
        yield ties if full else as_half(ties)


def _cell(line: int, word: str, reading: Reading) -> float:
    value = number(word)
    if value is None:
        raise reading.error(f"the cell {quoted(word)} is not a number.", line)
    return np.nan if value >= 1e37 else value  # UCINET's code for a missing value


def _lists(
    lines: list[Line], header: _Header, rows: _Side, columns: _Side, reading: Reading
) -> Iterator[Ties]:
    blocks: list[list[Line]] = [[]]
    for line, words in lines:
        if words in (["!"], ["|"]):
            blocks.append([])
        else:
            blocks[-1].append((line, words))
    for block in [block for block in blocks if block] or [[]]:
        first: list[int] = []
        second: list[int] = []
        weights: list[float] = []
        places: list[int] = []
        for row, (line, words) in enumerate(block, 1):
            by_position = header.layout == "nodelist1b"
            source = rows.index(str(row) if by_position else words[0], line)
            is_edge = header.layout.startswith("edge")
            for word in words[1:2] if is_edge else words[1:]:
                first.append(source)
                second.append(columns.index(word, line))
                weights.append(weight_of(words[2], reading, line) if is_edge and words[2:] else 1)
                places.append(line)
        ties = from_lists((), first, second, weights, lines=places)
        yield replace(ties, by_node=not header.layout.startswith("edge"))

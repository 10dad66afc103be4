"""Where a table begins and ends: titles above it, and notes or legends below and beside it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from wgraph.core.runtime.phrases import counted
from wgraph.formats.numerals import is_number, is_word, whole
from wgraph.formats.reading import SPACE, Reading, quoted
from wgraph.formats.tables.headers import are_clear_ends, is_known, is_total, twin_columns
from wgraph.formats.tables.table import Row, Table, column, filled, widest

MOST_TITLES = 12
_NOTE_WORD = re.compile(
    r"(data )?(sources?|notes?|n\.?b|legend|key|codes?|coding|remarks?|comments?|quelle|fuente)\b",
    re.IGNORECASE,
)
_NOTE_SIGN = re.compile(r"^[*†‡©(]+ ?\w|:$|: |\w ?= ?\w|^=|://")
_COUNTS = re.compile(r"\d+ (nodes|vertices)\b.*", re.IGNORECASE)
# In fewer rows, a name of a new shape may turn up by chance.
_ENOUGH_ROWS = 8


def count_titles(table: Table) -> int:
    """How many rows come before the header, or before the first row of data.

    A title has words, names no node, and is not shaped like the table's rows.
    """
    rows = table.cells()
    width = Counter(len(filled(cells)) for cells in rows[::-1]).most_common(1)[0][0]
    if counts := _count_lines(table, width):
        return counts
    loose = 0  # rows that are titles only if a header follows them
    for at, cells in enumerate(rows[: min(MOST_TITLES, len(rows) - 1)]):
        if twin_columns(cells):
            return at
        below, given = rows[at + 1 :], [cell for cell in cells if cell]
        names = {cell for others in below for cell in others[:3] if is_word(cell)}
        if not is_word(given[0]) or names.intersection(given[:2]):
            return at - loose
        gap = table.sample[at + 1][0] > table.sample[at][0] + 1
        spaced = table.delimiter == SPACE
        above_numbers = not any(
            is_word(cell) for others in below[1:] or below for cell in others[:2]
        )
        heading = len(given) in (width, width - 1) and len(given) > 1 and not gap
        unlike = len(filled(cells)) != width and not heading and (gap or (spaced and above_numbers))
        spanning = len(given) > 2 and len(set(given)) == 1  # as pandas writes a merged cell
        is_title = (len(given) == 1 and width > 1) or unlike or spanning
        loose = loose + 1 if loose or not is_title else 0
    return min(MOST_TITLES, len(rows) - 1) - loose


def _count_lines(table: Table, width: int) -> int:
    """How many rows give the size of a matrix, or the number of nodes or edges of a list."""
    first, *below = map(filled, table.cells())
    size = whole(first[0])
    if below and (_COUNTS.fullmatch(" ".join(first)) or (size and _names_ends(below[0]))):
        return int(len(first) < 3 or not size or is_word(first[1]))
    if size is None or set(first) != {first[0]} or len(first) >= width or len(below) < 2:
        return 0
    if len(first) == len(below[0]) == 1 and whole(below[0][0]) == len(table.heads) - 2:
        return 2 * (set(map(len, below[1:])) == {width})
    if set(map(len, below)) != {width}:
        return 0
    if size == width or len(first) > 1:
        return int(size == width)
    nodes = {cell for cells in below for cell in cells[:2]}
    within = all((id_ := whole(node)) is not None and id_ <= size for node in nodes)
    return int(within or size in (len(nodes), len(table.heads) - 1))


def _names_ends(cells: list[str]) -> bool:
    return len(cells) > 1 and are_clear_ends(*cells[:2])


def note_titles(table: Table, count: int, reading: Reading) -> None:
    if count:
        first = " ".join(cell for cell in table.sample[0][1] if cell)
        reading.detected["title_rows"] = count
        reading.note(f"Skipped {counted(count, 'title row')} above the table: {quoted(first)}.")


def without_notes(table: Table, reading: Reading) -> Table:
    """The table, less the notes that are written to its right or below it."""
    options = reading.options
    if len(table.sample) < 3:
        return table
    if options.source is None and options.weight_name is None and (at := _side_notes(table)):
        first = next(cell for cells in table.cells() for cell in cells[at:] if cell)
        reading.note(f"Skipped the notes beside the table: {quoted(first)}.")
        table = table.left_of(at)
    if footer := _footer(table):
        line, first = table.line_number(footer[0][0]), " ".join(filter(None, footer[0][1]))
        reading.detected["footer_rows"] = len(footer)
        reading.note(
            f"Skipped {counted(len(footer), 'row')} of notes below the table, from line {line}: "
            f"{quoted(first)}."
        )
        table = table.above(line)
    return table


def _side_notes(table: Table) -> int | None:
    """An empty column that parts the table from a few rows of text."""
    rows = table.cells()
    if all(rows[0]) and len(rows[0]) == max(map(len, rows)):
        return None
    used = {at for cells in rows for at, cell in enumerate(cells) if cell}
    gap = next(at for at in range(min(used), max(used) + 2) if at not in used)
    beside = [text for cells in rows if (text := " ".join(filter(None, cells[gap:])))]
    wordy = sum(bool(re.search(r"[^\W\d]{3}", text)) and is_word(text) for text in beside)
    few = 2 * len(beside) <= len(rows) and twin_columns(rows[0][gap:]) is None
    return gap if gap > min(used) + 1 and few and 2 * wordy > len(beside) else None


def _footer(table: Table) -> list[Row]:
    """The last rows, from one that stands apart or reads as a note, if none of them is data."""
    last = table.last_rows()
    gaps = [at for at in range(2, len(last)) if last[at][0] > last[at - 1][0] + 1]
    gaps = gaps if 2 * len(gaps) < len(last) else []  # or else every row stands apart
    flagged = [at for at in range(2, len(last)) if _is_flagged(last[at][1])]
    if len(last) > _ENOUGH_ROWS and max(len(cell.split()) for cell in last[-1][1]) > 3:
        flagged.append(len(last) - 1)
    for at in sorted({*gaps, *flagged})[:MOST_TITLES]:
        above = table.cells()[: at - len(last) if table.complete else None]
        n_titles = count_titles(table)
        if len(above) < n_titles + 2 or len(last) - at > max(len(above), MOST_TITLES // 2):
            continue
        body = _Body(above, n_titles + 1)
        first, *rest = (cells for _, cells in last[at:])
        # Under a heading such as "Name" or "Key", rows that name one node are not yet edges.
        n_names = 2 if is_known(first[0]) else 0 if body.numbered or not table.complete else 1
        if body.is_note(first, at in gaps) and not any(body.has(row, n_names) for row in rest):
            return last[at:]
    return []


def _is_flagged(cells: list[str]) -> bool:
    """Whether a row begins as notes do: "Source: ...", "* estimated", "1 = tie" or "Total"."""
    first, *rest = filter(None, cells)
    if is_total(first):
        return len(rest) == 1 and is_number(rest[0])
    return bool(
        _NOTE_SIGN.search(first)
        or (_NOTE_WORD.fullmatch(first) and first[0].isupper() and not rest)
    )


class _Body:
    """What the rows of a table are like, in order to tell a note from one more of them."""

    def __init__(self, rows: list[list[str]], start: int) -> None:
        rows = [filled(cells) for cells in rows]
        self._names = {cell for cells in rows[start - 1 :] for cell in cells[:3]}
        self._names.update(rows[start - 1])
        self._width = Counter(map(len, rows[start:])).most_common(1)[0][0]
        self._has_lone = any(len(cells) == 1 for cells in rows[start:])
        self._is_long = len(rows) - start >= _ENOUGH_ROWS
        self._widest = widest(rows[start - 1 :])
        self._traits = {trait for cells in rows[start:] for trait in _traits(cells)}
        self.numbered = not any(map(is_word, column(rows[start:], 0)))

    def has(self, cells: list[str], n_names: int) -> bool:
        """Whether a row is like the others, and begins with this many of their names."""
        cells = filled(cells)
        known = sum(cell in self._names for cell in cells[:2]) >= n_names
        known &= len(cells) >= max(self._width, 2)
        return known and self._traits.issuperset(_traits(cells))

    def is_note(self, cells: list[str], apart: bool) -> bool:
        cells = filled(cells)
        first = next(filter(None, cells))
        new = {trait for _, trait in set(_traits(cells)) - self._traits}
        strange = self._names.isdisjoint(cells[:2]) or not cells[0]
        short = len(cells) < self._width
        if not apart:
            if first in self._names or (len(cells) == 1 and self._has_lone and "sign" not in new):
                return False
            worded = _NOTE_WORD.match(first) and (short or "sign" in new)
            summed = is_total(first) and (strange or "number" in new)
            marked = short or self.numbered or (strange and not first[0].isalnum())
            prose = strange and "sentence" in new and "phrase" in new and self._is_long
            return bool(worded or summed or prose or ("sign" in new and marked))
        if _NOTE_WORD.fullmatch(first) or is_total(first) or (strange and is_known(first)):
            return first not in self._names
        if strange and (self.numbered or len(cells) > self._widest):
            return bool(new)
        if strange and self._is_long and len(cells) > 1 and new & {"words", "figures"}:
            return True
        if strange and len(cells) == 1 and self._width > 3 and not self._has_lone:
            return True
        prose = bool(new & {"sign", "phrase", "sentence"}) and first not in self._names
        return prose or (short and len(cells) > 1 and "word" in new)


def _traits(cells: list[str]) -> Iterator[tuple[int, str]]:
    """What is in a row's first cell, its second, and the rest."""
    for at, cell in enumerate(cells[:20]):
        place, words = min(at, 2), cell.split()
        if not is_word(cell):
            yield place, "number" if is_number(cell) else "blank"
            continue
        yield place, "word" if len(cell) > 1 else "letter"
        if _NOTE_SIGN.search(cell):
            yield place, "sign"
        if any(not word[0].isupper() for word in words[1:]):
            yield place, "phrase"
        if not any(map(str.isalpha, cell)):
            yield place, "figures"
        if len(words) > 1:
            yield place, "words"
        if len(words) > 3:
            yield place, "sentence"

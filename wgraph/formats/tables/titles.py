"""Rows above a table that are not part of it."""

from __future__ import annotations

from collections import Counter

from wgraph.formats.numerals import is_word, whole
from wgraph.formats.reading import SPACE, Reading, counted, quoted
from wgraph.formats.tables.headers import twin_columns
from wgraph.formats.tables.table import Table, filled

MOST_TITLES = 12


def count_titles(table: Table) -> int:
    """How many rows come before the header, or before the first row of data.

    A title has words, names no node, and is not shaped like the table's rows.
    """
    rows = table.cells()
    width = Counter(len(filled(cells)) for cells in rows[::-1]).most_common(1)[0][0]
    if _counts_the_nodes(rows, width):
        return 1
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
        is_title = (len(given) == 1 and width > 1) or unlike
        loose = loose + 1 if loose or not is_title else 0
    return min(MOST_TITLES, len(rows) - 1) - loose


def _counts_the_nodes(rows: list[list[str]], width: int) -> bool:
    """Whether the first row is the size of a matrix, or a count of nodes above their edges."""
    first, *below = map(filled, rows)
    size = whole(first[0])
    if size is None or set(first) != {first[0]} or len(first) >= width or len(below) < 2:
        return False
    if set(map(len, below)) != {width}:
        return False
    ids = (whole(cell) for cells in below for cell in cells[:2])
    return size == width or (len(first) == 1 and all(n is not None and n <= size for n in ids))


def note_titles(table: Table, count: int, reading: Reading) -> None:
    if count:
        first = " ".join(cell for cell in table.sample[0][1] if cell)
        reading.detected["title_rows"] = count
        reading.note(f"Skipped {counted(count, 'title row')} above the table: {quoted(first)}.")

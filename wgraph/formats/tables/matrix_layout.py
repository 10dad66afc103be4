"""Telling a matrix from an edge list, and finding its labels."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from wgraph.core.runtime.arrays import Floats
from wgraph.formats.naming import tidy
from wgraph.formats.numerals import are_answers, is_number, is_word, number, tie_value
from wgraph.formats.reading import Reading
from wgraph.formats.tables.ambiguity import ambiguous, as_format
from wgraph.formats.tables.cell_kinds import are_times
from wgraph.formats.tables.extent import MOST_TITLES, note_titles
from wgraph.formats.tables.table import Table, column, filled, widest

_CORNER = 60  # the rules look at this many rows and columns
#: No edge list without a header has this many columns of numbers, or is square and this large.
_WIDE, _LARGE = 8, 6
#: Row numbers and attributes may come before the row labels, in fewer than this many columns.
_LEADING = 6
_MOST_MARKS = 5


@dataclass(frozen=True)
class MatrixLayout:
    #: The first row of values.
    start: int
    #: The column labels, one for each cell of a row, that of the row labels included.
    header: list[str] | None
    #: The column that has the row labels.
    labels: int | None
    #: Columns before that one whose labels go with it, as a genus goes with a species.
    prefixes: tuple[int, ...] = ()
    #: The columns of values, where they are known already.
    values: Sequence[int] | None = None


def label_key(label: str) -> str:
    """A label but for case, and for what R does to column names: 1st-b becomes X1st.b."""
    return re.sub(r"^x(?=[\d.])", "", re.sub(r"[\W_]", ".", tidy(label).casefold()))


def _aligned(header: list[str], below: list[list[str]]) -> list[str]:
    """A label for each cell of a row. R leaves out the corner, and totals may have no label."""
    width = Counter(len(filled(cells)) for cells in below[:_CORNER]).most_common(1)[0][0]
    given = filled(header)
    if len(given) < width <= len(header) and not (given[0] and is_word(below[0][-1])):
        return header[:width]
    return ["", *given] if given[0] and width == len(given) + 1 else given


def is_ticked(rows: list[list[str]]) -> bool:
    """Whether these cells of a matrix are ticks, or yes and no, but for any totals around them."""
    inner = [cells[: max(len(cells) - 2, 2)] for cells in rows[: max(len(rows) - 2, 2)]]
    return any(are_answers(chain.from_iterable(block)) for block in (rows, inner))


def _starts_a_blank_diagonal(rows: list[list[str]]) -> bool:
    """Whether an empty corner is a cell of the matrix, and the numbers beside it no labels."""
    values = [number(cell) for cell in filled(rows[0])[1:]]
    if None in values or any(cells[at : at + 1] != [""] for at, cells in enumerate(rows[:_CORNER])):
        return False
    return values != [at + (values[0] or 0) for at in range(len(values))]


def by_labels(table: Table, reading: Reading) -> MatrixLayout | None:
    """A matrix whose column labels come again as row labels."""
    rows = table.cells()
    if reading.options.header is False:
        return None
    for at, first in enumerate(rows[: min(MOST_TITLES, len(rows) - 1)]):
        below = rows[at + 1 :]
        header = _aligned(first, below)
        if len(header) > 2 and header[0] and not is_word(header[0]):
            return None
        if _starts_a_blank_diagonal(rows[at:]):
            return None
        sides = [0, *(side for side in range(1, min(_LEADING, len(header) - 3)))]
        if len(first) == len(filled(first)) + 1 and is_word(below[0][-1]) and first[0]:
            header, sides = first, [len(first) - 1]  # the labels are on the right
        for side in sides if len(header) > 2 else ():
            if _labels_match(first, header, below, side, table.complete):
                note_titles(table, at, reading)
                return MatrixLayout(at + 1, header, side)
    return None


def _labels_match(
    first: list[str], header: list[str], below: list[list[str]], side: int, complete: bool
) -> bool:
    """Whether column `side` has the header's labels, and the cells under those are values."""
    across = header[:-1] if side == len(header) - 1 else header[side + 1 :]
    down = column(below, side)
    if 2 * across.count("") > len(across):  # a band over groups of columns
        return False
    shared = set(map(label_key, across)) & set(map(label_key, down[: 2 * len(across)]))
    enough = max(2, (min if not header[side] else max)(len(set(across)), len(down)) / 2)
    if len(shared) < (enough if complete else min(enough, _CORNER / 2)):
        return False
    if 0 < side < len(header) - 1:  # any column of values may repeat a few cells of a row
        least = 3 if all(map(is_word, down)) else _LARGE
        if len(set(down)) < len(down) or len(shared) < max(
            least, 0.7 * min(len(down), len(across))
        ):
            return False
    inside = [at for at, label in enumerate(header) if label_key(label) in shared]
    body = [[cells[c] for c in inside if side != c < len(cells)] for cells in below[:_CORNER]]
    found = [cell for cells in body for cell in cells]
    words = [cell for cell in found if is_word(cell)]
    # Among numbers, a few words are slips. Under the very same labels, they are marks of ties.
    numeric = 4 * len(words) <= len(found) and (any(map(is_number, found)) or not header[side])
    same = len(shared) >= max(3, 0.7 * (max if complete else min)(len(down), len(across)))
    same &= len(set(down)) == len(down) and (not first[0] or len(set(map(len, below))) == 1)
    marked = same and bool(words) and len(set(words)) <= _MOST_MARKS and set(words).isdisjoint(down)
    if not marked and not (numeric and 2 * len(found) >= len(body) * len(shared)):
        return False
    if not any(map(is_word, across)) and len(set(across)) < len(across):
        return False
    if set(across) == {"0", "1"} and first != ["", "0", "1"]:
        return False
    if all(map(is_number, across)) and len(across) < _LARGE:  # perhaps pandas' 0, 1, 2
        values = corner_values([cells[side + 1 :] for cells in below], len(across))
        return values is not None and bool(_is_matrix(values, len(below), len(across)))
    return True


def corner_values(rows: list[list[str]], width: int) -> Floats | None:
    """The top left corner, with NaN for what is no number; None if a column is mostly words."""
    width = min(width, _CORNER)
    value = tie_value if is_ticked([cells[:width] for cells in rows[:_CORNER]]) else number
    parsed = [
        [value(cell) for cell in cells[:width]] + [np.nan] * (width - len(cells))
        for cells in rows[:_CORNER]
    ]
    if any(2 * column.count(None) >= len(parsed) for column in zip(*parsed, strict=True)):
        return None
    return np.array(parsed, dtype=np.float64).reshape(len(parsed), width)


def _is_binary(values: Floats) -> bool:
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())


def _is_matrix(values: Floats, n_rows: int, width: int) -> bool | None:
    """Whether numbers of this shape are a matrix and not an edge list; None if they may be."""
    if width < 2 or n_rows < 2:
        return False
    ends, diagonal = values[:, :2], values.diagonal()
    fractions = (np.floor(ends) < ends).any(axis=0)
    hollow = not np.nan_to_num(diagonal).any()
    if _is_binary(values):
        return True
    if n_rows == width:
        symmetric = np.array_equal(values, values.T, equal_nan=True)
        if width >= _LARGE or hollow or fractions.any() or (ends < 0).any():
            return True
        if symmetric and (diagonal == diagonal[0]).all():
            return True
        return None if (ends[:, 0] == ends[:, 1]).any() else False
    nearly_square = abs(n_rows - width) == 1 and n_rows > 2 and width > 3
    # An edge list would have the loop 0–0 over and over.
    zeros = np.count_nonzero(~np.nan_to_num(ends).any(axis=1)) >= max(2, len(ends) / 4)
    return bool((width > 2 and (fractions.all() or zeros)) or (nearly_square and hollow))


def _parts(table: Table, start: int, reading: Reading) -> tuple[list[str] | None, bool, int]:
    """The header if the first row is one, whether rows start with labels, and the width."""
    rows = table.cells(start)
    first, below = rows[0], rows[1:] or rows
    width = widest(rows)
    header = _aligned(first, below)
    has_header = reading.options.header
    if has_header is None:
        labels = [cell for cell in header[1:] if cell]
        cornered = not header[0] and len(set(labels)) == len(header) - 1 > 1
        cornered = cornered and not _starts_a_blank_diagonal(rows)
        has_header = 2 * sum(map(is_word, labels)) > len(labels) or (cornered and not first[0])
    has_header = has_header and len(rows) > 1
    heads = [cells[0] for cells in rows[has_header:][:_CORNER]]
    labelled = 2 * sum(map(is_word, heads)) > len(heads) or (has_header and not header[0])
    return header if has_header else None, labelled, len(header) if has_header else width


def _numbered(table: Table, start: int, width: int, reading: Reading) -> MatrixLayout | None:
    """A square matrix inside a border of labels that are themselves numbers."""
    rows, heads = table.cells(start), table.heads[start:]
    first = filled(rows[0])
    both = len(heads) == width and first[-(width - 1) :] == heads[1:]
    has_header = (both or len(heads) == width + 1) and reading.options.header is not False
    labelled = (both and has_header) or len(heads) == width - 1
    labels = first[-(width - labelled) :] if has_header else heads
    size = width - labelled
    if not (has_header or labelled) or size < 3 or len(set(labels)) < size:
        return None
    values = corner_values([cells[labelled:] for cells in rows[has_header:]], size)
    if values is None or not all(map(str.isdecimal, labels)):
        return None
    if both and len(first) == width:  # just as square without labels, so more is asked of it
        sound = size >= 4 and _is_binary(values) and "0" not in labels
    else:
        tidy_square = not values.diagonal().any() and np.array_equal(values, values.T)
        sound = _is_binary(values) or tidy_square or size >= _LARGE
    if not sound:
        return None
    border = " and ".join(["row"] * has_header + ["column"] * labelled)
    reading.note(f"Took the numbers in the first {border} as the labels of a square matrix.")
    header = [""] * labelled + labels if has_header else None
    return MatrixLayout(start + has_header, header, 0 if labelled else None)


def as_told(table: Table, start: int, reading: Reading) -> MatrixLayout:
    """The layout of a table that the user says is a matrix."""
    header, labelled, width = _parts(table, start, reading)
    note_titles(table, start, reading)
    if reading.options.format == "matrix" and not labelled:
        if header is None and (numbered := _numbered(table, start, width, reading)):
            return numbered
        labelled = header is not None and len(table.heads) - start == width
    return MatrixLayout(start + (header is not None), header, 0 if labelled else None)


def by_values(table: Table, start: int, reading: Reading) -> MatrixLayout | None:
    """A matrix that is known by its shape and values."""
    header, labelled, width = _parts(table, start, reading)
    rows = table.cells(start + (header is not None))
    if width < 3 or (labelled and len({cells[0] for cells in rows}) < len(rows)):
        return None
    # The rows of a long, narrow table need no counting to know that it is not square.
    counted = table.complete or width >= len(rows)
    n_rows = len(table.heads) - start - (header is not None) if counted else len(table.sample)
    if header is not None and not labelled and n_rows == width - 1:
        labelled = len({cells[0] for cells in rows}) == len(rows) and _is_grid(rows, n_rows)
    values = corner_values([cells[labelled:] for cells in rows], width - labelled)
    if values is None:
        return None
    plain = header is None and not labelled
    numbered = _numbered(table, start, width, reading) if plain and counted else None
    verdict = bool(numbered) or _is_matrix(values, n_rows, width - labelled)
    if not verdict and labelled and is_word(rows[0][0]):
        if header is not None and not header[0]:
            verdict = True
        elif len(rows) > 1 and (header or width > 3):
            verdict = False if width < 5 and are_times(column(rows, 0)) else None
    elif verdict is False and plain and width >= _WIDE and n_rows > 1:
        verdict = len(set(map(len, rows))) == 1 or abs(n_rows - width) <= 1
    elif verdict is False and plain and n_rows == width:
        reading.note("Read the square table as an edge list. --format matrix overrides this.")
    if verdict is None:
        two_sets = [as_format("biadjacency", "for a two-mode matrix")] * (
            width > 3 or n_rows == width or not values.all()
        )
        square = [as_format("matrix")] * (n_rows == width - labelled)
        raise ambiguous(
            reading,
            f"this table of {n_rows:,} rows and {width:,} columns could be an edge list or a "
            "matrix.",
            as_format("edgelist"),
            *square,
            *two_sets,
        )
    if not verdict:
        return None
    note_titles(table, start, reading)
    return numbered or MatrixLayout(start + (header is not None), header, 0 if labelled else None)


def _is_grid(rows: list[list[str]], size: int) -> bool:
    """Whether the cells after the first column are a square matrix."""
    values = corner_values([cells[1:] for cells in rows], size)
    return size > 2 and values is not None and bool(_is_matrix(values, size, size))

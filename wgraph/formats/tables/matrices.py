"""Reading a matrix's cells, and matching its rows with its columns."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.phrases import counted
from wgraph.formats.naming import made_distinct, tidy
from wgraph.formats.numerals import is_number, is_word, number, tie_value
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables.ambiguity import ambiguous, as_format
from wgraph.formats.tables.edges import check_commas
from wgraph.formats.tables.frames import is_text
from wgraph.formats.tables.headers import is_known
from wgraph.formats.tables.matrix_layout import MatrixLayout, is_ticked, label_key
from wgraph.formats.tables.matrix_margins import Grid, without_margins
from wgraph.formats.tables.table import Table, column, filled
from wgraph.formats.ties import Cells, Ties, is_biadjacency, is_symmetric, numbered, on_two_sets

_MOST_ATTRIBUTES = 4
_WIDEST_LIST = 4


def read(table: Table, layout: MatrixLayout, reading: Reading) -> Ties:
    if not table.cells(layout.start):
        raise reading.error("the matrix has no rows.")
    check_commas(table, reading)
    has_header, has_labels = layout.header is not None, layout.labels is not None
    reading.detected |= {"header": has_header, "row_labels": has_labels}
    grid = without_margins(_grid(table, layout, reading), reading)
    ties, down, across = grid.cells, grid.down, grid.across
    for what, labels in (("row", down), ("column", across)):
        if "" in labels:
            after = labels.index("") and f", after {quoted(labels[labels.index('') - 1])},"
            raise reading.error(f"a {what} of the matrix{after or ''} has no label.")
    if is_biadjacency(ties, len(down) == len(across), reading):
        return _two_sets(ties, down, across, reading)
    if has_header and has_labels:
        return _matched(ties, down, across, reading)
    if len(down) != len(across):
        raise _not_square(down, across, reading)
    return _one_set(ties, across if has_header else down, reading)


def _grid(table: Table, layout: MatrixLayout, reading: Reading) -> Grid:
    header, side, sample = layout.header, layout.labels, table.cells(layout.start)
    width = len(header) if header else _width(table, layout)
    skipped = _text_columns(layout, sample, reading) | {side}
    kept = layout.values or [at for at in range(width) if at not in skipped]
    across = [tidy(header[at]) for at in kept] if header else numbered(len(kept), reading)
    place = {label_key(label): at for at, label in enumerate(across)}

    def values_of(row: list[str], at: int) -> list[str]:
        """The cells under the kept labels, with a diagonal that is crossed out left blank."""
        texts = [row[c] if c < len(row) else "" for c in kept]
        labelled = header is not None and side is not None
        own = place.get(label_key("".join(row[side or 0 :][:1]))) if labelled else at
        if (
            own is not None
            and not reading.options.bipartite
            and own < len(texts)
            and is_word(texts[own])
        ):
            texts[own] = ""
        return texts

    body = [values_of(cells, at) for at, cells in enumerate(sample)]
    start = layout.start + _count_subheadings(layout, sample, body, place.keys(), reading)
    ticked = is_ticked(body[start - layout.start :])
    cells, down = Cells(reading), list[str]()
    prefixes, needed = (
        [""] * len(layout.prefixes),
        max(layout.values) + 1 if layout.values else width,
    )
    for line, row in table.rows(start):
        if _is_labels(row, kept, header, ticked):
            reading.note(f"Left out the row of labels on line {line}.")
            continue
        if (len(row) < needed and not ticked) or any(row[width:]):
            raise _ragged(row, width, layout, sample, line, reading)
        label = str(len(down) + 1) if side is None else tidy("".join(row[side : side + 1]))
        if prefixes and (label or any(row[at] for at in layout.prefixes)):
            prefixes = [row[at] or old for at, old in zip(layout.prefixes, prefixes, strict=True)]
            label = tidy(" ".join([*prefixes, label]))
        values = _numbers(values_of(row, len(down)), ticked, table.decimal_comma, line, reading)
        if label or not np.isnan(values).all():
            down.append(label)
            cells.add(values, line=line)
    if ticked:
        reading.note("Took each tick or yes as a tie, and each blank as none.")
    return Grid(cells.ties(()), down, across)


def _is_labels(row: list[str], kept: Sequence[int], header: list[str] | None, ticked: bool) -> bool:
    """Whether a row only says the columns' labels again, or parts of them."""
    if header is None or ticked or len(kept) < 2 or len(row) <= kept[-1]:
        return False
    return is_word(row[kept[0]]) and all(row[at] and row[at] in header[at] for at in kept)


def _count_subheadings(
    layout: MatrixLayout,
    sample: list[list[str]],
    body: list[list[str]],
    nodes: Collection[str],
    reading: Reading,
) -> int:
    """Rows under the header with attributes of the columns, or with pandas' name for the rows."""
    if layout.header is None or layout.labels is None:
        return 0
    labels = ["".join(cells[layout.labels : layout.labels + 1]) for cells in sample]
    count, values = 0, {cell for cells in body[1:] for cell in cells}
    for label, cells in zip(labels[:-2], body, strict=False):
        if label and label_key(label) in nodes:
            break
        square = all(label_key(later) in nodes for later in labels[count + 1 : count + 3])
        by_pandas = "" not in values or any(cell.endswith(".0") for cell in values)
        naming = not count and not any(cells) and (square or by_pandas or is_known(label))
        if not (naming or (is_text(list(filter(None, cells))) and all(cells))):
            break
        count += 1
    if count:
        reading.note(f"Took {some(labels[:count])} under the header as a heading, and no node.")
    return count


def _ragged(
    row: list[str],
    width: int,
    layout: MatrixLayout,
    sample: list[list[str]],
    line: int,
    reading: Reading,
) -> Exception:
    cause = (
        f"the matrix is ragged: this row has {counted(len(filled(row)), 'cell')}, not {width:,}."
    )
    if layout.header is not None or _repeats_within_rows(sample):
        return reading.error(cause, line)
    lists = as_format("edgelist", "if it lists edges"), as_format("adjlist", "neighbours")
    return ambiguous(reading, cause, *lists, line=line)


def _repeats_within_rows(rows: list[list[str]]) -> bool:
    return 2 * sum(len(set(cells)) < len(cells) for cells in rows) > len(rows)


def _width(table: Table, layout: MatrixLayout) -> int:
    """The width of a matrix with no header, less any empty column that a last separator makes."""
    sample = table.cells(layout.start)
    square = len(table.heads) - layout.start + (layout.labels is not None)
    longest = max(len(filled(cells)) for cells in sample)
    if longest <= square <= len(sample[0]) or any(len(cells) == square for cells in sample):
        return square
    return longest


def _text_columns(
    layout: MatrixLayout, sample: list[list[str]], reading: Reading
) -> set[int | None]:
    """Columns of words beside a labelled matrix, and all that come before its row labels."""
    if layout.header is None or layout.labels is None or layout.values:
        return set()
    nodes = set(map(label_key, column(sample, layout.labels)))
    leading = layout.labels if layout.labels < len(layout.header) - 1 else 0
    ticked = is_ticked([cells[leading + _MOST_ATTRIBUTES :] for cells in sample])
    ticked = ticked or is_ticked([cells[leading + 1 :] for cells in sample])
    found = [
        at
        for at, label in enumerate(layout.header)
        if at != layout.labels and (at < leading or label_key(label) not in nodes)
        if (cells := column(sample, at)) or not label
        if at < leading or not cells or is_text(cells) or (not ticked and all(map(is_word, cells)))
    ]
    if labels := [layout.header[at] for at in found if layout.header[at]]:
        reading.note(f"Left out columns that hold no ties ({some(labels)}).")
    return set(found)


def _numbers(
    cells: list[str], ticked: bool, decimal_comma: bool, line: int, reading: Reading
) -> Floats:
    distinct = {c: tie_value(c or "0") if ticked else number(c, decimal_comma) for c in set(cells)}
    if None in distinct.values():
        cell = next(cell for cell in cells if distinct[cell] is None)
        raise reading.error(
            f"the matrix cell {quoted(cell)} is not a number. Write 1 for a tie, 0 for none, or "
            "NA for a pair that was not observed.",
            line,
        )
    return np.array([distinct[cell] for cell in cells], dtype=np.float64)


def _distinct(labels: list[str], reading: Reading) -> list[str]:
    return made_distinct(labels, range(1, len(labels) + 1), reading)


def _one_set(ties: Ties, labels: list[str], reading: Reading) -> Ties:
    return replace(ties, names=_distinct(labels, reading))


def _two_sets(ties: Ties, down: list[str], across: list[str], reading: Reading) -> Ties:
    return on_two_sets(_one_set(ties, down, reading), _distinct(across, reading), reading)


def _not_square(down: list[str], across: list[str], reading: Reading) -> Exception:
    narrow = [as_format("edgelist", "if it is a list of edges")] * (len(across) <= _WIDEST_LIST)
    return ambiguous(
        reading,
        f"the matrix is rectangular, with {counted(len(down), 'row')} and "
        f"{counted(len(across), 'column')}.",
        as_format("biadjacency", "if those are two sets of nodes (bipartite)"),
        *narrow,
    )


def _is_counting(labels: list[str]) -> bool:
    """Whether labels only count: 1, 2, 3, or R's V1, V2, V3."""
    plain = [re.sub(r"^[VX](?=\d)|^\[,?|,?\]$", "", label) for label in labels]
    return any(plain == [str(at + start) for at in range(len(labels))] for start in (0, 1))


def _matched(ties: Ties, down: list[str], across: list[str], reading: Reading) -> Ties:
    """Decide from the labels whether rows and columns are the same nodes."""
    told = reading.options.format
    for spelling in (str, label_key):
        rows, columns = list(map(spelling, down)), list(map(spelling, across))
        position = {label: at for at, label in enumerate(rows)}
        if rows == columns:
            return _one_set(ties, down, reading)
        if len(position) == len(rows) and sorted(rows) == sorted(columns):
            moved = np.array([position[label] for label in columns])
            return replace(ties, names=down, second=moved[ties.second])

    square, shared = len(down) == len(across), set(down) & set(across)
    if square and not shared:
        numbers = all(map(is_number, down + across))
        if told == "matrix" or (not numbers and (_is_counting(down) or _is_counting(across))):
            names = across if _is_counting(down) and not _is_counting(across) else down
            reading.note(
                "Took rows and columns as the same nodes in the same order, though their labels "
                "differ. --format biadjacency reads them as two sets."
            )
            return _one_set(ties, names, reading)
        if is_symmetric(ties):
            raise ambiguous(
                reading,
                "the matrix is symmetric, but its row and column labels differ.",
                as_format("matrix", "if they are the same nodes"),
                as_format("biadjacency", "for two sets"),
            )
    if not shared and told == "matrix":
        raise _not_square(down, across, reading)
    if not shared:
        return _two_sets(ties, down, across, reading)
    if told != "matrix":
        odd = [label for label in down + across if label not in shared]
        raise ambiguous(
            reading,
            f"the matrix has {counted(len(down), 'row')} and {counted(len(across), 'column')}, "
            f"and their labels do not match up{f' ({some(odd)})' if odd else ''}. Totals or "
            "attributes among them must be removed.",
            as_format("matrix", "if one label is one node"),
            as_format("biadjacency", "if rows and columns are two sets of nodes (bipartite)"),
        )
    position = {label: at for at, label in enumerate(dict.fromkeys(down + across))}
    first, second = (np.array([position[label] for label in side]) for side in (down, across))
    return replace(ties, names=list(position), first=first[ties.first], second=second[ties.second])

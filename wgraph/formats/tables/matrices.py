"""Reading a matrix's cells, and matching its rows with its columns."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from wgraph.core.arrays import Floats
from wgraph.formats.naming import made_distinct, tidy
from wgraph.formats.numerals import is_number, is_word, number
from wgraph.formats.reading import Reading, counted, quoted, some
from wgraph.formats.tables.edges import check_commas
from wgraph.formats.tables.headers import is_total
from wgraph.formats.tables.matrix_layout import MatrixLayout, label_key
from wgraph.formats.tables.table import Table, column, filled
from wgraph.formats.ties import Cells, Ties, numbered, on_two_sets


def read(table: Table, layout: MatrixLayout, reading: Reading) -> Ties:
    header, sample = layout.header, table.cells(layout.start)
    if not sample:
        raise reading.error("the matrix has no rows.")
    check_commas(table, reading)
    width = len(header) if header else _width(table, layout)
    skipped = _remarks(layout, sample, reading) | {layout.labels}
    kept = [at for at in range(width) if at not in skipped]
    cells, down = Cells(reading), []
    for line, row in table.rows(layout.start):
        if len(row) < width or any(row[width:]):
            raise reading.error(
                f"the matrix is ragged: this row has {counted(len(filled(row)), 'cell')}, not "
                f"{width:,}. If this is no matrix, give --format edgelist or --format adjlist.",
                line,
            )
        values = _numbers([row[at] for at in kept], table.decimal_comma, line, reading)
        if layout.labels is not None:
            if not row[layout.labels] and np.isnan(values).all():
                continue
            if not row[layout.labels]:
                raise reading.error("this row of the matrix has no label.", line)
            down.append(tidy(row[layout.labels]))
        else:
            down.append(str(len(down) + 1))
        cells.add(values)
    across = [tidy(header[at]) for at in kept] if header else numbered(len(kept), reading)
    if "" in across:
        raise reading.error(f"column {kept[across.index('')] + 1} of the matrix has no label.")
    reading.detected |= {"header": header is not None, "row_labels": layout.labels is not None}
    ties, down, across = _without_totals(cells.ties(()), down, across, reading)
    if header and layout.labels is not None:
        return _matched(ties, down, across, reading)
    if reading.options.format == "biadjacency":
        return _two_sets(ties, down, across, reading)
    if len(down) != len(across):
        raise _not_square(down, across, reading)
    return _one_set(ties, across if header else down, reading)


def _width(table: Table, layout: MatrixLayout) -> int:
    """The width of a matrix with no header, less any empty column that a last separator makes."""
    sample = table.cells(layout.start)
    square = len(table.heads) - layout.start + (layout.labels is not None)
    longest = max(len(filled(cells)) for cells in sample)
    if longest <= square <= len(sample[0]) or any(len(cells) == square for cells in sample):
        return square
    return longest


def _remarks(layout: MatrixLayout, sample: list[list[str]], reading: Reading) -> set[int | None]:
    """Columns of words beside a labelled matrix."""
    if layout.header is None or layout.labels is None:
        return set()
    nodes = set(map(label_key, column(sample, layout.labels)))
    found = [
        at
        for at, label in enumerate(layout.header)
        if at != layout.labels and label_key(label) not in nodes
        if (cells := column(sample, at)) and all(len(c) > 1 and is_word(c) for c in cells)
    ]
    if found:
        reading.note(f"Left out columns of text ({some(layout.header[at] for at in found)}).")
    return set(found)


def _numbers(cells: list[str], decimal_comma: bool, line: int, reading: Reading) -> Floats:
    distinct = {cell: number(cell, decimal_comma) for cell in set(cells)}
    if None in distinct.values():
        cell = next(cell for cell in cells if distinct[cell] is None)
        raise reading.error(
            f"the matrix cell {quoted(cell)} is not a number. Write 0 for no tie, or NA for a "
            "pair that was not observed.",
            line,
        )
    return np.array([distinct[cell] for cell in cells], dtype=np.float64)


def _without_totals(
    ties: Ties, down: list[str], across: list[str], reading: Reading
) -> tuple[Ties, list[str], list[str]]:
    """Drop a last row or column that is called a total and adds up as one."""
    sides = [down, across]
    for side, labels in enumerate(sides):
        if not labels or not is_total(labels[-1]) or ties.weights is None:
            continue
        last = (ties.second if side else ties.first) == len(labels) - 1
        weights = np.nan_to_num(ties.weights, posinf=0, neginf=0) / 1e12
        if np.isclose(weights[last].sum(), weights[~last].sum(), rtol=1e-3, atol=0):
            reading.note(f"Left out the totals, {quoted(labels[-1])}.")
            sides[side] = labels[:-1]
            first, second = ties.first[~last], ties.second[~last]
            ties = replace(ties, first=first, second=second, weights=ties.weights[~last])
    return ties, sides[0], sides[1]


def _distinct(labels: list[str], reading: Reading) -> list[str]:
    return made_distinct(labels, range(1, len(labels) + 1), reading)


def _one_set(ties: Ties, labels: list[str], reading: Reading) -> Ties:
    return replace(ties, names=_distinct(labels, reading))


def _two_sets(ties: Ties, down: list[str], across: list[str], reading: Reading) -> Ties:
    return on_two_sets(_one_set(ties, down, reading), _distinct(across, reading))


def _not_square(down: list[str], across: list[str], reading: Reading) -> Exception:
    return reading.error(
        f"the matrix is rectangular, with {counted(len(down), 'row')} and "
        f"{counted(len(across), 'column')}. If those are two sets of nodes (bipartite), give "
        "--format biadjacency. If it is a list of edges, give --format edgelist."
    )


def _is_counting(labels: list[str]) -> bool:
    """Whether labels only count: 1, 2, 3, or R's V1, V2, V3."""
    plain = [re.sub(r"^[VX](?=\d)|^\[,?|,?\]$", "", label) for label in labels]
    return any(plain == [str(at + start) for at in range(len(labels))] for start in (0, 1))


def _matched(ties: Ties, down: list[str], across: list[str], reading: Reading) -> Ties:
    """Decide from the labels whether rows and columns are the same nodes."""
    told = reading.options.format
    if told == "biadjacency":
        return _two_sets(ties, down, across, reading)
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
        arcs = set(zip(ties.first.tolist(), ties.second.tolist(), strict=True))
        if all((column, row) in arcs for row, column in arcs):
            raise reading.error(
                "the matrix is symmetric, but its row and column labels differ. Give --format "
                "matrix if they are the same nodes, or --format biadjacency for two sets."
            )
    if not shared and told == "matrix":
        raise _not_square(down, across, reading)
    if not shared:
        return _two_sets(ties, down, across, reading)
    if told != "matrix":
        odd = [label for label in down + across if label not in shared]
        raise reading.error(
            f"the matrix has {counted(len(down), 'row')} and {counted(len(across), 'column')}, "
            f"and their labels do not match up{f' ({some(odd)})' if odd else ''}. Give --format "
            "matrix if one label is one node, or --format biadjacency if rows and columns are "
            "two sets of nodes (bipartite)."
        )
    position = {label: at for at, label in enumerate(dict.fromkeys(down + across))}
    first, second = (np.array([position[label] for label in side]) for side in (down, across))
    return replace(ties, names=list(position), first=first[ties.first], second=second[ties.second])

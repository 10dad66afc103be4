"""Checking what was guessed about an edge list against the network that came of it.

The layout is chosen from the first rows. These checks come once every row is read, and stop a
reading whose result has the marks of a wrong guess.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from wgraph.formats.numerals import is_word, whole
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables import headers
from wgraph.formats.tables.edge_layout import ASK_FOR_ENDS, EdgeLayout
from wgraph.formats.tables.table import Table, column, filled
from wgraph.formats.ties import Ties

# Below these, the marks of a wrong guess also come about by chance.
_ENOUGH_ROWS = 12
_ENOUGH_VALUES = 8
_ENOUGH_EDGES_FOR_A_HEADER = 20
_LIST_MARK = re.compile("[,;|]")


def check(table: Table, layout: EdgeLayout, ties: Ties, reading: Reading) -> None:
    """Refuse what was probably misread, and tell of what may have been."""
    if not len(ties.first):
        return
    options = reading.options
    if options.format is None:
        _check_lists_in_cells(table, layout, reading)
        if layout.guessed:
            _check_other_columns(table, layout, ties, reading)
    if layout.header is not None or options.header is not None:
        return
    line, cells = table.sample[layout.start]
    if len(filled(cells)) > 2 and not layout.attributes and options.source is None:
        rest = "ignored the rest" if layout.weight is None else "the weights from the next"
        if layout.source == 0 and options.weight is None:
            reading.note(f"With no header, took the nodes from the first two columns, and {rest}.")
    if layout.weight is None:
        _check_first_edge(ties, line, reading)


def _check_lists_in_cells(table: Table, layout: EdgeLayout, reading: Reading) -> None:
    """A survey has a row for each person, and all their friends in one cell."""
    rows = table.cells(layout.start)
    people, cells = set(column(rows, layout.source)), column(rows, layout.target)
    several = [cell for cell in cells if cell not in people and _LIST_MARK.search(cell)]
    parts = {cell: {part.strip() for part in _LIST_MARK.split(cell)} for cell in several}
    listing = [cell for cell in several if len(people & parts[cell]) > 1]
    if 5 * len(listing) > len(several):
        raise reading.error(
            f"cells such as {quoted(listing[0])} seem to list several nodes. Give each its own "
            "row, or its own cell with --format adjlist. If each is one name, give --format "
            "edgelist."
        )


def _check_other_columns(table: Table, layout: EdgeLayout, ties: Ties, reading: Reading) -> None:
    """A column of ids, dates or kinds was taken for nodes, if another one holds them instead."""
    rows, names = table.cells(layout.start), layout.header or []
    if len(ties.first) < _ENOUGH_ROWS or (layout.width or 0) < 3 or layout.two_sets:
        return
    used = [np.bincount(ends, minlength=len(ties.names)) > 0 for ends in (ties.first, ties.second)]
    n_first, n_second = map(np.count_nonzero, used)
    if names and n_second == 1:
        raise reading.error(
            f"column {layout.target + 1} holds the same value in every row, so a column of nodes "
            f"may be missing. {ASK_FOR_ENDS}"
        )
    never_repeats = n_first == len(ties.first) and 4 * n_second <= 3 * n_first
    if not never_repeats and ((used[0] & used[1]).any() or _one_range(ties.names)):
        return
    ends = (layout.source, layout.target)
    nodes = [{ties.names[at] for at in np.flatnonzero(side).tolist()} for side in used]
    for at in range(layout.source + 1, layout.width or 0):
        values = set(column(rows, at))
        name = names[at] if at < len(names) else ""
        if at == layout.target or headers.is_weight(name) or headers.is_time_or_layer(name):
            continue
        if len(values) < _ENOUGH_VALUES or any(not is_word(v) and whole(v) is None for v in values):
            continue
        for side in (1,) if never_repeats else (1, 0):
            if len(values & nodes[side]) >= max(min(len(values), len(nodes[side])) / 4, 3):
                raise reading.error(
                    f"columns {ends[side] + 1} and {at + 1} share their values, and column "
                    f"{ends[1 - side] + 1} may hold ids, times or kinds. {ASK_FOR_ENDS}"
                )


def _one_range(names: Sequence[str]) -> bool:
    """Whether the names, which are in order, are numbers that leave few gaps."""
    least, most = whole(names[0]), whole(names[-1])
    return least is not None and most is not None and most - least < 1.25 * len(names)


def _check_first_edge(ties: Ties, line: int, reading: Reading) -> None:
    """A header in words that are not known looks like an edge that touches no other."""
    names = [ties.names[ties.first[0]], ties.names[ties.second[0]]]
    if len(ties.first) < 2 or not all(map(is_word, names)):
        return
    uses = np.bincount(ties.first, minlength=len(ties.names))
    uses += np.bincount(ties.second, minlength=len(ties.names))
    if uses[ties.first[0]] + uses[ties.second[0]] > 2:
        return
    alone = np.count_nonzero(uses[ties.first] + uses[ties.second] == 2) == 1
    wordy = not re.search(r"\d", "".join(names))
    if alone and wordy and len(ties.first) >= _ENOUGH_EDGES_FOR_A_HEADER:
        raise reading.error(
            f"{some(names)} may name the columns: no other row has two names that never come "
            "again. Give --header if they do, or --no-header if they are an edge.",
            line,
        )
    reading.note(
        f"Took line {line} ({some(names)}) as an edge, though neither name comes again. If it "
        "names the columns, give --header."
    )

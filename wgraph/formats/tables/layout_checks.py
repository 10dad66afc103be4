"""Checking what was guessed about an edge list against the network that came of it.

The layout is chosen from the first rows. These checks come once every row is read, and stop a
reading whose result has the marks of a wrong guess.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wgraph.core.networks.network import merge_arcs
from wgraph.formats.numerals import is_number, is_word, whole
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables import headers
from wgraph.formats.tables.ambiguity import Choice, ambiguous, as_ends, as_format, column_option
from wgraph.formats.tables.cell_kinds import are_bracketed, are_times, listing_column, names_in
from wgraph.formats.tables.edge_columns import ASK_FOR_ENDS
from wgraph.formats.tables.edge_layout import EdgeLayout
from wgraph.formats.tables.table import Table, column, filled, widest
from wgraph.formats.ties import Ties

# Below these, the marks of a wrong guess also come about by chance.
_ENOUGH_ROWS = 12
_ENOUGH_VALUES = 8
_ENOUGH_EDGES_FOR_A_HEADER = 20
_FRACTION = re.compile(r"-?\d*[.,]\d*[1-9]0*")


def check(table: Table, layout: EdgeLayout, ties: Ties, reading: Reading) -> None:
    """Refuse what was probably misread, and tell of what may have been."""
    if not len(ties.first):
        return
    options = reading.options
    if options.format is None:
        _check_lists_in_cells(table, layout, reading)
    if layout.guessed and (options.format is None or reading.is_trial):
        _check_node_columns(table, layout, ties, reading)
    if layout.weight is None and not options.unweighted:
        _check_complete(table, layout, ties, reading)
    _note_last_edge(table, ties, reading)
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
    rows, names = table.cells(layout.start), layout.header or []
    ends = (layout.source, layout.target)
    if found := listing_column(names, rows, ends, everywhere=layout.guessed):
        cells = column(rows, found.column)
        example = max(cells[:20], key=lambda cell: len(names_in(cell, found.separator)))
        single = [] if are_bracketed(cells) else [as_format("edgelist", "if each is one name")]
        raise ambiguous(
            reading,
            f"cells such as {quoted(example)} seem to list several nodes.",
            as_format("adjlist", "to tie the row's node to each of them"),
            *single,
        )


def _check_node_columns(table: Table, layout: EdgeLayout, ties: Ties, reading: Reading) -> None:
    """Stop if a column of ids, times, kinds or values may have been taken for nodes."""
    rows, names = table.cells(layout.start), layout.header or []
    ends, width = (layout.source, layout.target), widest(rows)
    sampled = [set(column(rows, at)) for at in ends]
    fractions = [
        not any(map(is_word, cells)) and any(map(_FRACTION.fullmatch, cells)) for cells in sampled
    ]
    if fractions[0] != fractions[1] and not sampled[0] & sampled[1]:
        at = ends[fractions.index(True)]
        cause = f"column {at + 1} holds fractions, which hardly name nodes."
        others = [place for place in range(layout.source, width) if place != at]
        if len(others) < 2:
            raise reading.error(f"{cause} {ASK_FOR_ENDS}")
        raise ambiguous(reading, cause, as_ends(others[0], others[1], names), as_ends(*ends, names))
    if width < 3 or layout.attributes:
        return
    used = [np.bincount(end, minlength=len(ties.names)) > 0 for end in (ties.first, ties.second)]
    if names and len(ties.first) >= _ENOUGH_ROWS and np.count_nonzero(used[1]) == 1:
        raise reading.error(
            f"column {layout.target + 1} holds the same value in every row, so a column of nodes "
            f"may be missing. {ASK_FOR_ENDS}"
        )
    for at in range(layout.source + 1, width):
        name, cells = names[at] if at < len(names) else "", column(rows, at)
        if at == layout.target or headers.is_weight(name) or headers.is_time_or_layer(name):
            continue
        if are_times(cells) or any(is_number(cell) and whole(cell) is None for cell in cells):
            continue
        for side in (1, 0):
            if sign := _sign_of_nodes(rows, at, name, ends, side, used, ties):
                raise ambiguous(
                    reading,
                    f"columns {ends[side] + 1} and {at + 1} {sign}, and column "
                    f"{ends[1 - side] + 1} may hold ids, times or kinds.",
                    as_ends(min(ends[side], at), max(ends[side], at), names),
                    as_ends(*ends, names),
                )


def _sign_of_nodes(
    rows: list[list[str]],
    at: int,
    name: str,
    ends: tuple[int, int],
    side: int,
    used: list[NDArray[np.bool_]],
    ties: Ties,
) -> str | None:
    """Why column `at` is a likelier partner for the column of `side` than the other end is."""
    values, kept = set(column(rows, at)), set(column(rows, ends[side]))
    n_kept, n_other = (int(np.count_nonzero(used[end])) for end in (side, 1 - side))
    n_both = int(np.count_nonzero(used[0] & used[1]))
    named = any(map(is_word, values))
    # Small whole numbers are shared by chance, but then some row has the same one twice.
    no_loops = all(cells[at : at + 1] != cells[ends[side] : ends[side] + 1] for cells in rows)
    least = 3 if named else 5 if no_loops else _ENOUGH_VALUES
    likeness = len(values & kept) / len(values | kept)
    alike = likeness >= 0.5 and len(values) >= least
    apart = not n_both and not _one_range(ties.names)
    serial = side == 1 and n_other == len(ties.first) and 4 * n_kept <= 3 * n_other
    if side == 1 and alike and len(values) >= 10:
        layers = 4 * n_other < n_kept and likeness >= 0.7
        if n_both < n_other * likeness / 2 or layers:
            return "share their values"
    enough = len(ties.first) >= _ENOUGH_ROWS and len(values) >= _ENOUGH_VALUES
    if (apart or serial) and (alike or enough or named):
        nodes = {ties.names[node] for node in np.flatnonzero(used[side]).tolist()}
        if len(values & nodes) >= max(min(len(values), n_kept) / 4, 2 if named else 3):
            return "share their values"
    if side == 0 or at < ends[1] or not apart or not (named or headers.names_a_node_column(name)):
        return None
    if headers.is_attribute(name):
        return None
    # Two node sets share nothing, but each has more values than a grouping, and neither fixes
    # the other as a node fixes its attribute.
    pairs = {(cells[ends[1]], cells[at]) for cells in rows if at < len(cells)}
    grouping = 3 * n_other <= 2 * min(len(values), n_kept)
    if (grouping or (serial and len(values) > 3)) and len(pairs) > max(len(kept), len(values)):
        return "look like two sets of nodes"
    return None


def _check_complete(table: Table, layout: EdgeLayout, ties: Ties, reading: Reading) -> None:
    """A list of every pair has a column that tells the ties, in words that were not understood."""
    n_nodes, rows = len(ties.names), table.cells(layout.start)
    n_pairs = n_nodes * (n_nodes - 1) // 2
    if n_nodes < 6 or len(ties.first) < n_pairs:
        return
    if len(merge_arcs(ties.first, ties.second, n_nodes)[0]) < n_pairs:
        return
    names = layout.header or []
    for at in sorted(set(range(widest(rows))) - {layout.source, layout.target}, reverse=True):
        values = {"".join(cells[at : at + 1]) for cells in rows}
        if 2 <= len(values) <= 3:
            raise ambiguous(
                reading,
                f"every pair is listed. If column {at + 1} ({some(sorted(values))}) tells which "
                "are tied, it must hold yes and no, or 1 and 0.",
                Choice({"weight": column_option(at, names)}, "to go by it"),
                Choice({"weight": "none"}, "for a complete graph"),
            )


def _one_range(names: Sequence[str]) -> bool:
    """Whether the names, which are in order, are numbers that leave few gaps."""
    least, most = whole(names[0]), whole(names[-1])
    return least is not None and most is not None and most - least < 1.25 * len(names)


def _note_last_edge(table: Table, ties: Ties, reading: Reading) -> None:
    """A footnote that looks like data is an edge that stands apart and touches no other."""
    last = table.last_rows()[-2:]
    ends = ties.first[-1], ties.second[-1]
    if len(last) < 2 or last[1][0] == last[0][0] + 1:
        return
    if (
        sum(np.count_nonzero(side == end) for side in (ties.first, ties.second) for end in ends)
        == 2
    ):
        reading.note(
            f"Took the last row ({some(ties.names[end] for end in ends)}) as an edge, though it "
            "stands apart and neither name comes again. If it is a note, begin it with #."
        )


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
        raise ambiguous(
            reading,
            f"{some(names)} may name the columns: no other row has two names that never come "
            "again.",
            Choice({"header": True}, "if they do"),
            Choice({"header": False}, "if they are an edge"),
            line=line,
        )
    reading.note(
        f"Took line {line} ({some(names)}) as an edge, though neither name comes again. If it "
        "names the columns, give --header."
    )

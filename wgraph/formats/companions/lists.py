"""Lists that go with a network: of its nodes, and of pairs of them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Ints
from wgraph.core.runtime.errors import UsageError
from wgraph.core.runtime.phrases import counted
from wgraph.formats.companions.side_tables import by_column, open_file, tables_in
from wgraph.formats.graphs.objects import as_frame
from wgraph.formats.naming import tidy
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables.edge_layout import find_edge_layout
from wgraph.formats.tables.extent import count_titles
from wgraph.formats.tables.headers import names_a_node_column, twin_columns
from wgraph.formats.tables.splitting import text_table
from wgraph.formats.tables.table import Table, cell_text
from wgraph.formats.ties import Ties, positions


def node_list(nodes: object, known: Sequence[str], encoding: str | None) -> list[str]:
    """The names in a file or a list of nodes. `known` are those that the edges have."""
    if isinstance(nodes, str | os.PathLike):
        return names_in_file(*open_file(nodes, encoding), known)
    if not isinstance(nodes, Iterable):
        raise UsageError("nodes is a list of names, or the path of a file that has one.")
    return [tidy(cell_text(node)) for node in nodes]


def names_in_file(data: bytes, reading: Reading, known: Sequence[str]) -> list[str]:
    """Names come one to a line, or in the column of a table that has most of the known ones."""
    names = set(known)
    table = tables_in(data, reading)[0]
    rows = [cells for _, cells in table.rows()]
    if not rows:
        raise reading.error("the list of nodes is empty.")
    if len(rows) > 1 and len(rows[0]) + 1 == len(rows[1]) and names_a_node_column(rows[0][0]):
        rows[0].insert(0, "")  # R writes no heading over its row names
    columns = [
        [tidy(cells[at]) if at < len(cells) else "" for cells in rows]
        for at in range(max(map(len, rows[:2])))
    ]
    if table.text is not None and table.delimiter != "\t":  # names may have spaces and commas
        whole_lines = replace(reading, options=replace(reading.options, delimiter="\t"))
        lines = [tidy(cells[0]) for _, cells in text_table(table.text, whole_lines).rows()]
        columns.insert(0 if table.delimiter == " " else len(columns), lines)
    best = max(columns, key=lambda c: (len(names.intersection(c)), names_a_node_column(c[0])))
    first, rest = best[0], best[1:]
    numbers_follow = bool(rest) and all(map(str.isdecimal, rest)) and not first.isdecimal()
    heading = first not in names and (names_a_node_column(first) or numbers_follow)
    return [name for name in best[heading:] if name]


def with_nodes(ties: Ties, listed: Sequence[str], reading: Reading) -> Ties:
    """Add the listed nodes that `ties` lacks. A list of all the nodes also sets their order."""
    listed = list(dict.fromkeys(listed))
    known = set(ties.names)
    added = [name for name in listed if name not in known]
    unlisted = known.difference(listed)
    reading.count(
        "added_nodes",
        len(added),
        f"Added {counted(len(added), 'isolated node')} from the list of nodes ({some(added)}).",
    )
    if unlisted:
        reading.note(
            f"The list of nodes lacks {counted(len(unlisted), 'node')} of the network "
            f"({some(sorted(unlisted))}), which stay in it."
        )
    if unlisted or ties.first_set is not None:
        return replace(ties, names=[*ties.names, *added], n_added=ties.n_added + len(added))
    moved = positions(ties.names, listed)
    return replace(ties, names=listed, first=moved[ties.first], second=moved[ties.second])


def read_pairs(data: Any, network: Network, *, encoding: str | None = None) -> Ints:
    """(m, 2) node indices of the pairs of node names in a file, a list or a DataFrame, in order."""
    if isinstance(data, str | os.PathLike):
        content, reading = open_file(data, encoding)
        headings, pairs = _pairs_in_table(tables_in(content, reading)[0], network, reading)
    else:
        reading = Reading("the list of pairs")
        headings, pairs = _pairs_in_object(data, reading)
    columns, indices = by_column(network, headings), []
    for line, pair in pairs:
        for name, position in zip(pair, columns, strict=True):
            at = position.get(name, position.get(tidy(name)))
            if at is None:
                raise reading.error(
                    f"{network.name} has no node {quoted(name)}. Its nodes have names such as "
                    f"{some(network.node_names)}; isolated ones are declared with --nodes.",
                    line,
                )
            indices.append(at)
        if indices[-1] == indices[-2]:
            raise reading.error(f"{quoted(pair[0])} is paired with itself.", line)
    return np.array(indices, dtype=np.int64).reshape(-1, 2)


#: The headings of the two columns, if there are any, and each pair with its line.
Pairs = tuple[Sequence[str], Sequence[tuple[int | None, Sequence[str]]]]


def _pairs_in_table(table: Table, network: Network, reading: Reading) -> Pairs:
    if not table.sample:
        return (), ()
    if set(table.sample[0][1][:2]) <= set(network.node_names):
        reading.options = replace(reading.options, header=False)
    layout, pairs = find_edge_layout(table, count_titles(table), reading), []
    ends = layout.source, layout.target
    for line, cells in table.rows(layout.start):
        if len(cells) <= max(ends):
            raise reading.error("a pair needs two nodes.", line)
        pairs.append((line, (cells[layout.source], cells[layout.target])))
    return [name for at in ends for name in (layout.header or [])[at : at + 1]], pairs


def _pairs_in_object(data: Any, reading: Reading) -> Pairs:
    headings, pairs = list[str](), []
    if (frame := as_frame(data)) is not None:
        ends = twin_columns([str(label) for label in frame.columns]) or slice(2)
        frame = frame.iloc[:, list(ends) if isinstance(ends, tuple) else ends]
        headings, data = list(map(str, frame.columns)), frame.itertuples(index=False)
    if not isinstance(data, Iterable):
        raise UsageError("pairs are a list such as [('a', 'b')], or the path of a file.")
    for pair in data:
        is_group = isinstance(pair, Iterable) and not isinstance(pair, str)
        names = (
            [end if isinstance(end, str) else cell_text(end) for end in pair] if is_group else []
        )
        if len(names) != 2:
            raise reading.error(f"{quoted(pair)} is not a pair of nodes.")
        pairs.append((None, names))
    return headings, pairs

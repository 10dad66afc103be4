"""Deciding what kind of table this is. Where no sound rule decides, the user is asked to."""

from __future__ import annotations

from wgraph.formats.reading import TABLE_FORMATS, Reading
from wgraph.formats.tables import matrix_layout, neighbours
from wgraph.formats.tables.edge_layout import EdgeLayout, declares_edges, find_edge_layout
from wgraph.formats.tables.matrix_layout import MatrixLayout
from wgraph.formats.tables.neighbours import ListLayout
from wgraph.formats.tables.table import Table
from wgraph.formats.tables.titles import count_titles

Layout = EdgeLayout | MatrixLayout | ListLayout


def find_layout(table: Table, reading: Reading) -> Layout:
    options = reading.options
    if not table.sample:
        raise reading.error("it has no rows of data.")
    if options.format not in (None, *TABLE_FORMATS):
        raise reading.error(f"it is a table, and cannot be read as {options.format}.")
    if options.format in ("adjlist", "sif"):
        return ListLayout(options.format, start=int(bool(options.header)))
    start = count_titles(table)
    if options.format in ("edgelist", "bipartite") or options.source is not None:
        return find_edge_layout(table, start, reading)
    if matched := matrix_layout.by_labels(table, reading):
        return matched
    if options.format is not None:
        return matrix_layout.as_told(table, start, reading)
    if declares_edges(table, start, reading):
        return find_edge_layout(table, start, reading)
    found = neighbours.find(table, start, reading) or matrix_layout.by_values(table, start, reading)
    if found:
        return found
    neighbours.refuse_doubtful(table, start, reading)
    return find_edge_layout(table, start, reading)

"""Deciding what kind of table this is. Where no sound rule decides, the user is asked to."""

from __future__ import annotations

from wgraph.formats.reading import TABLE_FORMATS, Reading
from wgraph.formats.tables import matrix_layout, neighbour_layout, surveys, two_mode
from wgraph.formats.tables.edge_layout import EdgeLayout, declares_edges, find_edge_layout
from wgraph.formats.tables.extent import count_titles
from wgraph.formats.tables.matrix_layout import MatrixLayout
from wgraph.formats.tables.neighbour_layout import ListLayout
from wgraph.formats.tables.table import Table

Layout = EdgeLayout | MatrixLayout | ListLayout


def find_layout(table: Table, reading: Reading) -> Layout:
    """What the user says goes first, then what labels and headers say, then what the values do."""
    options = reading.options
    if not table.sample:
        raise reading.error("it has no rows of data.")
    if options.format not in (None, *TABLE_FORMATS):
        raise reading.error(f"it is a table, and cannot be read as {options.format}.")
    start = count_titles(table)
    if options.format == "sif" or table.lists_neighbours:
        return neighbour_layout.as_told(table, start, reading)
    if options.format == "adjlist":
        survey = surveys.by_columns(table, start, reading) or surveys.by_cell(table, start, reading)
        return survey or neighbour_layout.as_told(table, start, reading)
    if options.format in ("edgelist", "bipartite") or options.source is not None:
        return find_edge_layout(table, start, reading)
    if options.format is None and neighbour_layout.is_by_networkx(table):
        return ListLayout("adjlist")
    if matched := two_mode.by_species(table, start, reading) or matrix_layout.by_labels(
        table, reading
    ):
        return matched
    if options.format is not None:
        return two_mode.find(table, start, reading) or matrix_layout.as_told(table, start, reading)
    if survey := surveys.by_columns(table, start, reading):
        return survey
    if declares_edges(table, start, reading):
        return find_edge_layout(table, start, reading)
    if listed := neighbour_layout.find(table, start, reading):
        return listed
    if matrix := two_mode.find(table, start, reading) or matrix_layout.by_values(
        table, start, reading
    ):
        return matrix
    neighbour_layout.refuse_ambiguous(table, start, reading)
    return find_edge_layout(table, start, reading)

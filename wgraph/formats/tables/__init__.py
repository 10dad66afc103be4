"""Tables, from delimited text, sheets or DataFrames: edge lists, matrices and neighbour lists.

`splitting` makes rows of cells, `layout` decides from the first of them what kind of table it is,
and `edges`, `matrices` or `neighbours` then reads them all.
"""

from __future__ import annotations

from wgraph.formats.reading import DELIMITER_NAMES, Reading
from wgraph.formats.tables import edges, matrices, neighbours
from wgraph.formats.tables.edge_layout import EdgeLayout
from wgraph.formats.tables.layout import find_layout
from wgraph.formats.tables.matrix_layout import MatrixLayout
from wgraph.formats.tables.table import Table
from wgraph.formats.ties import Ties


def read_table(table: Table, reading: Reading) -> Ties:
    if table.delimiter is not None:
        names = {character: name for name, character in DELIMITER_NAMES.items()}
        reading.detected["delimiter"] = names.get(table.delimiter, table.delimiter)
    layout = find_layout(table, reading)
    if isinstance(layout, EdgeLayout):
        reading.format = "edgelist"
        return edges.read(table, layout, reading)
    if isinstance(layout, MatrixLayout):
        reading.format = "matrix"
        return matrices.read(table, layout, reading)
    reading.format = layout.format
    return neighbours.read(table, layout, reading)

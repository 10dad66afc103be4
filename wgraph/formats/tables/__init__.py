"""Tables, from delimited text, sheets or DataFrames: edge lists, matrices and neighbour lists.

1. `splitting` or `workbooks` makes rows of cells.
2. `extent` finds the table among its titles and notes.
3. `layout` decides from the first rows what kind of table it is, and which column is what.
4. `edges`, `matrices` or `neighbours` reads every row.
5. `layout_checks` and `matrix_margins` hold the result against what was guessed.

A step that finds two plausible readings raises `ambiguity.AmbiguousTable`.
"""

from __future__ import annotations

from functools import partial

from wgraph.formats.reading import DELIMITER_NAMES, Reading
from wgraph.formats.tables import bulk, edges, matrices, neighbours
from wgraph.formats.tables.ambiguity import AmbiguousTable, with_outcomes
from wgraph.formats.tables.edge_layout import EdgeLayout
from wgraph.formats.tables.extent import without_notes
from wgraph.formats.tables.layout import find_layout
from wgraph.formats.tables.matrix_layout import MatrixLayout
from wgraph.formats.tables.table import Table
from wgraph.formats.ties import Ties


def read_table(table: Table, reading: Reading) -> Ties:
    if table.delimiter is not None:
        names = {character: name for name, character in DELIMITER_NAMES.items()}
        reading.detected["delimiter"] = names.get(table.delimiter, table.delimiter)
    table = without_notes(table, reading)
    try:
        return _read(table, reading)
    except AmbiguousTable as error:
        scope, rows = "", table.sample
        is_long = not table.complete and len(rows) > 2 * len(rows[-1][1])
        if is_long and len(table.text or b"") > bulk.LEAST_BYTES:
            table, scope = table.above(rows[-1][0] + 1), f" from the first {len(rows):,} rows"
        raise with_outcomes(error, partial(_read, table), reading, scope) from None


def _read(table: Table, reading: Reading) -> Ties:
    layout = find_layout(table, reading)
    if isinstance(layout, EdgeLayout):
        reading.format = "edgelist"
        return edges.read(table, layout, reading)
    if isinstance(layout, MatrixLayout):
        reading.format = "matrix"
        return matrices.read(table, layout, reading)
    reading.format = layout.format
    return neighbours.read(table, layout, reading)

"""Reading rows that give a node and then its neighbours."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from dataclasses import replace

from wgraph.formats.naming import in_order
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.tables.cell_kinds import names_in
from wgraph.formats.tables.neighbour_layout import ListLayout
from wgraph.formats.tables.table import Table, filled
from wgraph.formats.ties import Ties, from_lists, merge_relations


def read(table: Table, layout: ListLayout, reading: Reading) -> Ties:
    position: dict[str, int] = {}
    relations = []
    for label, columns in layout.relations.items() or [("", ())]:
        first, second = array("q"), array("q")
        for head, others in _lists(table, layout, columns, reading):
            source = position.setdefault(head, len(position))
            for other in others:
                first.append(source)
                second.append(position.setdefault(other, len(position)))
        relations.append((label, from_lists((), first, second)))
    ties = merge_relations(relations, reading) if len(relations) > 1 else relations[0][1]
    return in_order(replace(ties, names=list(position), by_node=layout.format != "sif"), reading)


def _lists(
    table: Table, layout: ListLayout, columns: tuple[int, ...], reading: Reading
) -> Iterator[tuple[str, list[str]]]:
    """Each row's node and its neighbours: those in `columns`, or else in all the other cells."""
    is_sif = layout.format == "sif"
    for line, cells in table.rows(layout.start):
        head, *others = filled(cells)
        if columns:
            head, *others = ("".join(cells[at : at + 1]) for at in (layout.head, *columns))
        if layout.separator is not None:
            others = [name for cell in others for name in names_in(cell, layout.separator)]
        if not head:
            raise reading.error(f"the row has no node in column {layout.head + 1}.", line)
        if is_sif and len(others) == 1:
            raise reading.error(f"the SIF tie {quoted(others[0])} leads to no node.", line)
        if others and others[0].startswith("{"):
            raise reading.error("wgraph does not read multi-line adjacency lists.", line)
        yield head, [other for other in others[is_sif:] if other and other not in layout.blanks]

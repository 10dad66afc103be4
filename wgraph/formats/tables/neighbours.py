"""Rows that give a node and then its neighbours: adjacency lists, and Cytoscape's SIF."""

from __future__ import annotations

from array import array
from dataclasses import dataclass

from wgraph.formats.naming import in_order
from wgraph.formats.numerals import is_number, is_word
from wgraph.formats.reading import SPACE, Reading, quoted, some
from wgraph.formats.tables.edge_layout import has_header, has_row_numbers
from wgraph.formats.tables.table import Table, column, filled
from wgraph.formats.tables.titles import note_titles
from wgraph.formats.ties import Ties, from_lists

_USUAL_RELATIONS = frozenset(
    ("pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", "interacts", "interaction")
) | {"interacts-with", "interacts_with", "activates", "inhibits", "->", "--", "<->", "-", "-|"}


@dataclass(frozen=True)
class ListLayout:
    format: str
    start: int = 0


def find(table: Table, start: int, reading: Reading) -> ListLayout | None:
    """The layout, if the content or failing that the suffix shows this to be such a list."""
    if reading.options.header:
        return None
    rows = [filled(cells) for cells in table.cells(start)]
    wide = [cells for cells in rows if len(cells) > 1]
    suffix = reading.suffix
    if suffix == ".sif" and all(len(cells) > 2 for cells in wide) and not _numeric(rows, 1):
        return ListLayout("sif")
    if _is_declared_adjlist(table, rows, suffix):
        return ListLayout("adjlist")
    if has_header(rows) and rows[0][1].lower() not in _USUAL_RELATIONS:
        return None
    if _is_sif(rows, wide, reading):
        kind = "sif"
        _check_sif_header(table, start, reading)
        reading.note(
            f"Read as SIF: the second column ({some(dict.fromkeys(column(rows, 1)))}) is the kind "
            "of tie, not a node. --format edgelist overrides this."
        )
    elif _is_adjlist(table, rows, start):
        kind = "adjlist"
        reading.note(
            "Read as an adjacency list: each row is a node and then its neighbours. "
            "--format edgelist overrides this."
        )
    else:
        return None
    lone_names = all(len(" ".join(cells).split()) == 1 for cells in table.cells()[:start])
    start = 0 if lone_names else start
    note_titles(table, start, reading)
    return ListLayout(kind, start)


def _numeric(rows: list[list[str]], at: int) -> bool:
    """Whether column `at` and the one before it hold only numbers."""
    return all(map(is_number, column(rows, at) + column(rows, at - 1)))


def _is_sif(rows: list[list[str]], wide: list[list[str]], reading: Reading) -> bool:
    if not wide or any(len(cells) == 2 for cells in wide):
        return False
    sources, kinds = set(column(rows, 0)), set(column(rows, 1))
    if kinds & sources or _numeric(rows, 1):
        return False
    targets = {cell for cells in wide for cell in cells[2:]}
    if kinds & targets:
        return False
    if {kind.lower() for kind in kinds} <= _USUAL_RELATIONS:
        return True
    if all(map(is_number, targets)) != all(map(is_number, sources)) or len(wide) == 1:
        return False
    if sources & targets and (len(kinds) < len(targets) or any(map(is_word, targets))):
        return True
    if len(kinds) < len(targets) and all(map(is_word, targets)):
        raise reading.error(
            "the second column could hold nodes, or the kind of tie between the first and the "
            "third. Give --format edgelist or --format sif."
        )
    return False


def _check_sif_header(table: Table, start: int, reading: Reading) -> None:
    """SIF has no header, but a table that looks like it may."""
    first, *below = table.cells(start)
    fresh = {cell for cells in below for cell in cells}.isdisjoint(first[:3])
    usual = len(first) < 3 or first[1].lower() in _USUAL_RELATIONS
    if fresh and not usual and len(below) > 2 * len(set(column(below, 1))):
        raise reading.error(
            f"{some(first)} may name the columns. If so, name those of the nodes with --source "
            "and --target. If not, give --format sif.",
            table.sample[start][0],
        )


def _is_declared_adjlist(table: Table, rows: list[list[str]], suffix: str) -> bool:
    by_networkx = any(comment.startswith("# GMT ") for comment in table.comments)
    with_colons = all(cells[0].endswith(":") or ": " in cells[0] for cells in rows)
    if with_colons and table.delimiter in (SPACE, ","):
        return len({cells[0].partition(":")[0] for cells in rows}) == len(rows) > 1
    if not by_networkx and suffix not in (".adjlist", ".spm"):
        return False
    nodes = {cell for cells in rows for cell in cells[:2]}
    extras = (cell for cells in rows for cell in cells[2:] if cell not in nodes)
    is_matrix = len(rows) > 2 and {cell for cells in rows for cell in cells} <= {"0", "1"}
    return not is_matrix and not any(is_number(cell) and not cell.isdecimal() for cell in extras)


def _is_adjlist(table: Table, rows: list[list[str]], start: int) -> bool:
    """Each node heads one row at most, and what follows it are nodes, not weights."""
    extras = {cell for cells in rows for cell in cells[2:]}
    if not extras or len({cells[0] for cells in rows}) < len(rows):
        return False
    if any("" in cells or len(set(cells[1:])) < len(cells) - 1 for cells in rows):
        return False
    widths = set(map(len, rows))
    words = any(map(is_word, extras))
    if len(widths) == 1 and not words:  # regular graphs, or else weights: mutuality tells
        arcs = {(cells[0], other) for cells in rows for other in cells[1:]}
        return len(rows) > max(widths) and all(u != v and (v, u) in arcs for u, v in arcs)
    heads = table.heads[start:]
    if len(set(heads)) < len(heads):
        return False
    listed = extras.union(column(rows, 1))
    share = len(listed.intersection(heads)) / len(listed)
    if words:
        return share >= 0.5
    if max(widths) > 4:
        return share >= 0.5 and all(map(str.isdecimal, extras))
    return widths != {2, 3} and share == 1


def refuse_doubtful(table: Table, start: int, reading: Reading) -> None:
    """Stop if a table that is about to be read as an edge list may have more nodes on a row."""
    rows = table.cells(start)
    if has_header(rows) if reading.options.header is None else reading.options.header:
        return
    extras = {cell for cells in rows for cell in cells[2:] if cell}
    widths = {len(cells) for cells in rows if len(filled(cells)) > 1}
    if not extras or (len(widths) == 1 and has_row_numbers(rows)):
        return
    nodes = {cell for cells in rows for cell in cells[:2]}
    words = {cell for cell in extras if is_word(cell)}
    if len(widths) == 1:
        doubtful = 2 * len(words & nodes) >= len(words) > 0
    elif words:
        doubtful = any(map(is_word, column(rows, 2))) or bool(words & nodes)
    else:
        distinct = len({cells[0] for cells in rows}) == len(rows)
        could_be_nodes = all(map(str.isdecimal, extras | nodes))
        lone = any(len(cells) == 1 for cells in rows)
        alike = (distinct or lone) and bool(extras & nodes)
        doubtful = could_be_nodes and (max(widths) > 4 or alike)
    if doubtful:
        line, cells = max(table.sample[start:], key=lambda row: len(filled(row[1])))
        raise reading.error(
            f"the cells after the second ({some(cells[2:])}) could be more neighbours, or facts "
            "about one edge. Give --format adjlist or --format edgelist. If they are parts of "
            "names, quote the names or give --delimiter.",
            line,
        )


def read(table: Table, layout: ListLayout, reading: Reading) -> Ties:
    position: dict[str, int] = {}
    first, second = array("q"), array("q")
    is_sif = layout.format == "sif"
    colons = not is_sif and all(":" in cells[0] for cells in table.cells(layout.start))
    for line, cells in table.rows(layout.start):
        head, *others = filled(cells)
        if colons and (head.endswith(":") or ": " in head):  # 1: 2, 3
            head, _, other = (head + " ").partition(": ")
            others = [cell.strip(" ,") for cell in (other, *others)]
        if not head:
            raise reading.error("the row has no node in its first cell.", line)
        if is_sif and len(others) == 1:
            raise reading.error(f"the SIF tie {quoted(others[0])} leads to no node.", line)
        if others and others[0].startswith("{"):
            raise reading.error("wgraph does not read multi-line adjacency lists.", line)
        source = position.setdefault(head, len(position))
        for other in filter(None, others[is_sif:]):
            first.append(source)
            second.append(position.setdefault(other, len(position)))
    return in_order(from_lists(list(position), first, second), reading)

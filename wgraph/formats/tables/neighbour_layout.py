"""Telling adjacency lists and Cytoscape's SIF from edge lists with more columns."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import takewhile

from wgraph.formats.numerals import is_number, is_word
from wgraph.formats.reading import SPACE, Reading, some
from wgraph.formats.tables.ambiguity import Choice, ambiguous, as_ends, as_format
from wgraph.formats.tables.edge_columns import count_leading
from wgraph.formats.tables.extent import note_titles
from wgraph.formats.tables.header_row import has_header
from wgraph.formats.tables.table import Table, column, filled, widest

_USUAL_RELATIONS = frozenset(
    ("pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", "interacts", "interaction")
) | {"interacts-with", "interacts_with", "activates", "inhibits", "->", "--", "<->", "-", "-|"}


@dataclass(frozen=True)
class ListLayout:
    format: str
    start: int = 0
    #: The column of each row's own node.
    head: int = 0
    #: The columns of its neighbours, by the kind of tie. With none, they are all the later cells.
    relations: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    #: What parts several neighbours in one cell.
    separator: re.Pattern[str] | None = None
    #: Cells that name nobody.
    blanks: frozenset[str] = frozenset()


def find(table: Table, start: int, reading: Reading) -> ListLayout | None:
    """The layout, if the content or failing that the suffix shows this to be such a list."""
    if reading.options.header:
        return None
    rows = [filled(cells) for cells in table.cells(start)]
    wide = [cells for cells in rows if len(cells) > 1]
    suffix = reading.suffix
    if suffix == ".sif" and all(len(cells) > 2 for cells in wide) and not _numeric(rows, 1):
        return ListLayout("sif")
    if _is_named_adjlist(rows, suffix):
        return ListLayout("adjlist")
    if has_header(rows) and rows[0][1].lower() not in _USUAL_RELATIONS:
        return None
    if not rows[0][0] or _follows_times_or_ids(rows):  # an empty corner is a matrix's
        return None
    if _is_sif(rows, wide, reading):
        kind = "sif"
        _check_sif_header(table, start, reading)
        _check_sif_weights(rows, reading)
        reading.note(
            f"Read as SIF: the second column ({some(dict.fromkeys(column(rows, 1)))}) is the kind "
            "of tie, not a node. --format edgelist overrides this."
        )
    elif _is_adjlist(table, rows, start):
        kind = "adjlist"
        _check_labels(table, start, reading)
        reading.note(
            "Read as an adjacency list: each row is a node and then its neighbours. "
            "--format edgelist overrides this."
        )
    else:
        return None
    return ListLayout(kind, _first_row(table, start, reading))


def as_told(table: Table, start: int, reading: Reading) -> ListLayout:
    """The layout of a table that the user, or its arrows, say is a list of neighbours."""
    kind, header = reading.options.format or "adjlist", reading.options.header
    if table.lists_neighbours:
        heads = [cells for cells in table.cells() if len(cells) > 1]
        titles = takewhile(lambda cells: len(cells) == 1 and " " in cells[0], table.cells())
        start = len(list(titles)) if not any(" " in cells[0] for cells in heads) else 0
    elif table.delimiter == SPACE and all(map(is_word, table.heads[:start])):
        start = start if not any(map(is_word, table.heads[start:])) else 0
    start = _first_row(table, start, reading)
    if header is None:
        first, *below = table.cells(start)
        fresh = {cell for cells in below for cell in cells}.isdisjoint(filter(None, first))
        header = fresh and len(below) > 1 and has_header([first, *below])
    return ListLayout(kind, start + header)


def _first_row(table: Table, start: int, reading: Reading) -> int:
    """Lone names above the other rows are isolated nodes, and not titles."""
    lone_names = all(len(" ".join(cells).split()) == 1 for cells in table.cells()[:start])
    start = 0 if lone_names else start
    note_titles(table, start, reading)
    return start


def _follows_times_or_ids(rows: list[list[str]]) -> bool:
    """Whether each row has a time or a serial number, and then just two nodes."""
    width = max(map(len, rows))
    count = count_leading(rows, range(width))
    if not count:
        return False
    nodes = set(column(rows, count) + column(rows, count + 1))
    return not any(is_word(cell) and cell in nodes for cell in column(rows, count + 2))


def _check_labels(table: Table, start: int, reading: Reading) -> None:
    """Words after the second cell that never head a row may as well be labels of edges."""
    extras = {cell for cells in table.cells(start) for cell in cells[2:] if cell}
    heading = extras.intersection(table.heads)
    narrow = widest(table.cells(start)) == 3
    if any(map(is_word, extras)) and (not heading or (narrow and 2 * len(heading) < len(extras))):
        raise _neighbours_or_facts(table, start, reading)


def _neighbours_or_facts(table: Table, start: int, reading: Reading) -> Exception:
    line, cells = max(table.sample[start:], key=lambda row: len(filled(row[1])))
    spaced = " Names with spaces need another delimiter, or else quote the names."
    return ambiguous(
        reading,
        f"the cells after the second ({some(cells[2:])}) could be more neighbours, or facts about "
        f"one edge.{spaced if table.delimiter == SPACE else ''}",
        as_format("adjlist"),
        as_format("edgelist"),
        line=line,
    )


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
        raise ambiguous(
            reading,
            "the second column could hold nodes, or the kind of tie between the first and the "
            "third.",
            as_format("edgelist"),
            as_format("sif"),
        )
    return False


def _check_sif_header(table: Table, start: int, reading: Reading) -> None:
    """SIF has no header, but a table that looks like it may."""
    first, *below = table.cells(start)
    fresh = {cell for cells in below for cell in cells}.isdisjoint(first[:3])
    usual = len(first) < 3 or first[1].lower() in _USUAL_RELATIONS
    if fresh and not usual and len(below) > 2 * len(set(column(below, 1))):
        raise ambiguous(
            reading,
            f"{some(first)} may name the columns.",
            Choice({"header": True, "source": 1, "target": 3}, "if they do"),
            as_format("sif", "if not"),
            line=table.sample[start][0],
        )


def _check_sif_weights(rows: list[list[str]], reading: Reading) -> None:
    if widest(rows) == 4 and all(map(is_number, column(rows, 3))) and not _numeric(rows, 3):
        raise ambiguous(
            reading,
            "the fourth column could hold weights, or more nodes.",
            as_ends(0, 2),
            as_format("sif"),
        )


def is_by_networkx(table: Table) -> bool:
    """Whether the comments are those that networkx writes above an adjacency list."""
    return any(comment.startswith("# GMT ") for comment in table.comments)


def _is_named_adjlist(rows: list[list[str]], suffix: str) -> bool:
    if suffix not in (".adjlist", ".spm"):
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


def refuse_ambiguous(table: Table, start: int, reading: Reading) -> None:
    """Stop if a table that is about to be read as an edge list may have more nodes on a row."""
    rows = table.cells(start)
    if has_header(rows) if reading.options.header is None else reading.options.header:
        return
    extras = {cell for cells in rows for cell in cells[2:] if cell}
    widths = {len(cells) for cells in rows if len(filled(cells)) > 1}
    if not extras or _follows_times_or_ids(rows):
        return
    nodes = {cell for cells in rows for cell in cells[:2]}
    words = {cell for cell in extras if is_word(cell)}
    if len(widths) == 1:
        unclear = 2 * len(words & nodes) >= len(words) > 0
    elif words:
        unclear = any(map(is_word, column(rows, 2))) or bool(words & nodes)
    else:
        distinct = len({cells[0] for cells in rows}) == len(rows)
        could_be_nodes = all(map(str.isdecimal, extras | nodes))
        lone = any(len(cells) == 1 for cells in rows)
        alike = (distinct or lone) and bool(extras & nodes)
        unclear = could_be_nodes and (max(widths) > 4 or alike)
    if unclear:
        raise _neighbours_or_facts(table, start, reading)

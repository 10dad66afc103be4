"""An edge list's layout: what the file declares, its header, and the roles of its columns."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from wgraph.core.runtime.phrases import counted
from wgraph.formats.numerals import are_answers, is_word, number, tie_value, whole
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables import headers
from wgraph.formats.tables.edge_columns import guess_ends, joined_column, named_ends, weight_column
from wgraph.formats.tables.extent import note_titles
from wgraph.formats.tables.header_row import commented_header, has_attributes, has_header
from wgraph.formats.tables.table import Table, column, filled, widest

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b")
DIRECTIONS = {"directed": True, "undirected": False}
# In a shorter list, a first edge could pass for "nodes edges" by chance: if it only bounds the ids,
# and if it counts the nodes exactly.
_LEAST_SIZED, _LEAST_COUNTED = 20, 5


@dataclass(frozen=True)
class EdgeLayout:
    #: The first row of data.
    start: int
    #: One column for both means that it has JOINED_ENDS.
    source: int = 0
    target: int = 1
    #: Whether nothing but their place says that those columns hold the nodes.
    guessed: bool = False
    weight: int | None = None
    #: The value of a cell in that column; None if it has none.
    parse_weight: Callable[[str], float | None] = number
    header: list[str] | None = None
    #: The most cells that a row may have; None for any number.
    width: int | None = None
    #: Whether rows end in a dict of attributes, as networkx writes them.
    attributes: bool = False
    #: None if the file does not say.
    directed: bool | None = None
    #: The column that says so for each row, as Gephi's Type does.
    direction: int | None = None
    two_sets: bool = False
    #: The number of nodes that the file declares in each column, and of rows.
    sizes: tuple[int, int, int] | None = None


def declares_edges(table: Table, start: int, reading: Reading) -> bool:
    """Whether the table says outright that it is an edge list."""
    rows = table.cells(start)
    return (
        any(map(_KONECT.match, table.comments[:1]))
        or (_names_an_edge(rows) and has_header(rows))
        or commented_header(table, len(rows[0]), reading) is not None
        or has_attributes(rows)
        or joined_column(rows) is not None
        or _size_line(table, start, reading) is not None
    )


def _names_an_edge(rows: list[list[str]]) -> bool:
    names = [name for name in rows[0] if name]
    twins = headers.twin_columns(names)
    if twins is None:
        weighted = len(names) == 3 and headers.is_weight(names[2])
        is_grid = len(names) > 3 and len(set(column(rows, 0))) == len(rows)
        return weighted or (len(names) > 1 and not is_grid and headers.are_two_modes(*names[:2]))
    # V1 and V2 may only be the first columns of a matrix.
    if any(len(places) > 3 and twins[0] in places for places in headers.series(names).values()):
        return False
    stems = {re.sub(r"\d+$|(?<=\w).$", "", name) for name in names[min(twins) :]}
    return len(stems) > 1 or len(names) - min(twins) == 2


def _size_line(table: Table, start: int, reading: Reading) -> tuple[int, int, int] | None:
    """A first row that counts the nodes and the edges: "n m", or Matrix Market's "n n m"."""
    first, *below = (filled(cells) for cells in table.cells(start))
    counts = [whole(cell) or 0 for cell in first]
    if reading.options.header is False or not below or len(counts) not in (2, 3) or 0 in counts:
        return None
    sizes = counts[0], counts[-2], counts[-1]
    if len(counts) == 2 and (exact := _exact_sizes(table, counts, below)):
        return exact
    if len(counts) == 2:
        is_no_id = sizes[2] > sizes[0] + 1 and sizes[2] > 2 * _LEAST_COUNTED
        plausible = is_no_id or sizes[2] > max(sizes[0], _LEAST_SIZED)
    else:
        plausible = sizes[0] == sizes[1] or (widest(below) == 2 and sizes[2] > _LEAST_SIZED)
    if not plausible or any(len(cells) < 2 for cells in below):
        return None
    ids = ((whole(cells[at]), sizes[at]) for cells in below for at in (0, 1))
    if not all(id_ is not None and id_ <= size for id_, size in ids):
        return None
    if len(counts) == 3 and widest(below) == 2 and reading.suffix == ".mtx":
        return sizes
    if not table.complete and abs(table.last_line - sizes[2]) > len(below):
        return None
    return sizes if len(table.heads) - start - 1 == sizes[2] else None


def _exact_sizes(
    table: Table, counts: list[int], below: list[list[str]]
) -> tuple[int, int, int] | None:
    """The sizes, if two counts in either order are just those of the nodes and the rows below."""
    n_rows, start = len(below), len(table.sample) - len(below)
    if not table.complete:
        is_long = max(counts) >= n_rows
        if not is_long or abs(table.last_line - max(counts)) > n_rows / 10:
            return None
        n_rows = len(table.heads) - start
    nodes = (
        {cell for _, cells in table.rows(start) for cell in cells[:2]}
        if n_rows in counts
        else set()
    )
    chance = n_rows < _LEAST_COUNTED and nodes.issuperset(map(str, counts))
    if sorted(counts) != sorted([len(nodes), n_rows]) or chance or n_rows < 3:
        return None
    return len(nodes), len(nodes), n_rows


def find_edge_layout(table: Table, start: int, reading: Reading) -> EdgeLayout:
    note_titles(table, start, reading)
    layout = _declarations(table, start, reading)
    rows = table.cells(layout.start)
    if layout.start == start:
        layout = _with_header(layout, table, reading)
        rows = table.cells(layout.start)
    reading.detected["header"] = layout.header is not None
    if not rows:
        return layout
    if any(len(cells) > 1 and re.match(r"\{(\}|[^,]*:)", cells[1]) for cells in rows):
        raise reading.error("wgraph does not read multi-line adjacency lists.")
    names = layout.header or []
    width = max(len(names), 0 if names else widest(rows))
    if max(width, widest(rows)) < 2 and joined_column([names, *rows]) is None:
        raise reading.error(
            f"rows such as {quoted(rows[0][0])} have one cell, and an edge needs two nodes. If "
            "they are there, name what parts them with --delimiter."
        )
    named = named_ends(names, rows, width, reading)
    source, target = named or guess_ends(names, rows, width, reading)
    layout = replace(layout, source=source, target=target, attributes=has_attributes(rows))
    ends = (source, target)
    weight = None if layout.attributes else weight_column(names, rows, ends, width, reading)
    for role, at in (("source", source), ("target", target), ("weight", weight)):
        if at is not None:
            reading.detected[role] = names[at] if names and names[at] else f"column {at + 1}"
    any_width = layout.attributes or reading.options.format is not None
    any_width |= any(map(_KONECT.match, table.comments[:1]))
    two_sets = reading.options.format is None and bool(names) and source != target
    two_sets = two_sets and headers.are_two_modes(names[source], names[target])
    typed = next((at for at, cell in enumerate(rows[0]) if at > 1 and _is_type(cell)), None)
    two_sets |= reading.options.bipartite
    used = (source, target, weight, typed)
    if spare := [x for at, x in enumerate(names) if x and at not in used and column(rows, at)]:
        reading.note(f"Ignored {counted(len(spare), 'column')}: {some(spare, 8)}.")
    return replace(
        layout,
        guessed=named is None,
        weight=weight,
        parse_weight=number if weight is None else _weight_parser(column(rows, weight), table),
        width=None if any_width else width,
        directed=layout.directed if typed is None else DIRECTIONS[rows[0][typed].lower()],
        direction=typed if reading.options.directed else None,
        two_sets=layout.two_sets or two_sets or reading.options.format == "bipartite",
    )


def _is_type(cell: str) -> bool:
    return cell.lower() in DIRECTIONS


def _weight_parser(cells: list[str], table: Table) -> Callable[[str], float | None]:
    if not are_answers(cells):
        return partial(number, decimal_comma=True) if table.decimal_comma else number
    only_ticks = all(map(tie_value, cells)) and all(map(is_word, cells))
    return (lambda cell: tie_value(cell or "0")) if only_ticks else tie_value


def _declarations(table: Table, start: int, reading: Reading) -> EdgeLayout:
    """What SNAP's and KONECT's comments, or a size line, say of the network."""
    comments = table.comments
    konect = _KONECT.match(comments[0]) if comments else None
    if konect:
        counts = [whole(word) for word in "".join(comments[1:2]).lstrip("% ").split()]
        sizes = None
        if len(counts) == 3 and None not in counts:
            n_rows, n_left, n_right = (count or 0 for count in counts)
            sizes = (n_left, n_right, n_rows)
            reading.check_size(nodes=max(n_left, n_right), edges=n_rows)
        directed = {"asym": True, "sym": False}.get(konect[1])
        return EdgeLayout(start, directed=directed, two_sets=konect[1] == "bip", sizes=sizes)
    if sizes := _size_line(table, start, reading):
        reading.check_size(nodes=max(sizes[:2]), edges=sizes[2])
        reading.note(
            f"Took line {table.sample[start][0]} as the numbers of nodes and edges. --no-header "
            "reads it as an edge."
        )
        return EdgeLayout(start + 1, two_sets=sizes[0] != sizes[1], sizes=sizes)
    said = (re.match(r"#\s*((?:un)?directed)\b", line.lower()) for line in comments)
    return EdgeLayout(start, directed=next((DIRECTIONS[word[1]] for word in said if word), None))


def _with_header(layout: EdgeLayout, table: Table, reading: Reading) -> EdgeLayout:
    options, rows = reading.options, table.cells(layout.start)
    first, below = filled(rows[0]), rows[1:]
    asked = [str(name) for name in (options.source, options.target, options.weight_name) if name]
    keys = set(map(headers.key, first))
    named = any(is_word(name) and headers.key(name) in keys for name in asked)
    found = named or has_header(rows) or joined_column(rows) is not None
    if not found and (commented := commented_header(table, len(rows[0]), reading)):
        return replace(layout, header=commented)
    if not (found if options.header is None else options.header):
        return layout
    heads = [whole(cells[0]) for cells in below]
    counting = None not in heads and all((a or 0) < (b or 0) for a, b in pairwise(heads))
    wider = bool(below) and all(
        len(cells) == len(first) + 1 == widest(below[:60]) for cells in below[:60]
    )
    if counting and wider and first[0]:
        reading.note("Took the first column, which has no heading, as R's row names.")
        first = ["", *first]
    units = bool(below) and not "".join(below[0]).strip("-:")
    return replace(layout, start=layout.start + 1 + units, header=first)

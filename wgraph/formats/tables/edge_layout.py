"""Finding an edge list's header, and the columns of its nodes and weights."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from wgraph.formats.numerals import is_number, is_word, whole
from wgraph.formats.reading import SPACE, Reading, quoted, some
from wgraph.formats.tables import headers
from wgraph.formats.tables.table import Table, column, filled
from wgraph.formats.tables.titles import note_titles

#: Cytoscape's name for an edge: A (pp) B.
JOINED_ENDS = re.compile(r"(.+) \([^()]*\) (.+)")
_KONECT = re.compile(r"%\s*(sym|asym|bip)\b")
_LEAST_SIZED = 20  # in a shorter list, a first edge could pass for "nodes edges" by chance
ASK_FOR_ENDS = "Name the columns of the nodes with --source and --target."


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
    header: list[str] | None = None
    #: The most cells that a row may have; None for any number.
    width: int | None = None
    #: Whether rows end in a dict of attributes, as networkx writes them.
    attributes: bool = False
    directed: bool = False
    two_sets: bool = False
    #: The number of nodes that the file declares in each column, and of rows.
    sizes: tuple[int, int, int] | None = None


def has_header(rows: list[list[str]]) -> bool:
    """Whether the first row names the columns."""
    first, below = rows[0], rows[1:]
    twins = headers.twin_columns(first)
    if len(filled(first)) < 2 or _has_attributes([first]):
        return False
    if twins and headers.are_clear_ends(*(first[at] for at in twins)):
        return True
    others = [cells for cells in below if cells != first]
    nodes = {cell for cells in others for at in twins or (0, 1) for cell in cells[at : at + 1]}
    ends = [first[at] for at in twins] if twins else first[:2]
    if first[0] and len(first) > 2 and not twins and any(map(is_number, first[2:])):
        return _is_default_header(first, nodes)
    if not first[0] and len(filled(first)) > 2 and all(cells[0] for cells in below):
        return True
    if twins:  # gene1 and gene2 are nodes in a list that goes on to gene3
        stem = re.compile(re.escape(re.sub(r"(\d+|.)$", "", ends[0])) + r"(\d+|.)")
        if not nodes.intersection(ends) and not any(map(stem.fullmatch, nodes)):
            return True
    for at, name in enumerate(first):
        if headers.is_weight(name) and (at > 1 or _all_numbers(column(others, at))):
            return True
    if nodes.intersection(ends) or not others:
        return False
    numeric = [_all_numbers(column(others, at)) for at in range(len(first))]
    if all(map(is_word, filled(first))):
        if any(numeric[2:]) or all(numeric[:2]) or (any(numeric) and len(others) > 2):
            return True
        return all(map(headers.names_a_node_column, ends)) or headers.are_two_modes(*ends)
    return _is_default_header(first, nodes)


def _all_numbers(cells: list[str]) -> bool:
    return any(map(is_number, cells)) and not any(map(is_word, cells))


def _is_default_header(first: list[str], nodes: set[str]) -> bool:
    """The 0, 1, 2 that pandas writes above a list of names, or its 0 above a Series' values."""
    if first[2:] == ["0"] and all(map(is_word, first[:2])) and len(nodes) > 2:
        return not nodes.intersection(first[:2])
    counting = first == [str(at) for at in range(len(first))]
    return counting and bool(nodes) and not any(map(is_number, nodes))


def _commented_header(table: Table, width: int, reading: Reading) -> list[str] | None:
    """Column names on the last comment line, as SNAP, STRING and Netzschleuder put them."""
    if not table.comments or reading.options.header is False:
        return None
    text = table.comments[-1].lstrip("#% ")
    asked = {reading.options.source, reading.options.target, reading.options.weight_name}
    for mark in dict.fromkeys([table.delimiter, ",", SPACE]):
        names = filled([name.strip(' "') for name in text.split(None if mark == SPACE else mark)])
        twins = headers.twin_columns(names)
        named = any(name in asked and is_word(name) for name in names)
        if mark == SPACE:  # which could as well be a sentence
            weighted = len(names) == 3 and headers.is_weight(names[2])
            named |= twins == (0, 1) or (weighted and ":" not in text)
        else:
            named |= bool(twins) or any(map(headers.is_weight, names[2:]))
        if len(names) == width and named:
            return names
    return None


def _has_attributes(rows: list[list[str]]) -> bool:
    return all(len(cells) > 2 and cells[2][:1] == "{" and cells[-1][-1:] == "}" for cells in rows)


def _joined_column(rows: list[list[str]]) -> int | None:
    for at, name in enumerate(rows[0]):
        cells = column(rows[1:], at) if headers.key(name) in ("name", "sharedname") else []
        if cells and all(map(JOINED_ENDS.fullmatch, cells)):
            return at
    return None


def _width(rows: list[list[str]]) -> int:
    return max(len(filled(cells)) for cells in rows)


def declares_edges(table: Table, start: int, reading: Reading) -> bool:
    """Whether the table says outright that it is an edge list."""
    rows = table.cells(start)
    return (
        any(map(_KONECT.match, table.comments[:1]))
        or (_names_an_edge(rows[0]) and has_header(rows))
        or _commented_header(table, len(rows[0]), reading) is not None
        or _has_attributes(rows)
        or _joined_column(rows) is not None
        or _size_line(table, start, reading) is not None
    )


def _names_an_edge(header: list[str]) -> bool:
    names = [name for name in header if name]
    twins = headers.twin_columns(names)
    if twins is None:
        weighted = len(names) == 3 and headers.is_weight(names[2])
        return weighted or (len(names) > 1 and headers.are_two_modes(*names[:2]))
    # V1 and V2 may only be the first columns of a matrix.
    stems = {re.sub(r"\d+$|(?<=\w).$", "", name) for name in names[min(twins) :]}
    return len(stems) > 1 or len(names) - min(twins) == 2


def _size_line(table: Table, start: int, reading: Reading) -> tuple[int, int, int] | None:
    """A first row that counts the nodes and the edges: "n m", or Matrix Market's "n n m"."""
    first, *below = (filled(cells) for cells in table.cells(start))
    counts = [whole(cell) or 0 for cell in first]
    if reading.options.header is False or not below or len(counts) not in (2, 3) or 0 in counts:
        return None
    sizes = counts[0], counts[-2], counts[-1]
    if len(counts) == 2:
        plausible = sizes[2] > max(sizes[0], _LEAST_SIZED)
    else:
        plausible = sizes[0] == sizes[1] or (_width(below) == 2 and sizes[2] > _LEAST_SIZED)
    if not plausible or any(len(cells) < 2 for cells in below):
        return None
    ids = ((whole(cells[at]), sizes[at]) for cells in below for at in (0, 1))
    if not all(id_ is not None and id_ <= size for id_, size in ids):
        return None
    if len(counts) == 3 and _width(below) == 2 and reading.suffix == ".mtx":
        return sizes
    if not table.complete and abs((table.text or b"").count(b"\n") - sizes[2]) > len(below):
        return None
    return sizes if len(table.heads) - start - 1 == sizes[2] else None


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
    if any(len(cells) > 1 and cells[1].startswith("{") for cells in rows):
        raise reading.error("wgraph does not read multi-line adjacency lists.")
    names = layout.header or []
    width = max(len(names), 0 if names else _width(rows))
    if max(width, _width(rows)) < 2 and _joined_column([names, *rows]) is None:
        raise reading.error(
            f"rows such as {quoted(rows[0][0])} have one cell, and an edge needs two nodes. If "
            "they are there, name what parts them with --delimiter."
        )
    named = _named_ends(names, rows, width, reading)
    source, target = named or _guess_ends(names, rows, width, reading)
    layout = replace(layout, source=source, target=target, attributes=_has_attributes(rows))
    weight = None if layout.attributes else _weight(layout, rows, width, reading)
    for role, at in (("source", source), ("target", target), ("weight", weight)):
        if at is not None:
            reading.detected[role] = names[at] if names and names[at] else f"column {at + 1}"
    any_width = layout.attributes or reading.options.format is not None
    any_width |= any(map(_KONECT.match, table.comments[:1]))
    two_sets = reading.options.format is None and bool(names) and source != target
    two_sets = two_sets and headers.are_two_modes(names[source], names[target])
    kinds = {cell.lower() for cells in rows[:1] for cell in cells[2:]}
    return replace(
        layout,
        guessed=named is None,
        weight=weight,
        width=None if any_width else width,
        directed=layout.directed or "directed" in kinds,
        two_sets=layout.two_sets or two_sets or reading.options.format == "bipartite",
    )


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
        return EdgeLayout(
            start, directed=konect[1] == "asym", two_sets=konect[1] == "bip", sizes=sizes
        )
    if sizes := _size_line(table, start, reading):
        reading.check_size(nodes=max(sizes[:2]), edges=sizes[2])
        reading.note(
            f"Took line {table.sample[start][0]} as the numbers of nodes and edges. --no-header "
            "reads it as an edge."
        )
        return EdgeLayout(start + 1, two_sets=sizes[0] != sizes[1], sizes=sizes)
    directed = any(re.match(r"#\s*directed\b", line, re.IGNORECASE) for line in comments)
    return EdgeLayout(start, directed=directed)


def _with_header(layout: EdgeLayout, table: Table, reading: Reading) -> EdgeLayout:
    options, rows = reading.options, table.cells(layout.start)
    first, below = filled(rows[0]), rows[1:]
    asked = [str(name) for name in (options.source, options.target, options.weight_name) if name]
    keys = set(map(headers.key, first))
    named = any(is_word(name) and headers.key(name) in keys for name in asked)
    found = named or has_header(rows) or _joined_column(rows) is not None
    if not found and (commented := _commented_header(table, len(rows[0]), reading)):
        return replace(layout, header=commented)
    if not (found if options.header is None else options.header):
        return layout
    heads = [whole(cells[0]) for cells in below]
    counting = None not in heads and all((a or 0) < (b or 0) for a, b in pairwise(heads))
    wider = bool(below) and all(
        len(cells) == len(first) + 1 == _width(below[:60]) for cells in below[:60]
    )
    if counting and wider and first[0]:
        reading.note("Took the first column, which has no heading, as R's row names.")
        first = ["", *first]
    units = bool(below) and not "".join(below[0]).strip("-:")
    return replace(layout, start=layout.start + 1 + units, header=first)


def _position(asked: str | int, flag: str, names: list[str], width: int, reading: Reading) -> int:
    """The column that the user means by a name, or by a position counted from 1."""
    if isinstance(asked, str):
        if asked in names:
            return names.index(asked)
        if headers.key(asked) in (keys := [headers.key(name) or None for name in names]):
            return keys.index(headers.key(asked))
    position = whole(str(asked))
    if position is not None and 1 <= position <= width:
        return position - 1
    known = f"{some(names, 12)}, or " if names else ""
    raise reading.error(f"{flag} {asked} is no column. They are {known}1 to {width}.")


def _named_ends(
    names: list[str], rows: list[list[str]], width: int, reading: Reading
) -> tuple[int, int] | None:
    options = reading.options
    if options.source is not None and options.target is not None:
        source = _position(options.source, "--source", names, width, reading)
        target = _position(options.target, "--target", names, width, reading)
        if source == target:
            raise reading.error("--source and --target name the same column.")
        return source, target
    if twins := headers.twin_columns(names) or headers.letter_columns(names):
        return twins
    if names and (joined := _joined_column([names, *rows])) is not None:
        return joined, joined
    return None


def _guess_ends(
    names: list[str], rows: list[list[str]], width: int, reading: Reading
) -> tuple[int, int]:
    free = [at for at in range(width) if not _is_aside(at, names, rows, width)]
    if len(free) < 2:
        raise reading.error(f"the columns ({some(names, 6)}) do not give two nodes. {ASK_FOR_ENDS}")
    source, target = free[:2]
    if reading.options.format is None:
        _check_ends(free, names, rows, reading)
    if width > 2 and (names or free[:2] != [0, 1]):
        called = [quoted(names[at]) if names else str(at + 1) for at in (source, target)]
        reading.note(
            f"Took the nodes from columns {called[0]} and {called[1]}. --source and --target "
            "choose others."
        )
    return source, target


def _is_aside(at: int, names: list[str], rows: list[list[str]], width: int) -> bool:
    """Whether a column is empty, or holds row numbers, weights or times."""
    if names and (
        headers.is_weight(names[at]) or (width > 2 and headers.is_time_or_layer(names[at]))
    ):
        return True
    if width < 3 or at > 2:
        return False
    if names and headers.is_old_index(names[at]):
        return True
    cells = column(rows, at)
    if at > 0 or not cells:
        return not cells and not names
    if names and not names[0]:
        return bool(names[1]) or width > 3  # else an index of two levels, and its values
    if names:
        serial = headers.is_serial(names[0]) and len(set(cells)) == len(cells)
        others = [name for name in names[1:] if not headers.is_weight(name)]
        others = [name for name in others if not headers.is_time_or_layer(name)]
        return serial and len(others) > 1 and names[0] != "x" and not _is_node_table(names)
    return has_row_numbers(rows)


def has_row_numbers(rows: list[list[str]]) -> bool:
    """Whether a column that counts the rows comes before two columns of names."""
    cells = column(rows, 0)
    counting = any(cells == [str(n + start) for n in range(len(rows))] for start in (0, 1))
    return counting and len(rows) > 1 and all(map(is_word, column(rows, 1) + column(rows, 2)))


def _is_node_table(names: list[str]) -> bool:
    keys = [headers.key(name) for name in names[:2]]
    return keys[0] in ("id", "index", "node", "nodeid") and keys[1] in ("label", "name", "pos")


def _check_ends(free: list[int], names: list[str], rows: list[list[str]], reading: Reading) -> None:
    """Stop if the first two columns that are left do not look like an edge's ends."""
    first, second, third = (set(column(rows, at)) for at in [*free, len(rows[0])][:3])
    if len(names) > 1 and _is_node_table(names) and len(first) == len(rows):
        raise reading.error(
            f"this looks like a table of nodes ({some(names)}), not of edges. Pass it with "
            "--nodes beside the edges, or give --format edgelist."
        )
    if all(
        cells[0][:1] in ("(", "[") and cells[-1][-1:] in (")", "]") for cells in rows
    ) and not any(cell[-1] in ")]" for cell in first):
        raise reading.error("each row is in brackets, which would end up in names. Remove them.")
    if not names and len(free) > 3 and all(all(map(is_word, filled(row)[1:])) for row in rows):
        if len(rows) == 1:
            raise reading.error("it has one row of names, and no data below it.")
        if len(rows) == 2 and len(free) > 6:
            raise reading.error("it has two long rows. Give each edge a row, and not a column.")
    fractions = [
        not any(map(is_word, cells)) and any(re.fullmatch(r"-?\d*[.,]\d*[1-9]0*", c) for c in cells)
        for cells in (first, second)
    ]
    if fractions[0] != fractions[1] and not first & second:
        at = free[fractions.index(True)]
        raise reading.error(
            f"column {at + 1} holds fractions, which hardly name nodes. {ASK_FOR_ENDS}"
        )
    overlap = len(first & second) / max(len(first), 1)
    later = len(second & third) / max(len(second | third), 1)
    layers = 4 * len(first) < len(second) and later >= 0.7
    if len(third) >= 10 and later >= 0.5 and (overlap < later / 2 or layers):
        raise reading.error(
            f"columns {free[1] + 1} and {free[2] + 1} share their values, and column "
            f"{free[0] + 1} may be a time, a layer or a row number. {ASK_FOR_ENDS}"
        )


def _weight(layout: EdgeLayout, rows: list[list[str]], width: int, reading: Reading) -> int | None:
    options, names = reading.options, layout.header or []
    if options.unweighted:
        return None
    ends = (layout.source, layout.target)
    if options.weight is not None:
        at = _position(options.weight, "--weight", names, width, reading)
        if at in ends:
            raise reading.error(f"--weight {options.weight} is a column of nodes.")
        return at
    others = [at for at in range(max(ends) + 1, width) if at not in ends]
    found = headers.weight_column(["" if at in ends else name for at, name in enumerate(names)])
    if found is None and others:
        unnamed = not names or names[others[0]] in ("2", "V3", "X3")
        if unnamed or (len(others) == 1 and not headers.is_never_weight(names[others[0]])):
            found = others[0]
    if found is None:
        return None
    cells = column(rows, found)
    return found if 2 * sum(map(is_word, cells)) <= len(cells) else None

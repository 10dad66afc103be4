"""A survey's table: a row for each respondent, and the people named in columns or in one cell."""

from __future__ import annotations

import re

from wgraph.formats.numerals import is_number, is_word, whole
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables import headers
from wgraph.formats.tables.ambiguity import ambiguous, as_ends, as_format
from wgraph.formats.tables.cell_kinds import listing_column
from wgraph.formats.tables.edge_columns import count_leading, named_ends
from wgraph.formats.tables.extent import note_titles
from wgraph.formats.tables.header_row import has_header
from wgraph.formats.tables.neighbour_layout import ListLayout
from wgraph.formats.tables.table import Table, column, filled, widest

#: What is written for nobody, unless it is also a respondent's id.
_NOBODY = re.compile(r"0(\.0)?|-\d+(\.0)?|99+(\.0)?|nobody|no ?one", re.IGNORECASE)
#: The respondents are in one of this many first columns.
_LEADING = 10


def by_columns(table: Table, start: int, reading: Reading) -> ListLayout | None:
    """The layout, if the header has a series such as friend1, friend2 that holds respondents."""
    names, *rows = table.cells(start)
    if len(names) < 3 or not rows or reading.options.header is False:
        return None
    groups = headers.series(names) if all(map(is_word, filled(names)[1:])) else {}
    groups = groups or _unnamed_series(names, rows)
    in_series = {at for places in groups.values() for at in places}
    heads = [at for at in range(min(max(in_series, default=0), _LEADING)) if at not in in_series]
    found = [
        _with_respondents(table, start, head, groups)
        for head in heads
        if names[head] and len(set(column(rows, head))) >= 0.9 * len(rows)
    ]
    _, layout = max(found, key=lambda scored: scored[0], default=(0, None))
    if layout is None or not layout.relations:
        return None
    columns = [at for places in layout.relations.values() for at in places]
    twins = headers.twin_columns(names) if reading.options.format is None else None
    if twins and _are_an_edge(twins, layout.head, columns, names, rows, reading):
        return None
    note_titles(table, start, reading)
    reading.note(
        f"Read as nominations: each {quoted(names[layout.head])} is tied to those named in "
        f"{some(names[at] for at in columns)}. --source and --target take two columns instead."
    )
    if layout.blanks:
        reading.note(f"Took {some(sorted(layout.blanks))} to name nobody.")
    return layout


def _unnamed_series(names: list[str], rows: list[list[str]]) -> dict[str, list[int]]:
    """Columns that hold the names in the first one, under headings that never come again."""
    people = set(filter(is_word, column(rows, 0)))
    if len(people) < max(len(rows), 5) or any(set(filled(names)) & set(row) for row in rows):
        return {}
    columns = ((at, column(rows, at)) for at in range(1, len(filled(names))))
    places = [at for at, cells in columns if 2 * sum(map(people.__contains__, cells)) > len(cells)]
    is_survey = len(places) > 2 or (len(places) == 2 and not has_header([names, *rows]))
    return {"": places} if is_survey else {}


def _with_respondents(
    table: Table, start: int, head: int, groups: dict[str, list[int]]
) -> tuple[int, ListLayout]:
    """The layout if column `head` holds the respondents, after how often they are then named."""
    names, *rows = table.cells(start)
    ids = {_plain(cell) for _, cells in table.rows(start + 1) for cell in cells[head : head + 1]}
    relations, blanks, score = {}, set[str](), 0
    for stem, places in groups.items():
        cells = {cell for at in places for cell in column(rows, at)}
        nobody = {cell for cell in cells if _plain(cell) not in ids and _is_nobody(cell)}
        named = _named(rows, places, nobody)
        is_heading = names[places[0]] not in ids | cells
        if head < places[0] and is_heading and _are_nominations(stem, named, ids):
            relations[stem], blanks = tuple(places), blanks | nobody
            score += 1 + sum(name in ids for row in named for name in row)
    return score, ListLayout("adjlist", start + 1, head, relations, blanks=frozenset(blanks))


def _plain(cell: str) -> str:
    """An id without the .0 that pandas adds in a column with gaps."""
    return cell.removesuffix(".0")


def _is_nobody(cell: str) -> bool:
    return bool(_NOBODY.fullmatch(cell)) or not (is_word(cell) or is_number(cell))


def _named(rows: list[list[str]], places: list[int], blanks: set[str]) -> list[list[str]]:
    named = ([cell for at in places for cell in cells[at : at + 1]] for cells in rows)
    return [[_plain(cell) for cell in row if cell and cell not in blanks] for row in named]


def _are_nominations(stem: str, named: list[list[str]], ids: set[str]) -> bool:
    """Unlike counts or ratings, they seldom repeat within a row, and they take many values."""
    cells = [name for row in named for name in row]
    if not cells or 10 * sum(len(set(row)) < len(row) for row in named) > len(named):
        return False
    if any(is_number(cell) and whole(cell) is None for cell in cells):
        return False
    if headers.is_nomination(stem):
        alike = any(map(is_word, cells)) == any(map(is_word, ids))
        return alike and len(set(cells)) > 2
    known = [cell for cell in cells if cell in ids]
    spread = 2 * len(set(known)) >= min(len(ids), len(cells)) > 5 and stem not in ("v", "x")
    return 2 * len(known) > len(cells) and (spread or any(map(is_word, cells)))


def _are_an_edge(
    twins: tuple[int, int],
    head: int,
    columns: list[int],
    names: list[str],
    rows: list[list[str]],
    reading: Reading,
) -> bool:
    """Whether two columns named as an edge's ends are that, as in `id,gene1,gene2`."""
    if not set(twins) <= {head, *columns}:
        return headers.are_clear_ends(names[twins[0]], names[twins[1]])
    if len(columns) > 2 or head in twins:
        return False
    ids = set(column(rows, head))
    named = set(column(rows, twins[0]) + column(rows, twins[1]))
    if any(map(is_word, ids)):
        return ids.isdisjoint(named) and headers.is_serial(names[head])
    if not headers.is_nomination(headers.key(names[twins[0]])):
        return not headers.names_a_node_column(names[head]) or headers.is_serial(names[head])
    if max(whole(name) or 0 for name in named) >= 0.8 * max(whole(id_) or 0 for id_ in ids):
        return False
    raise ambiguous(
        reading,
        f"{quoted(names[head])} may number the respondents, or the edges.",
        as_format("adjlist", "for respondents"),
        as_ends(*twins, names),
    )


def by_cell(table: Table, start: int, reading: Reading) -> ListLayout | None:
    """The layout, if each row's neighbours are listed in one cell."""
    rows = table.cells(start)
    width, header = widest(rows), reading.options.header
    names = rows[0] if header is not False and len(rows) > 1 else []
    body = rows[bool(names) :]
    named = named_ends(names, body, width, reading)
    first = int(width > 2 and not rows[0][0]) + count_leading(body, range(width))
    found = width > 1 and listing_column(names, body, named or (first, first + 1), named is None)
    if not found:
        return None
    if header is None:
        text = "\n".join(cell for cells in body for cell in cells)
        own = [cell for at in (found.head, found.column) for cell in rows[0][at : at + 1]]
        fresh = all(re.fullmatch(r"[^\W\d]\D*", cell) and cell not in text for cell in own)
        header = has_header(rows) or (fresh and not found.separator.search(own[-1]))
        header = header and not any(cell[-1:] in ("]", ")", "}") for cell in own)
    if not header and width > 2 and named is None and found.column == 1:
        return None  # the later cells are neighbours too
    note_titles(table, start, reading)
    relations = {"": (found.column,)}
    blanks = frozenset(("NA", "nan", "None", "none", "-")) - set(column(body, found.head))
    return ListLayout("adjlist", start + header, found.head, relations, found.separator, blanks)

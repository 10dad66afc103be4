"""Tables that go with a network, of its nodes or of its pairs, as rows of cells."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from wgraph.core.networks.network import Network
from wgraph.formats.files.decoding import as_utf8
from wgraph.formats.files.unpacking import read_path, read_stream, unpack
from wgraph.formats.naming import tidy
from wgraph.formats.numerals import is_word
from wgraph.formats.reading import TABLE_FORMATS, Options, Reading
from wgraph.formats.tables.cell_kinds import are_serial
from wgraph.formats.tables.headers import is_known, key
from wgraph.formats.tables.splitting import text_table
from wgraph.formats.tables.table import Table, column, filled
from wgraph.formats.tables.workbooks import is_workbook, sheets
from wgraph.formats.ties import LIST_SIDES, MATRIX_SIDES, SIDE_PREFIX

_MOST_TITLES, _LIKE_ROWS = 12, 200
_ROLES = "source", "target"


def open_file(path: str | os.PathLike[str], encoding: str | None) -> tuple[bytes, Reading]:
    reading = Reading(os.fspath(path), Options(encoding=encoding))
    piped = reading.label == "-"
    data = read_stream(sys.stdin.buffer, reading) if piped else read_path(Path(path), reading)
    return unpack(data, reading).data, reading


def tables_in(data: bytes, reading: Reading) -> list[Table]:
    """A workbook's sheets, or the one table of a text file."""
    if is_workbook(data, reading):
        return list(sheets(data, reading).values())
    return [text_table(as_utf8(data, reading), reading)]


def header_and_body(table: Table, names: Collection[str]) -> tuple[list[str], int]:
    """The headings, which are empty if there are none, and the row where the data begin.

    Titles above the table are narrower than it is, and name no node.
    """
    rows = table.cells()
    widths = sorted(len(filled(cells)) for cells in rows[:50])
    least = min(widths[len(widths) // 2], 2) if widths else 0
    for at, cells in enumerate(rows[:_MOST_TITLES]):
        if sum(map(bool, cells)) >= least or (len(cells) > 1 and not cells[0]):
            return _headed(rows, at, names)
    return _headed(rows, 0, names) if rows else ([], 0)


def _headed(rows: Sequence[list[str]], at: int, names: Collection[str]) -> tuple[list[str], int]:
    first = list(rows[at])
    if at + 1 < len(rows) and {len(cells) for cells in rows[at + 1 :]} == {len(first) + 1}:
        return ["", *first], at + 1  # R writes no heading over its row names
    if _is_data(first, rows[at + 1 :], names):
        return [], at
    if at + 2 < min(len(rows), _MOST_TITLES) and not _is_data(rows[at + 1], rows[at + 2 :], names):
        own, below = ({cell for cell in cells if cell} for cells in rows[at : at + 2])
        is_node = any(tidy(cell) in names for cell in below if is_word(cell))
        if len(below) > len(own) and all(map(is_word, below)) and not is_node:  # under a band
            lower, start = _headed(rows, at + 1, names)
            return [x or "".join(first[k : k + 1]) for k, x in enumerate(lower)], start
    return first, at + 1


def _is_data(cells: list[str], below: Sequence[list[str]], names: Collection[str]) -> bool:
    """Whether a row names a node, or else is like the rows below it and unlike any header."""
    if tidy(cells[0]) in names:
        return True
    if not cells[0] or are_serial(cells) or not below:
        return False
    columns = [column(below[:_LIKE_ROWS], at) for at in range(len(cells))]
    is_again = [is_word(cell) and cell in own for cell, own in zip(cells, columns, strict=True)]
    if any(is_known(cell) and not again for cell, again in zip(cells, is_again, strict=True)):
        return False
    numeric = [at for at, own in enumerate(columns) if own and not any(map(is_word, own))]
    if any(is_word(cells[at]) for at in numeric):
        return False
    is_dated = all(re.fullmatch(r"(19|20)\d\d", cells[at]) for at in numeric)
    is_across = len(cells) > 3 and 2 * sum(cell in names for cell in set(cells)) > len(cells)
    return any(is_again) or not (is_dated or is_across or are_serial(cells[1:]))


def bare_names(names: Sequence[str]) -> tuple[dict[str, int], dict[str, int]] | None:
    """For the file's first side and its second, each node by its name less the side's prefix."""
    sides: tuple[dict[str, int], dict[str, int]] = {}, {}
    for at, name in enumerate(names):
        if found := SIDE_PREFIX.match(name):
            sides[found[1] in (MATRIX_SIDES[1], LIST_SIDES[1])][tidy(name[found.end() :])] = at
    return sides if all(sides) else None


def has_order(names: Sequence[str], format: str | None, detected: Mapping[str, object]) -> bool:
    """Whether these nodes stand in an order that the user chose. A list sorts them by name."""
    is_list = format in (*TABLE_FORMATS, "xlsx", "pandas") and "row_labels" not in detected
    return not is_list or are_serial(names)


def side_named(heading: str, detected: Mapping[str, object]) -> int | None:
    """0 or 1, if this heading is that of the network's first or second column of nodes."""

    def stem(name: object) -> str:
        return re.sub(r"s?(id|no|nr|name)?$", "", key(str(name)))

    found = [k for k, role in enumerate(_ROLES) if stem(detected.get(role, "")) == stem(heading)]
    is_named = stem(heading) and not re.fullmatch(r"column \d+", heading)
    return found[0] if len(found) == 1 and is_named else None


def by_column(network: Network, headings: Sequence[str] = ()) -> list[dict[str, int]]:
    """The nodes by name, for the first and the second column of a table of pairs.

    Where two sides share names, each column has its own side's: in order, unless headed otherwise.
    """
    names = network.node_names
    position = {tidy(name): at for at, name in enumerate(names)}
    position |= {name: at for at, name in enumerate(names)}
    if (sides := bare_names(names)) is None:
        return [position, position]
    said = [side_named(heading, network.provenance.detected) for heading in headings]
    return [own | position for own in (sides[::-1] if said == [1, 0] else sides)]


def distinct_headings(headings: Sequence[str], width: int) -> list[str]:
    """A name for each column, with its position where it has none or shares one."""
    named: list[str] = []
    for at in range(width):
        name = tidy(headings[at]) if at < len(headings) else ""
        name = name or f"column {at + 1}"
        while name in named:
            name += f" ({at + 1})"
        named.append(name)
    return named

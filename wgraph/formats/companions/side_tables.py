"""Tables that go with a network, of its nodes or of its pairs, as rows of cells."""

from __future__ import annotations

import os
import sys
from collections.abc import Collection, Sequence
from pathlib import Path

from wgraph.formats.files.decoding import as_utf8
from wgraph.formats.files.unpacking import read_path, read_stream, unpack
from wgraph.formats.naming import tidy
from wgraph.formats.reading import Options, Reading
from wgraph.formats.tables.splitting import text_table
from wgraph.formats.tables.table import Table, filled
from wgraph.formats.tables.workbooks import is_workbook, sheets

_MOST_TITLES = 12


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
    return ([], at) if tidy(first[0]) in names else (first, at + 1)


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

"""Excel and OpenDocument workbooks, whose sheets are tables."""

from __future__ import annotations

import io
import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from wgraph.core.runtime.errors import InputError
from wgraph.formats.files.unpacking import decoding_errors, zip_kind
from wgraph.formats.numerals import whole
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables import read_table
from wgraph.formats.tables.edge_layout import EdgeLayout
from wgraph.formats.tables.extent import count_titles, without_notes
from wgraph.formats.tables.headers import is_attribute
from wgraph.formats.tables.layout import find_layout
from wgraph.formats.tables.matrix_layout import MatrixLayout, by_labels
from wgraph.formats.tables.sheet_limits import OLD_EXCEL, check_sheets
from wgraph.formats.tables.table import Table, cell_text, column, widest
from wgraph.formats.ties import Ties

_EDGE_SHEET = re.compile(r"edge|link|(?<![a-z])ties|interaction|adjacency|matrix", re.IGNORECASE)
_OTHER_SHEET = re.compile(
    r"node|vert|attribute|read ?me|note|info|about|legend|codebook|meta", re.IGNORECASE
)
# How clearly a sheet holds a network. Its name moves it up or down by more than one step.
_NO_TABLE, _A_ROW_PER_NODE, _PAIRS, _DECLARED = -9, 1, 2, 3
_BY_NAME = 1.5


def is_workbook(data: bytes, reading: Reading) -> bool:
    return data.startswith(OLD_EXCEL) or zip_kind(data, reading) == "workbook"


def sheets(data: bytes, reading: Reading) -> dict[str, Table]:
    """The sheets that are not empty, by name, or only the one that --sheet asks for."""
    from python_calamine import CalamineWorkbook

    tables, asked = {}, reading.options.sheet
    with decoding_errors("workbook", reading):
        check_sheets(data, reading)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if asked is None else [_named(asked, book.sheet_names, reading)]
        for name in names:
            sheet = book.get_sheet_by_name(name)
            lines = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
            rows = [
                (line, cells)
                for line, values in lines
                if values.count("") < len(values) and any(cells := list(map(cell_text, values)))
            ]
            if rows:
                tables[name] = Table(partial(iter, rows))
    if not tables:
        raise reading.error(f"the {'workbook' if asked is None else 'sheet'} is empty.")
    return tables


def _named(asked: str | int, names: Collection[str], reading: Reading) -> str:
    """The sheet that the user means by a name, or by a position counted from 1."""
    if asked in names:
        return str(asked)
    by_name = {name.strip().casefold(): name for name in names} if isinstance(asked, str) else {}
    by_place = dict(enumerate(names, 1))
    found = by_name.get(str(asked).strip().casefold()) or by_place.get(whole(str(asked)) or 0)
    if found is None:
        raise reading.error(
            f"--sheet {quoted(asked)} is no sheet. They are {some(names, 12)}, "
            f"or 1 to {len(names)}."
        )
    return found


def read_workbook(data: bytes, reading: Reading) -> Ties:
    """Read the sheet that most clearly holds a network; of equals, the first."""
    tables = sheets(data, reading)
    name, *others = tables
    if others:
        name, *others = sorted(tables, key=lambda n: -_rank(n, tables[n], reading))
        reading.note(
            f"Read the sheet {quoted(name)}, and not {some(others)}. --sheet picks another."
        )
    own = replace(reading, label=f"{reading.label}, sheet {quoted(name)}")
    try:
        ties = read_table(tables[name], own)
    except InputError as error:
        rest = f" --sheet picks another sheet ({some(others)})." if others else ""
        raise InputError(f"{error}{rest}") from None
    reading.format = "xlsx"
    reading.detected |= {"sheet": name, "layout": own.format}
    return ties


def _rank(name: str, table: Table, reading: Reading) -> float:
    named = bool(_EDGE_SHEET.search(name)) - bool(_OTHER_SHEET.search(name))
    trial = Reading(name, replace(reading.options, format=None))
    return _content_rank(without_notes(table, trial), trial) + _BY_NAME * named


def _content_rank(table: Table, trial: Reading) -> float:
    rows = table.cells(count_titles(table))
    if widest(rows) < 2:
        return _NO_TABLE
    try:
        layout = find_layout(table, trial)
    except InputError:
        layout = None
    if isinstance(layout, EdgeLayout) and not layout.guessed:
        return _DECLARED
    if isinstance(layout, MatrixLayout):
        if by_labels(table, trial):
            return _DECLARED
        return _A_ROW_PER_NODE if any(map(is_attribute, rows[0][1:])) else _PAIRS
    if layout is not None and not isinstance(layout, EdgeLayout):
        return _DECLARED if layout.relations else _PAIRS
    first = column(rows, layout.source if layout else 0)
    if len(set(first)) < len(first):
        return _PAIRS
    second = column(rows, layout.target if layout else 1)
    return _A_ROW_PER_NODE + len(set(first) & set(second)) / (len(first) + 1)

"""Excel and OpenDocument workbooks, whose sheets are tables."""

from __future__ import annotations

import copy
import io
import re
from functools import partial

from wgraph.core.errors import InputError
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables import read_table
from wgraph.formats.tables.sheet_limits import OLD_EXCEL, check_sheets
from wgraph.formats.tables.table import Table, cell_text
from wgraph.formats.ties import Ties
from wgraph.formats.unpacking import decoding_errors, zip_kind

_EDGE_SHEET = re.compile(r"edge|link|ties|interaction|adjacency|matrix", re.IGNORECASE)
_OTHER_SHEET = re.compile(r"node|vert|attribute|read ?me|note|info|about|legend", re.IGNORECASE)


def is_workbook(data: bytes, reading: Reading) -> bool:
    return data.startswith(OLD_EXCEL) or zip_kind(data, reading) == "workbook"


def sheets(data: bytes, reading: Reading) -> dict[str, Table]:
    """The sheets that are not empty, by name."""
    from python_calamine import CalamineWorkbook

    tables = {}
    with decoding_errors("workbook", reading):
        check_sheets(data, reading)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            lines = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
            rows = [(line, [cell_text(value) for value in values]) for line, values in lines]
            if rows := [row for row in rows if any(row[1])]:
                tables[name] = Table(partial(iter, rows))
    if not tables:
        raise reading.error("the workbook is empty.")
    return tables


def read_workbook(data: bytes, reading: Reading) -> Ties:
    """Read the first sheet that holds a network. One named for edges goes first."""
    tables = sheets(data, reading)
    names = sorted(tables, key=lambda n: (not _EDGE_SHEET.search(n), bool(_OTHER_SHEET.search(n))))
    errors = []
    for name in names:
        attempt = copy.deepcopy(reading)
        attempt.label = f"{reading.label}, sheet {quoted(name)}"
        try:
            ties = read_table(tables[name], attempt)
        except InputError as error:
            errors.append(error)
            if max(len(cells) for cells in tables[name].cells()) > 1:
                break  # a table with a fault, and not a cover sheet
            continue
        reading.format, reading.notes = "xlsx", attempt.notes
        reading.detected = attempt.detected | {"sheet": name, "layout": attempt.format}
        if others := [other for other in tables if other != name]:
            reading.note(f"Read the sheet {quoted(name)}, and not {some(others)}.")
        return ties
    raise errors[-1]

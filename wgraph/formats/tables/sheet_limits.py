"""How far a workbook's sheets reach, found before the workbook library is given the file.

That library holds each sheet as a dense rectangle, and ends the process if it cannot allocate one.
A single stray cell in a far corner of a small file is enough.
"""

from __future__ import annotations

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO
from xml.parsers import expat

import numpy as np

from wgraph.core.runtime.errors import LimitError
from wgraph.formats import limits
from wgraph.formats.files.unpacking import open_zip
from wgraph.formats.reading import Reading

#: How an .xls file begins. Other workbooks are zip archives.
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# What the library takes for a cell of the rectangle, and more for one that is filled.
_BYTES_PER_CELL, _BYTES_PER_VALUE = 64, 128
# A sheet this large and this empty holds no table: even a matrix of blanks has its labels.
_LARGE, _CELLS_PER_VALUE = 5_000_000, 5000
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]{1,7})([0-9]{1,10})["'][^>]*(?<!/)>""")
# Types of record, from [MS-XLS] and [MS-XLSB].
_XLS_SHEET, _XLS_NUMBERS = 0x809, 0xBD
_XLS_CELLS = (0x6, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E)
_XLSB_ROW, _XLSB_CELLS = 0, range(2, 12)
_XLSB_RECORD = re.compile(rb"([\x80-\xff]?[\x00-\x7f])([\x80-\xff]{0,3}[\x00-\x7f])")


@dataclass
class _Reach:
    """A sheet's last row and column with a value, counted from 1, and its number of values."""

    height: int = 0
    width: int = 0
    n_values: int = 0

    def add(self, row: int, column: int, count: int = 1) -> None:
        self.height, self.width = max(self.height, row), max(self.width, column)
        self.n_values += count

    def corner(self) -> str:
        letters, column = "", self.width
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.height}"


def check_sheets(data: bytes, reading: Reading) -> None:
    """Raise LimitError for a sheet that reaches too far, and MemoryError if there is no room."""
    needed = 0
    for reach in _reaches(data, reading):
        n_cells = reach.height * reach.width
        limit = min(limits.MAX_SHEET_CELLS, max(_LARGE, _CELLS_PER_VALUE * reach.n_values))
        if n_cells > limit:
            raise LimitError(
                f"{reading.label}: a sheet reaches cell {reach.corner()}, past the limit of "
                f"{limit:,} cells. Clear stray cells, or save it as CSV."
            )
        needed += _BYTES_PER_CELL * n_cells + _BYTES_PER_VALUE * reach.n_values
    np.empty(needed, np.uint8)  # never touched, so it costs nothing, and it fails with an exception


def _reaches(data: bytes, reading: Reading) -> Iterator[_Reach]:
    if data.startswith(OLD_EXCEL):
        yield from _xls(data, reading)
        return
    archive = open_zip(data, reading)
    for name in archive.namelist():
        if name == "content.xml":
            yield from _ods(archive.open(name))
        elif re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            yield _xlsx(archive.read(name))
        elif re.fullmatch(r"xl/worksheets/[^/]+\.bin", name):
            yield _xlsb(archive.read(name))


def _xlsx(sheet: bytes) -> _Reach:
    letters, height, n_values = set(), 0, 0
    for cell in _XLSX_CELL.finditer(sheet):
        letters.add(cell[1])
        height, n_values = max(height, int(cell[2])), n_values + 1
    last = max(letters, key=lambda column: (len(column), column), default=b"")
    width = sum((letter - ord("A") + 1) * 26**at for at, letter in enumerate(last[::-1]))
    return _Reach(height, width, n_values)


def _ods(content: IO[bytes]) -> list[_Reach]:
    """A row or a cell may stand for many. Empty ones pad most sheets to their very end."""
    reaches: list[_Reach] = []
    row = column = n_rows = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, n_rows
        if tag in ("table:table-cell", "table:covered-table-cell"):
            n_columns = int(attributes.get("table:number-columns-repeated", 1))
            column += n_columns
            if "table:formula" in attributes or "value" in "".join(attributes):
                reaches[-1].add(row, column, n_rows * n_columns)
        elif tag == "table:table-row":
            n_rows = int(attributes.get("table:number-rows-repeated", 1))
            row, column = row + n_rows, 0
        elif tag == "table:table":
            reaches.append(_Reach())
            row = 0

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(content)
    return reaches


def _xls(data: bytes, reading: Reading) -> list[_Reach]:
    from olefile import OleFileIO

    with OleFileIO(io.BytesIO(data)) as container:
        name = next(filter(container.exists, ("Workbook", "Book")), None)
        if name is None:
            raise reading.error("this Office file is no workbook, or is locked with a password.")
        stream = container.openstream(name).read()
    reaches, at = [_Reach()], 0
    while at + 8 <= len(stream):
        kind, size, row, column = struct.unpack_from("<4H", stream, at)
        if kind == _XLS_SHEET:
            reaches.append(_Reach())
        elif kind in _XLS_CELLS or kind == _XLS_NUMBERS:
            count = (size - 6) // 6 if kind == _XLS_NUMBERS else 1
            reaches[-1].add(row + 1, column + count, count)
        at += 4 + size
    return reaches


def _xlsb(sheet: bytes) -> _Reach:
    reach, row, at = _Reach(), 0, 0
    while record := _XLSB_RECORD.match(sheet, at):
        kind, size = (
            sum((byte & 0x7F) << 7 * place for place, byte in enumerate(field))
            for field in record.groups()
        )
        position = int.from_bytes(sheet[record.end() : record.end() + 4], "little") + 1
        if kind == _XLSB_ROW:
            row = position
        elif kind in _XLSB_CELLS:
            reach.add(row, position)
        at = record.end() + size
    return reach

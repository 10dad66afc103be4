"""Workbooks of each kind, from sheets given as {(row, column): value}, counted from 1."""

import io
import struct
import zipfile

import openpyxl
import xlwt


def cells(text):
    """Comma-separated text, placed from B2 on."""
    return {
        (row, column): float(cell) if cell.replace(".", "", 1).isdigit() else cell
        for row, line in enumerate(text.splitlines(), 2)
        for column, cell in enumerate(line.split(","), 2)
        if cell
    }


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def archived(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, values in sheets.items():
        sheet = book.create_sheet(name)
        for (row, column), value in values.items():
            sheet.cell(row, column, value)
    return saved(book)


def xls(sheets):
    book = xlwt.Workbook()
    for name, values in sheets.items():
        sheet = book.add_sheet(name)
        for (row, column), value in values.items():
            sheet.write(row - 1, column - 1, value)
    return saved(book)


def _ods_gap(kind, count):
    tag, inner = ("row", "<table:table-cell/>") if kind == "rows" else ("cell", "")
    repeated = f'<table:table-{tag} table:number-{kind}-repeated="{count}">'
    return f"{repeated}{inner}</table:table-{tag}>" if count else ""


def _ods_row(values):
    parts, last = [], 0
    for column, value in sorted(values.items()):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        cell = f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p>"
        parts += [_ods_gap("columns", column - last - 1), cell, "</table:table-cell>"]
        last = column
    return f"<table:table-row>{''.join(parts)}{_ods_gap('columns', 16384 - last)}</table:table-row>"


def ods(sheets):
    """As LibreOffice writes it, with empty cells and rows up to the end of the sheet."""
    parts = []
    for name, values in sheets.items():
        parts.append(f'<table:table table:name="{name}">')
        last = 0
        for row in sorted({row for row, _ in values}):
            own = {column: value for (at, column), value in values.items() if at == row}
            parts += [_ods_gap("rows", row - last - 1), _ods_row(own)]
            last = row
        parts += [_ods_gap("rows", 2**20 - last), "</table:table>"]
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = f"<office:body><office:spreadsheet>{''.join(parts)}</office:spreadsheet></office:body>"
    return archived(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def xlsb_cells(values):
    """Only the records of a binary workbook's rows and numbers."""
    records = b"".join(
        struct.pack("<BBI13x", 0, 17, row - 1) + struct.pack("<BBI4xd", 5, 16, column - 1, value)
        for (row, column), value in values.items()
    )
    return archived({"xl/workbook.bin": b"", "xl/worksheets/sheet1.bin": records})


def workbook(kind=xlsx, **sheets):
    return kind({name: cells(text) for name, text in sheets.items()})

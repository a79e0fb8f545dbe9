"""Streamed CSV and xlsx files in which no cell becomes a formula."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from typing import Any

CHUNK = 64 * 1024
FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
FORMULA_STARTS = frozenset("'=+-@ \t\r\n")
NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

OFFICE = "http://schemas.openxmlformats.org"
SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
RELATION = (
    f'<Relationships xmlns="{OFFICE}/package/2006/relationships"><Relationship Id="rId1" '
    f'Type="{OFFICE}/officeDocument/2006/relationships/%s" Target="%s"/></Relationships>'
)
XLSX_PARTS = {
    "[Content_Types].xml": (
        f'<Types xmlns="{OFFICE}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        f'<Override PartName="/xl/workbook.xml" ContentType="{SHEET_TYPE}.sheet.main+xml"/>'
        f'<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{SHEET_TYPE}.worksheet+xml"/></Types>'
    ),
    "_rels/.rels": RELATION % ("officeDocument", "xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels": RELATION % ("worksheet", "worksheets/sheet1.xml"),
    "xl/workbook.xml": (
        f'<workbook xmlns="{OFFICE}/spreadsheetml/2006/main" xmlns:r="{OFFICE}/officeDocument/2006/relationships">'
        '<sheets><sheet name="Skoufas" sheetId="1" r:id="rId1"/></sheets></workbook>'
    ),
}
SHEET_START = (
    f'<worksheet xmlns="{OFFICE}/spreadsheetml/2006/main"><sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
    '<sheetFormatPr defaultColWidth="20" defaultRowHeight="15"/><sheetData>'
)


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run, and before text that looks guarded already."""
    return "'" + text if FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def write_csv(rows: Iterable[Sequence[Any]], *, bom: bool = True) -> Iterator[bytes]:
    """UTF-8 CSV. None is an empty cell. Excel needs the byte-order mark; scripts and Koha are better off without."""
    buffer = io.StringIO()
    buffer.write("\ufeff" if bom else "")
    writer = csv.writer(buffer)
    for row in rows:
        writer.writerow([guard(c) if c and isinstance(c, str) and c[0] in FORMULA_STARTS else c for c in row])
        if buffer.tell() > CHUNK:
            yield buffer.getvalue().encode("utf-8", "replace")
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode("utf-8", "replace")


class _Pipe:
    """Takes what zipfile writes, so that it can be sent on at once."""

    def __init__(self) -> None:
        self.waiting = bytearray()

    def write(self, data: bytes) -> int:
        self.waiting += data
        return len(data)

    def flush(self) -> None:
        """Nothing is held back but what `take` hands over."""

    def take(self) -> bytes:
        data, self.waiting = bytes(self.waiting), bytearray()
        return data


def write_xlsx(rows: Iterable[Sequence[Any]]) -> Iterator[bytes]:
    """One sheet; the same rows give the same bytes. openpyxl would send nothing until the last row was written."""
    pipe: Any = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, xml in XLSX_PARTS.items():
            archive.writestr(zipfile.ZipInfo(name), xml)
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            sheet.write(SHEET_START.encode())
            for number, row in enumerate(rows, 1):
                cells = [_xlsx_cell(i, number, cell) for i, cell in enumerate(row) if cell != "" and cell is not None]
                sheet.write(f'<row r="{number}">{"".join(cells)}</row>'.encode())
                if len(pipe.waiting) > CHUNK:
                    yield pipe.take()
            sheet.write(b"</sheetData></worksheet>")
    yield pipe.take()


def _xlsx_cell(column: int, row: int, value: Any) -> str:
    if type(value) in (int, Decimal):
        return f'<c r="{_letters(column)}{row}"><v>{value}</v></c>'
    text = str(value)
    if text.startswith("'"):  # a text cell is never run, so only what `unguard` would change needs the guard
        text = guard(text)
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    text = NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    return f'<c r="{_letters(column)}{row}" t="str"><v xml:space="preserve">{text}</v></c>'


@cache
def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)

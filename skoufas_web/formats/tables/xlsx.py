"""The sheets of a workbook that is a zip: xlsx, and by way of `apart`, ods and xlsb."""

import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time
from pathlib import Path
from typing import IO, Any

from skoufas_web import limits
from skoufas_web.formats.media import wrong_files
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.table import Table, check_size
from skoufas_web.formats.tables import apart
from skoufas_web.formats.tables.choosing import HiddenSheet
from skoufas_web.formats.tables.packed import Packed, clean
from skoufas_web.formats.tables.sheets import unguard
from skoufas_web.messages import Refusal

ESCAPE = re.compile(r"_x((?![dD][89a-fA-F])[0-9A-Fa-f]{4})_")
LONGEST_TEXT = 10 * limits.CELL_CHARACTERS  # in bytes of XML, where a character may take ten
WIDEST_ROW = 2 * 16_384  # Excel's own limit, with room to spare

warnings.filterwarnings("ignore", module="openpyxl")  # about styles and features that we do not read


def read_tables(path: Path, options: ReadOptions) -> Mapping[str, Table | Refusal]:
    try:
        with path.open("rb") as file:
            archive = zipfile.ZipFile(file)
            _check_archive(archive)
            if "xl/workbook.xml" not in archive.namelist():
                return apart.read_tables("workbook", path, options)
            return _read_workbook(file, options)
    except (Refusal, MemoryError):
        raise
    except Exception as error:  # openpyxl, zipfile and the XML parser have no common error for a damaged file
        raise Refusal(
            "The file is a damaged or incomplete xlsx or zip file (%(detail)s). Save it again.",
            code="damaged",
            detail=str(error).partition("\n")[0][:100] or type(error).__name__,
        ) from error


def _check_archive(archive: zipfile.ZipFile) -> None:
    """Refuse what would fill the memory, before openpyxl sees it."""
    names = archive.namelist()
    if "word/document.xml" in names:
        raise wrong_files.document()
    if not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(names):
        raise Refusal("This is an archive inside an archive. Unpack it first.", code="wrong_file")
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        raise Refusal(
            "The file unpacks to more than %(limit)s MB.",
            code="too_large",
            limit=limits.UNPACKED_BYTES // limits.MEGABYTE,
        )
    for name in names:
        if name.endswith((".xml", ".rels")):
            with archive.open(name) as part:
                _check_part(part)


def _check_part(part: IO[bytes]) -> None:
    cells = 0
    while chunk := part.read(LONGEST_TEXT):
        if b"<!DOCTYPE" in chunk:
            raise Refusal("The file declares XML entities, which no spreadsheet does.", code="damaged")
        if len(chunk) == LONGEST_TEXT and b"<" not in chunk:
            raise Refusal(
                "The file has a cell of more than %(limit)s characters.", code="too_large", limit=limits.CELL_CHARACTERS
            )
        _, row_start, rest = chunk.rpartition(b"<row")
        cells = (0 if row_start else cells) + sum(map(rest.count, (b"<c ", b"<c>", b"<c/")))
        if cells > WIDEST_ROW:
            raise Refusal("The file has a row of more than %(limit)s columns.", code="too_large", limit=limits.COLUMNS)


def _read_workbook(file: IO[bytes], options: ReadOptions) -> dict[str, Table | Refusal]:
    import openpyxl

    workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    tables: dict[str, Table | Refusal] = {}
    for sheet in workbook.worksheets:
        try:
            if table := Packed(_rows(sheet)).sheet(options):
                tables[sheet.title] = table if sheet.sheet_state == "visible" else HiddenSheet(**vars(table))
        except Refusal as refusal:  # past a limit, which the other sheets need not be
            tables[sheet.title] = refusal
    return tables


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state a wrong size
    empty_rows = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = ["" if cell.value is None else _text(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if not cells and number < 2 * limits.ROWS:  # formatted but empty rows at the end are no rows
            empty_rows += 1
            continue
        check_size(number, cells)
        yield from ([] for _ in range(empty_rows))
        empty_rows = 0
        yield cells


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        text = ESCAPE.sub(lambda match: chr(int(match[1], 16)), value) if "_x" in value else value
        return unguard(clean(text)).strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        shown = cell.number_format or ""
        return str(int(value)).zfill(len(shown) if set(shown) == {"0"} else 0)  # 42 shown as 0042 is a barcode
    return f"{value:.15g}" if isinstance(value, float) else str(value)

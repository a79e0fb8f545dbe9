"""The process that `apart` starts: `apart_worker.py KIND FILE MOST_BYTES`. It imports nothing of Skoufas.

It writes a line for each row, with NUL between the cells. A table starts with a line of HEADING, its name, the number
of rows that it claims to have, and its columns.
"""

import struct
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Any
from urllib.parse import quote

HEADING, LINE_BREAK = b"\x02", b"\x01"
DAMAGED, TOO_MUCH = 3, 4
MEMORY = 1200 * 1024 * 1024

Tables = Iterator[tuple[list[Any], Iterable[Sequence[Any]]]]


def workbook(path: Path) -> Tables:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and (sheet := book.get_sheet_by_name(about.name)).start:
            yield [about.name, ""], sheet.iter_rows()


def sqlite(path: Path) -> Tables:
    """Only stored columns of plain tables are selected, so no view, trigger, module or expression of the file runs."""
    import sqlite3

    in_use = Path(f"{path}-wal").exists()  # its last changes are then in that file
    escaped = quote(bytes(path), safe="")  # SQLite refuses the usual URI of a path on a Windows share
    database = sqlite3.connect(f"file:{escaped}?mode=ro&immutable={int(not in_use)}", uri=True)
    database.text_factory = lambda stored: stored.decode("utf-8", "surrogateescape")
    database.executescript("PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON; PRAGMA query_only = ON")
    plain = "type = 'table' AND rootpage > 0 AND sql LIKE 'CREATE TABLE%' AND name NOT LIKE 'sqlite!_%' ESCAPE '!'"
    for (name,) in database.execute(f"SELECT name FROM sqlite_master WHERE {plain}").fetchall():
        described = database.execute(f"PRAGMA table_xinfo({_quoted(name)})")
        columns = [column[1] for column in described if column[6] in (0, 3)]
        select = f"SELECT {', '.join(map(_quoted, columns))} FROM {_quoted(name)} NOT INDEXED"
        yield [name, "", *columns], database.execute(select)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def access(path: Path) -> Tables:
    from access_parser import access_parser as library

    library.parse_type = _access_values(library.parse_type)
    library.numeric_to_string = _access_decimal
    library.AccessParser.parse_msys_table = lambda _: {}  # how values are to be shown
    database = library.AccessParser(str(path))
    if len(database.db_data) % database.page_size:
        raise ValueError("cut short")
    for name in database.catalog:
        if not name.startswith(("MSys", "f_", "~")):
            table = database.get_table(name)
            columns = [column for _, column in sorted(table.columns.items())]
            names = [column.col_name_str for column in columns]
            yield [name, table.table_header.number_of_rows, *names], _access_rows(table, columns)


def _access_rows(table: Any, columns: list[Any]) -> list[list[Any]]:
    """The library gathers each column by itself, so that one bad row would put all later ones out of step."""
    rows = []
    parse_row, parse_fixed = table._parse_row, table._parse_fixed_length_data

    def one_row(record: bytes) -> None:
        table.parsed_table.clear()
        parse_row(record)
        if all(table.parsed_table[column.col_name_str] for column in columns):
            rows.append([_access_cell(column, table.parsed_table[column.col_name_str][0]) for column in columns])

    table._parse_row = one_row
    table._parse_fixed_length_data = lambda row, c, nulls: parse_fixed(row[: c.fixed_offset + c.length], c, nulls)
    table.parse()
    return rows


def _access_cell(column: Any, value: Any) -> Any:
    if column.type == 16 and isinstance(value, bytes):
        return _access_decimal(value, column.various.scale)
    if column.type == 8 and value:
        return "" if value.startswith("(") else value.partition(".")[0].removesuffix(" 00:00:00")
    return value


def _access_decimal(stored: bytes, scale: int) -> str:
    negative, *parts = struct.unpack("<B4I", stored)
    number = Decimal(sum(part << shift for part, shift in zip(parts, (96, 64, 32, 0), strict=True))).scaleb(-scale)
    return f"{-number if negative else number:f}"


def _access_values(parse: Callable[..., Any]) -> Callable[..., Any]:
    """The library reads money as ten thousand times too much, and packed text as if it were all Latin."""

    def value(kind: int, stored: bytes, length: int | None = None, version: int = 3, props: Any = None) -> Any:
        if kind == 10:
            return access_text(stored) if version > 3 else stored.decode("ascii", "surrogateescape")
        parsed = parse(kind, stored, length, version)
        return parsed / 10_000 if kind == 5 else float(f"{parsed:.7g}") if kind == 6 else parsed

    return value


def access_text(stored: bytes) -> str:
    """UTF-16, or after FF FE a text in which each NUL switches between one byte to a letter and two."""
    if not stored.startswith(b"\xff\xfe"):
        return stored.decode("utf-16-le", "replace")
    wide, at, width = bytearray(), 2, 1
    while at < len(stored):
        if stored[at] == 0:
            at, width = at + 1, 3 - width
        else:
            wide += stored[at : at + width].ljust(2, b"\0")
            at += width
    return wide.decode("utf-16-le", "replace")


def _text(value: Any) -> str:
    if value is None or isinstance(value, bytes):  # pictures and attachments
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.15g}"  # an ISBN or a barcode stays digits
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _line(values: Iterable[Any]) -> bytes:
    cells = (_text(value).encode("utf-8", "surrogateescape").translate(None, b"\0\1\2") for value in values)
    return b"\0".join(cells).replace(b"\n", LINE_BREAK)


def main(kind: str, path: str, most_bytes: str) -> int:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # a lower limit is set already
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    room, write = int(most_bytes), sys.stdout.buffer.write
    try:
        for heading, rows in {"workbook": workbook, "sqlite": sqlite, "access": access}[kind](Path(path)):
            write(HEADING + _line(heading) + b"\n")
            for row in rows:
                room -= write(_line(row).rstrip(b"\0") + b"\n")
                if room < 0:
                    return TOO_MUCH
    except MemoryError:
        return TOO_MUCH
    except BaseException:  # a panic in Rust is no Exception
        return DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

"""What a file holds, told from its bytes: tables, files of records, and in an archive what cannot be read."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from types import ModuleType

from skoufas_web import limits
from skoufas_web.formats.media import wrong_files
from skoufas_web.formats.opening import redirected
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.table import Table
from skoufas_web.formats.tables import dbf, isis, json_tables
from skoufas_web.formats.tables.mending import flag_bad_bytes, mend
from skoufas_web.formats.values import text
from skoufas_web.messages import Refusal

HEAD_BYTES = 64 * 1024
FILE_READERS = ("marc", "own.jsonl")  # formats that are not tables
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
APART = {b"\xd0\xcf\x11\xe0": "workbook", b"SQLite format 3\0": "sqlite", b"\0\x01\0\0Standard ": "access"}
TABLE_TESTS = (dbf.is_dbf, isis.recognises, json_tables.recognises)
MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|!--|html|table|[\w:]+[^<>,;\t]*>\s*<)", re.IGNORECASE)
CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


@dataclass
class Records:
    """A file that has a reader of its own."""

    reader: ModuleType
    path: Path


Part = Table | Records | Refusal


def module(name: str) -> ModuleType:
    """A reader is loaded when its turn comes, since loading them all takes longer than most imports do."""
    return import_module(f"skoufas_web.formats.{name}")


def parts(path: Path, options: ReadOptions) -> Mapping[str, Part]:
    """By name. The one part of a plain file has none."""
    head = first_bytes(path)
    if refusal := wrong_files.refusal(head):
        raise refusal
    redirected.refuse_garbled(path, head)
    is_table = head.startswith((*ZIP, *APART)) or any(test(head) for test in TABLE_TESTS)
    if not is_table and (reader := next((r for r in map(module, FILE_READERS) if r.recognises(head)), None)):
        return {"": Records(reader, path)}
    if options.encoding:  # MARC has encodings of its own
        options = replace(options, encoding=text.encoding_name(options.encoding))
    tables: Mapping[str, Part]
    if head.startswith(ZIP):
        tables = module("tables.xlsx").read_tables(path, options)
    elif kind := next((kind for start, kind in APART.items() if head.startswith(start)), None):
        tables = module("tables.apart").read_tables(kind, path, options)
    elif dbf.is_dbf(head):
        tables = {"": dbf.read_table(path, options)}
    elif isis.recognises(head):
        tables = {"": isis.read_table(path.read_bytes(), options)}
    elif json_tables.recognises(head):
        tables = json_tables.read_tables(path.read_bytes(), options)
    else:
        tables = _text_tables(path, head, options)
    if not tables:
        raise Refusal("The file is empty.", code="empty")
    return tables


def first_bytes(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError as error:
        raise Refusal(
            "The file %(name)s cannot be opened: %(why)s.", code="unreadable", name=path.name, why=error.strerror
        ) from error
    if size > limits.UPLOAD_BYTES:
        raise Refusal(
            "The file is larger than %(limit)s MB.", code="too_large", limit=limits.UPLOAD_BYTES // limits.MEGABYTE
        )
    if not head:
        raise Refusal("The file is empty.", code="empty")
    return head


def _dump_tables(path: Path, start: str, options: ReadOptions) -> Mapping[str, Table] | None:
    """The tables of a file that starts like an SQL dump."""
    sqldump = module("tables.sqldump")
    return sqldump.read_tables(path.read_bytes(), options) if sqldump.recognises(start) else None


def _text_tables(path: Path, head: bytes, options: ReadOptions) -> Mapping[str, Table]:
    from skoufas_web.formats import koha
    from skoufas_web.formats.tables import delimited

    encoding = text.marked_encoding(head) or options.encoding or text.wide_encoding(head) or ""
    wide = encoding.startswith(("utf-16", "utf-32"))
    start = head.decode(encoding, "replace") if wide else head.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    if (tables := _dump_tables(path, start.removeprefix("\ufeff"), options)) is not None:
        return tables
    if not wide and len(CONTROL_BYTES.findall(head.rstrip(b"\0") or head)) > max(len(head) / 100, 1):
        raise wrong_files.unknown()
    content, encoding, notes = mend(path.read_bytes(), options)
    content = content.rstrip("\0\x1a")  # DOS ends a file with Ctrl-Z
    if MARKUP.match(content, 0, 2000):
        raise Refusal(
            "This is a web page or an XML file that is not MARCXML. If it is a table, save it as xlsx or CSV.",
            code="wrong_file",
        )
    if (nul := content.find("\0")) >= 0:
        line = len(text.LINE_END.findall(content, 0, nul)) + 1
        raise Refusal("Line %(line)s has bytes that are not text. The file is damaged.", code="damaged", line=line)
    table = koha.headerless_table(content, encoding) or delimited.read_table(content, encoding, options.header)
    table.notes += notes
    return {"": flag_bad_bytes(table) if "\ufffd" in content else table}

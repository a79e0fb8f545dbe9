"""The way in for every file: recognise it by its content and hand it to its reader."""

import codecs
import re
from importlib import import_module
from pathlib import Path
from types import ModuleType

from skoufas_web import limits
from skoufas_web.formats.reading import Reading, ReadOptions
from skoufas_web.formats.table import Table
from skoufas_web.formats.tables import dbf
from skoufas_web.formats.values import text
from skoufas_web.messages import N_, Refusal

HEAD_BYTES = 64 * 1024
FILE_READERS = ("marc", "own.jsonl")  # formats that are not tables
TABLE_READERS = (
    ("skoufas", "catalog"),
    ("own.corrections", "corrections"),
    ("own.patron_sheet", "patrons"),
    ("koha", "patrons"),
    ("palm", "catalog"),
)
WRONG_FILES = {
    rb"%PDF-": N_("This is a PDF document. Import a table or a file of records."),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0": N_(
        "This is a picture. Import a table or a file of records."
    ),
    rb"\xd0\xcf\x11\xe0": N_(
        "This is an old Excel or Word file, or one with a password. Save it as xlsx or CSV, without a password."
    ),
    rb"\x1f\x8b|Rar!\x1a|7z\xbc\xaf|BZh[1-9]1AY|\xfd7zXZ": N_("This is a compressed archive. Unpack it first."),
    rb"SQLite format 3\0|\0\x01\0\0Standard (?:Jet|ACE)": N_("This is a database. Export its tables as CSV first."),
    rb"\{\\rtf": N_("This is a text document. Import a table or a file of records."),
}
MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|!--|html|table|[\w:]+[^<>,;\t]*>\s*<)", re.IGNORECASE)
CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def read(path: Path, options: ReadOptions) -> Reading:
    """Raises Refusal for a file that cannot be read, and its subclasses Question and Unmapped for one in doubt."""
    table = open_table(path, options)
    if table is None:
        reading: Reading = _file_readers(_head(path))[0].read(path, options)
    else:
        reading = _read_table(table, options)
    if options.kind not in (None, reading.kind):
        raise Refusal(
            "This file holds another kind of record (%(found)s) than the one asked for (%(kind)s).",
            code="wrong_kind",
            found=reading.kind,
            kind=options.kind,
        )
    return reading


def open_table(path: Path, options: ReadOptions) -> Table | None:
    """The file's rows and columns, or None for a format that is not a table."""
    head = _head(path)
    if options.encoding:
        options.encoding = text.encoding_name(options.encoding)
    for signature, words in WRONG_FILES.items():
        if re.match(signature, head, re.DOTALL):
            raise Refusal(words, code="wrong_file")
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _reader("tables.xlsx").read_table(path)
    if dbf.is_dbf(head):
        return dbf.read_table(path, options)
    return None if _file_readers(head) else _text_table(path, head, options)


def _reader(name: str) -> ModuleType:
    """A reader is loaded when its turn comes, since loading them all takes longer than most imports do."""
    return import_module(f"skoufas_web.formats.{name}")


def _file_readers(head: bytes) -> list[ModuleType]:
    return [reader for reader in map(_reader, FILE_READERS) if reader.recognises(head)]


def _head(path: Path) -> bytes:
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


def _text_table(path: Path, head: bytes, options: ReadOptions) -> Table:
    from skoufas_web.formats import koha
    from skoufas_web.formats.koha import sqldump
    from skoufas_web.formats.tables import delimited

    encoding = text.marked_encoding(head) or options.encoding or text.wide_encoding(head) or ""
    wide = encoding.startswith(("utf-16", "utf-32"))
    if not wide and sqldump.recognises(head.removeprefix(codecs.BOM_UTF8).decode("latin-1")):
        return sqldump.read_bytes(path.read_bytes(), options.encoding)  # its other tables may hold pictures
    if not wide and len(CONTROL_BYTES.findall(head.rstrip(b"\0") or head)) > max(len(head) / 100, 1):
        raise Refusal(
            "This is not a file that Skoufas reads. It reads CSV, xlsx, DBF, MARC, JSON Lines and Koha's SQL dumps.",
            code="wrong_file",
        )
    content, encoding = text.decode(path.read_bytes(), options.encoding)
    content = content.rstrip("\0\x1a")  # DOS ends a file with Ctrl-Z
    if MARKUP.match(content, 0, 2000):
        raise Refusal(
            "This is a web page or an XML file that is not MARCXML. If it is a table, save it as xlsx or CSV.",
            code="wrong_file",
        )
    if sqldump.recognises(content):
        return sqldump.read_table(content, encoding)
    if (nul := content.find("\0")) >= 0:
        line = len(text.LINE_END.findall(content, 0, nul)) + 1
        raise Refusal("Line %(line)s has bytes that are not text. The file is damaged.", code="damaged", line=line)
    return koha.headerless_table(content, encoding) or delimited.read_table(content, encoding)


def _read_table(table: Table, options: ReadOptions) -> Reading:
    reading = _table_reader(table, options).read(table, options)
    if reading.total == 0:
        raise Refusal(
            "The file has no rows below its column names: %(columns)s.", code="empty", columns=", ".join(table.columns)
        )
    return reading


def _table_reader(table: Table, options: ReadOptions) -> ModuleType:
    if options.kind == "corrections":
        return _reader("own.corrections")
    for name, kind in TABLE_READERS:
        if options.mapping is None and options.kind in (None, kind) and _reader(name).recognises(table):
            return _reader(name)
    return _reader("dialects.generic")

"""Any dBASE or FoxPro table, as rows of text.

dbfread reads the header and the binary cells. The rows are cut up here, since it passes over rows with an unusual
flag byte, stops at the first bad cell, and does not notice that a file is cut short.
"""

import re
import struct
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

import dbfread
from dbfread.codepages import codepages

from skoufas_web import limits
from skoufas_web.formats.reading import FindingData, Question, ReadOptions
from skoufas_web.formats.table import Table, TableRow, check_size, name_columns
from skoufas_web.formats.tables.dbf_memo import MemoFile, block_number, find_memo_file
from skoufas_web.formats.values.alphabets import ALPHABETS, EAST_ASIAN
from skoufas_web.formats.values.codepages import reads_worse
from skoufas_web.formats.values.text import doubts, encoding_name, guess_encoding
from skoufas_web.messages import Message, Refusal

VERSIONS = b"\x02\x03\x04\x05\x30\x31\x32\x43\x63\x83\x8b\x8c\x8e\xb3\xcb\xe5\xf5\xfb"
LIVE_FLAGS, DELETED_FLAG = b" \0", ord("*")
TEXT_TYPES = "CNF"  # numbers are kept as written
DEFAULT_CODE_PAGES = {"cp437", "cp850", "cp1252", "cp737", "cp1253"}  # put in the header whatever the text is in
OTHER_SCRIPTS = {*ALPHABETS, *EAST_ASIAN}
SOFT_LINE_END = re.compile(rb" ?\x8d\n")  # where Clipper wrapped a memo
SAMPLE_BYTES = 20_000


def is_dbf(head: bytes) -> bool:
    """Whether a file starts like a DBF: a known version, then a date, which in text would be letters."""
    return len(head) >= 12 and head[0] in VERSIONS and head[2] <= 12 and head[3] <= 31 and head[8:10] != b"\0\0"


def read_table(path: Path, options: ReadOptions) -> Table:
    """The table in a DBF. Its rows are read from the file each time that they are taken."""
    header = _read_header(path)
    notes: list[Message] = []
    has_memos = any(field.type == "M" for field in header.fields)
    memo_path = find_memo_file(path) if has_memos else None
    if has_memos and not memo_path:
        notes.append(Message("The memo file (.dbt or .fpt) is not beside this file, so its long texts are missing."))
    count = _count_rows(path, header.header, notes)
    rows = _Rows(path, header, count, memo_path, "latin-1", header.field_names)
    encoding = _named_encoding(options.encoding) if options.encoding else _detect_encoding(rows, notes)
    notes += doubts(_sample(rows), encoding) if options.encoding else []
    columns = name_columns([name.encode("latin-1").decode(encoding, "replace") for name in header.field_names])
    return Table(columns, replace(rows, encoding=encoding, columns=columns), count, encoding, notes)


def indented_rows(table: Table) -> Iterable[TableRow]:
    """A table's rows, with the spaces that a DBF's cells start with left on."""
    return replace(table.rows, trim=bytes.rstrip) if isinstance(table.rows, _Rows) else table.rows


def _read_header(path: Path) -> dbfread.DBF:
    damaged = Refusal("The header of this DBF file is damaged or cut short.", code="damaged")
    with path.open("rb") as file:
        start = file.read(44)
    if start[:1] in (b"\x04", b"\x8c") and not start[43:].isalpha():  # where the first column's type would be
        raise Refusal(
            "This is a dBASE 7 table, which Skoufas does not read. Save it as dBASE IV or CSV.", code="wrong_file"
        )
    try:
        header = _Header(str(path), encoding="latin-1", ignorecase=False)
    except (ValueError, struct.error) as error:
        raise damaged from error
    sizes = header.header
    if not header.fields or sizes.headerlen <= 32 * (len(header.fields) + 1) or sizes.headerlen > path.stat().st_size:
        raise damaged
    if sizes.recordlen <= sum(field.length for field in header.fields) or sizes.recordlen < 2:
        raise damaged
    if sizes.encryption_flag == 1:
        raise Refusal("This DBF file is encrypted. Save it again without a password.", code="encrypted")
    return header


class _Header(dbfread.DBF):
    def _decode_text(self, data: bytes) -> str:
        """Called for each column's name: the place to stop a damaged list of columns that runs on into the rows."""
        if len(self.fields) >= limits.COLUMNS:
            raise Refusal("The file has more than %(limit)s columns.", code="too_large", limit=limits.COLUMNS)
        return data.decode("latin-1")

    def _get_memofilename(self) -> None:
        """The memo file is found by find_memo_file."""


def _count_rows(path: Path, sizes: Any, notes: list[Message]) -> int:
    """The header's count, and the whole rows after it that a program wrote just before it crashed."""
    count: int = sizes.numrecords
    whole = (path.stat().st_size - sizes.headerlen) // sizes.recordlen
    if whole < count:
        raise Refusal(
            "The file is cut short: it should have %(expected)s rows, but it ends in row %(row)s. Copy it again.",
            code="truncated",
            expected=count,
            row=whole + 1,
        )
    with path.open("rb") as file:
        file.seek(sizes.headerlen + count * sizes.recordlen)
        while count < min(whole, limits.ROWS + 1) and file.read(sizes.recordlen)[0] in b" *":
            count += 1
    check_size(count + 1, [])
    if count > sizes.numrecords:
        notes.append(
            Message(
                "The file's header counts %(counted)s rows, but the file has %(found)s. All are read.",
                counted=sizes.numrecords,
                found=count,
            )
        )
    return count


def _named_encoding(typed: str) -> str:
    encoding = encoding_name(typed)
    if b"A1 \0".decode(encoding, "replace") != "A1 \0":
        raise Refusal(
            "A DBF file cannot be in %(encoding)s. Try cp737, cp1253, cp1252 or utf-8.",
            code="encoding",
            field="encoding",
            encoding=typed,
        )
    return encoding


def _detect_encoding(rows: "_Rows", notes: list[Message]) -> str:
    """The header's code page. The text decides where the header has none, or has one that the text belies."""
    declared = encoding_name(codepages.get(rows.header.header.language_driver, ("ascii",))[0])
    sample = _sample(rows)
    if not sample:
        return declared
    if declared == "ascii":
        return _named_encoding(guess_encoding(sample))
    is_default = declared in DEFAULT_CODE_PAGES
    try:
        guessed = guess_encoding(sample)
    except Question as question:
        likeliest = next(iter(question.choices))
        if is_default and likeliest in OTHER_SCRIPTS and reads_worse(sample, declared, likeliest):
            raise
        return declared
    is_belied = (is_default and guessed in ("cp737", "cp1253")) or reads_worse(sample, declared, guessed)
    if guessed == declared or not (guessed == "utf-8" or (guessed in OTHER_SCRIPTS and is_belied)):
        notes += doubts(sample, declared)
        return declared
    notes.append(
        Message("The file says that it is in %(named)s, but its text is in %(found)s.", named=declared, found=guessed)
    )
    return guessed


def _sample(rows: "_Rows") -> bytes:
    """The first cells that are not plain ASCII."""
    sample = bytearray()
    for cells in chain([rows.columns], (row.cells for row in rows)):
        sample += "".join(f"{cell}\n" for cell in cells if not cell.isascii()).encode("latin-1")
        if len(sample) > SAMPLE_BYTES:
            break
    return bytes(sample)


@dataclass
class _Rows:
    path: Path
    header: dbfread.DBF
    count: int
    memo_path: Path | None
    encoding: str
    columns: list[str]
    trim: Callable[[bytes], bytes] = bytes.strip

    def __iter__(self) -> Iterator[TableRow]:
        fields, sizes = self.header.fields, self.header.header
        cut = struct.Struct("x" + "".join(f"{field.length}s" for field in fields)).unpack_from
        typed = [index for index, field in enumerate(fields) if field.type not in TEXT_TYPES]
        parser = dbfread.FieldParser(self.header)
        with ExitStack() as stack:
            file = stack.enter_context(self.path.open("rb"))
            memos = None
            if self.memo_path:
                memo_file = stack.enter_context(self.memo_path.open("rb"))
                memos = MemoFile(memo_file, foxpro=self.memo_path.suffix.lower() == ".fpt")
            file.seek(sizes.headerlen)
            for position in range(1, self.count + 1):
                record = file.read(sizes.recordlen)
                # One call decodes the whole row: NUL, which no cell may hold, stands between the cells.
                text = b"\0".join(map(self.trim, cut(record.replace(b"\0", b" ")))).decode(self.encoding, "replace")
                cells = text.split("\0")
                findings: list[FindingData] = []
                if typed:
                    as_stored = _without_lengths(fields, cut(record))
                    for index in typed:
                        cells[index] = self._typed_cell(index, as_stored[index], parser, memos, findings)
                    check_size(position, cells)
                if typed or "\ufffd" in text:
                    unread = [(name, cell) for name, cell in zip(self.columns, cells, strict=True) if "\ufffd" in cell]
                    findings += [FindingData("wrong_encoding", name, cell) for name, cell in unread]
                if record[0] == DELETED_FLAG:
                    yield TableRow(position, cells, deleted=True)
                    continue
                if record[0] not in LIVE_FLAGS:
                    findings.append(FindingData("damaged_row", value=f"0x{record[0]:02X}"))
                yield TableRow(position, cells, False, tuple(findings))

    def _typed_cell(
        self, index: int, cell: bytes, parser: dbfread.FieldParser, memos: MemoFile | None, findings: list[FindingData]
    ) -> str:
        """A cell that is not stored as text. One that cannot be read is empty, and gets a finding."""
        field = self.header.fields[index]
        if field.type == "V":
            return cell.replace(b"\0", b" ").strip().decode(self.encoding, "replace")
        if field.type in "GP0QW" or (field.type == "B" and field.length != 8):  # pictures and flags
            return ""
        if field.type in "DL" and not cell.strip(b" \0"):
            return ""
        try:
            if field.type != "M":
                return _as_text(parser.parse(field, cell))
            if not (block := block_number(cell)):
                return ""
            if memos:
                text = memos.text(block)
                if not memos.foxpro and self.encoding != "utf-8" and self.encoding not in EAST_ASIAN:
                    text = SOFT_LINE_END.sub(b" ", text)
                return text.replace(b"\0", b" ").strip().decode(self.encoding, "replace")
            findings.append(FindingData("missing_file", self.columns[index]))
        except (ValueError, OverflowError, struct.error):
            kind = "bad_date" if field.type in "DT@" else "damaged_row"
            shown = cell.replace(b"\0", b" ").decode(self.encoding, "replace").strip()
            findings.append(FindingData(kind, self.columns[index], shown if shown.isprintable() else cell.hex()))
        return ""


def _without_lengths(fields: list[Any], stored: tuple[bytes, ...]) -> list[bytes]:
    """A Visual FoxPro varchar that is not full ends in its length, and has a bit in a hidden column to say so."""
    cells = list(stored)
    flags = next((int.from_bytes(c, "little") for f, c in zip(fields, cells, strict=True) if f.type == "0"), 0)
    for index, field in enumerate(fields):
        if field.type in "VQ":
            if cells[index] and (flags & 1 or cells[index][-1] < 32):
                cells[index] = cells[index][:-1][: cells[index][-1]]
            flags >>= 1
        flags >>= bool(field.reserved1 & 2)  # a column that may be null has a bit too
    return cells


def _as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    return "" if value is None else str(value).removesuffix(" 00:00:00")

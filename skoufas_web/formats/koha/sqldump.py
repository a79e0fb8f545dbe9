"""The `borrowers` table of a MySQL dump. The text is only parsed: nothing in it is ever run."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from skoufas_web.formats.koha.columns import KOHA_2
from skoufas_web.formats.table import Table, TableRow, check_size
from skoufas_web.formats.tables.mysql import StoredTable, unescaped
from skoufas_web.formats.values.text import decode, marked_encoding, wide_encoding
from skoufas_web.messages import Message, Refusal

_FLAGS = re.IGNORECASE | re.DOTALL | re.ASCII
_STRING = r"""'(?:[^'\\]++|\\.|'')*+'|"(?:[^"\\]++|\\.|"")*+\""""
_COMMENT = r"--(?=\s|-|\Z)[^\r\n]*+|\#[^\r\n]*+|/\*(?:[^*]++|\*(?!/))*+\*/"
_GAP = rf"(?:\s++|{_COMMENT})*+"
_NOTHING = rf"(?:[\s;\x1a\x00]++|{_COMMENT})*+"
_BORROWERS = r"""(?:[`"]?[\w$-]+[`"]?\.)?[`"]?(borrowers|borrower_relationships)\b[`"]?"""

_FIRST_STATEMENT = re.compile(
    _NOTHING
    + r"(?:(?:CREATE|DROP|LOCK|TRUNCATE)\s+(?:TABLE|DATABASE|SCHEMA)|(?:INSERT|REPLACE)\s+(?:\w+\s+)?INTO\s"
    + r"|SET\s+(?:NAMES\s|[\w@.]+\s*=)|USE\s+\S+;|START\s+TRANSACTION|BEGIN;)",
    _FLAGS,
)
_BETWEEN_STATEMENTS = re.compile(_NOTHING, _FLAGS)
_STATEMENT = re.compile(rf"""(?:[^;'"`/#-]++|{_STRING}|`[^`]*+`|{_COMMENT}|-|/(?!\*))*+;""", _FLAGS)
_CREATE = re.compile(rf"CREATE\s+TABLE\s+(?:IF\s+NOT\s+EXISTS\s+)?{_BORROWERS}\s*\(", _FLAGS)
_INSERT = re.compile(rf"(?:INSERT|REPLACE)\s+(?:\w+\s+){{0,3}}{_BORROWERS}", _FLAGS)
_COLUMN_LIST = re.compile(rf"{_GAP}(?:\(([^()]*+)\))?{_GAP}VALUES?", _FLAGS)
_ROW_START = re.compile(rf"{_GAP}\(", _FLAGS)
_VALUE = re.compile(rf"""{_GAP}(?:(?:_\w++\s*+|[nb])?({_STRING})|([\w.+-]++(?:\([^()]*+\))?)){_GAP}([,)])""", _FLAGS)
_ROW_END = re.compile(rf"{_GAP}(,|;|ON\s+DUPLICATE)", _FLAGS)
_DEFINITION_PART = re.compile(rf"{_STRING}|{_COMMENT}|`[^`]*+`|\w++|[(),]", _FLAGS)
_NOT_CODE = re.compile(f"{_STRING}|{_COMMENT}", _FLAGS)
_OUR_VALUES = re.compile(r"\bborrowers\b[^\w(]*+(?:\([^()]*+\))?[^\w(]*+VALUES?\b", _FLAGS)
_RELATIONSHIP = ("id", "guarantor_id", "guarantee_id")  # newer Kohas keep guarantors in borrower_relationships
_NOT_COLUMNS = {"key", "primary", "unique", "index", "constraint", "fulltext", "foreign", "check", "spatial"}


class _Statement(NamedTuple):
    start: int
    end: int


def recognises(text: str) -> bool:
    return bool(_FIRST_STATEMENT.match(text))


def read_bytes(data: bytes, named_encoding: str | None) -> Table:
    """The dump of a whole database has pictures in other tables, so only our table is taken for text."""
    if not marked_encoding(data) and not wide_encoding(data):
        text = data.decode("latin-1")
        kept, done = [], 0
        for start, end in _statements(text):
            if _CREATE.match(text, start) or _INSERT.match(text, start):
                kept += ["\n" * text.count("\n", done, start), text[start:end]]  # line numbers stay true
                done = end
        data = "".join(kept).encode("latin-1")
    return read_table(*decode(data, named_encoding))


def read_table(text: str, encoding: str) -> Table:
    defined: dict[str, list[str]] = {}
    columns: dict[str, None] = {}
    found: list[tuple[list[str], list[str]]] = []
    guarantors: dict[str, str] = {}
    for statement in _statements(text):
        if create := _CREATE.match(text, statement.start):
            defined[create[1].lower()] = _defined_columns(text[create.end() : statement.end])
        elif insert := _INSERT.match(text, statement.start):
            listed = _expect(_COLUMN_LIST, text, insert.end())
            table = insert[1].lower()
            names = [name.strip(' \t\r\n`"') for name in listed[1].split(",")] if listed[1] else defined.get(table, [])
            if table != "borrowers":
                for cells in _rows(text, listed.end()):
                    link = dict(zip(names or _RELATIONSHIP, cells, strict=False))
                    guarantors.setdefault(link.get("guarantee_id", ""), link.get("guarantor_id", ""))
                continue
            for cells in _rows(text, listed.end()):
                check_size(len(found) + 1, cells)
                found.append((names or _unnamed_columns(cells), cells))
            columns |= dict.fromkeys(found[-1][0])
            check_size(len(found), list(columns))
    if not found:
        raise Refusal("This SQL file has no rows for Koha's table of patrons, borrowers.", code="no_patrons")
    if guarantors and "borrowernumber" in columns and not columns.keys() & {"guarantorid", "guarantor_id"}:
        columns["guarantor_id"] = None
        for names, cells in found:
            number = dict(zip(names, cells, strict=False)).get("borrowernumber", "")
            cells.append(guarantors.get(number, ""))
        found = [([*names, "guarantor_id"], cells) for names, cells in found]
    header = list(columns)
    rows = [_table_row(position, header, names, cells) for position, (names, cells) in enumerate(found, 1)]
    return StoredTable(header, rows, len(rows), encoding)


def _statements(text: str) -> Iterator[_Statement]:
    end = 0
    while (start := _expect(_BETWEEN_STATEMENTS, text, end).end()) < len(text):
        statement = _STATEMENT.match(text, start)
        if not statement:
            raise Refusal(
                "The SQL statement that starts on line %(line)s has no end. The file is cut short or damaged.",
                code="truncated",
                line=_line(text, start),
            )
        end = statement.end()
        if not _INSERT.match(text, start) and _hides_patrons(statement[0]):
            raise _unreadable(text, start)
        yield _Statement(start, end)


def _hides_patrons(statement: str) -> bool:
    """Whether rows of ours would be passed over with it, as after a lost semicolon or a stray word."""
    return "borrowers" in statement.lower() and bool(_OUR_VALUES.search(_NOT_CODE.sub(" ", statement)))


def _defined_columns(definitions: str) -> list[str]:
    """The first word of each definition, but for those of keys."""
    columns, depth, is_first = [], 0, True
    for part in _DEFINITION_PART.findall(definitions):
        depth += {"(": 1, ")": -1}.get(part, 0)
        if depth < 0:
            break
        if part.startswith(("--", "#", "/*")):
            continue
        if is_first and part.lower() not in _NOT_COLUMNS:
            columns.append(part.strip('`"'))
        is_first = part == "," and depth == 0
    return columns


def _rows(text: str, position: int) -> Iterator[list[str]]:
    while True:
        position = _expect(_ROW_START, text, position).end()
        cells, after = [], ","
        while after == ",":
            value = _expect(_VALUE, text, position)
            string, word, after = value.groups()
            cells.append(_string(string) if string else "" if word.upper() == "NULL" else word)
            position = value.end()
        yield cells
        row_end = _expect(_ROW_END, text, position)
        if row_end[1] != ",":
            return
        position = row_end.end()


def _string(quoted: str) -> str:
    return re.sub(r"\r\n?", "\n", unescaped(quoted[1:-1], quoted[0])).replace("\x00", "").strip()


def _unnamed_columns(cells: list[str]) -> list[str]:
    if len(cells) != len(KOHA_2):
        raise Refusal(
            "This SQL file does not name the columns of borrowers. Dump the table again with its CREATE TABLE.",
            code="no_columns",
        )
    return KOHA_2


def _table_row(position: int, header: list[str], names: list[str], cells: list[str]) -> TableRow:
    given = dict(zip(names, cells, strict=False))
    unreadable = None
    if len(cells) != len(names):
        unreadable = Message(
            "The row has %(found)s columns instead of %(wanted)s.", found=len(cells), wanted=len(names)
        )
    return TableRow(position, [given.get(name, "") for name in header], unreadable=unreadable)


def _expect(pattern: re.Pattern[str], text: str, position: int) -> re.Match[str]:
    found = pattern.match(text, position)
    if not found:
        raise _unreadable(text, position)
    return found


def _unreadable(text: str, position: int) -> Refusal:
    return Refusal("The SQL on line %(line)s cannot be read.", code="damaged", line=_line(text, position))


def _line(text: str, position: int) -> int:
    return (text.count("\n", 0, position) or text.count("\r", 0, position)) + 1

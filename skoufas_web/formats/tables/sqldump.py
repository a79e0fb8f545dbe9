"""A MySQL or MariaDB dump as tables. The text is only parsed: nothing in it is ever run.

One pass finds where each table's rows are. They stay in the file's bytes, and become text as they are taken.
"""

import codecs
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from skoufas_web import limits
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.table import Table, TableRow, cell_too_long, check_size, name_columns
from skoufas_web.formats.tables import mysql
from skoufas_web.formats.tables import sqldump_syntax as syntax
from skoufas_web.formats.values import text
from skoufas_web.messages import Message, Refusal

MOST_TABLES = 5000
_LONGEST_VALUE = 32 * limits.MEGABYTE  # which may be a picture
_SAMPLE_BYTES = 32 * 1024  # of each table, to tell the encoding by

Names = tuple[bytes, ...]


@dataclass
class Rows:
    """The rows of one table, which can be taken again and again."""

    data: bytes
    encoding: str = "utf-8"
    defined: Names = ()
    starts: "array[int]" = field(default_factory=lambda: array("L"))  # of the first row of each INSERT
    names: list[Names] = field(default_factory=list)  # the columns of each
    columns: dict[bytes, None] = field(default_factory=dict)
    total: int = 0
    damage: int | None = None  # where a statement is that only matters once these rows are wanted
    sample: bytearray = field(default_factory=bytearray)

    def add(self, names: Names, start: int) -> None:
        if not names:
            width = len(self._cells(next(_rows(self.data, start)).start(1), 1))
            names = self.defined = tuple(b"Column %d" % number for number in range(1, width + 1))
        if not self.names or names is not self.names[-1]:
            self.columns |= dict.fromkeys(names)
            check_size(1, [""] * len(self.columns))
        self.names.append(names)
        self.starts.append(start)

    def __iter__(self) -> Iterator[TableRow]:
        for row in self.of_any_size():
            check_size(row.position, row.cells)
            yield row

    def of_any_size(self) -> Iterator[TableRow]:
        """For a reader that knows of cells with a whole MARC record in them."""
        if self.damage is not None:
            raise _unreadable(self.data, self.damage)
        header, position = tuple(self.columns), 0
        for names, start in zip(self.names, self.starts, strict=True):
            for found in _rows(self.data, start):
                position += 1
                cells, unreadable = self._cells(found.start(1), position), None
                if len(cells) != len(names):
                    unreadable = Message(
                        "The row has %(found)s columns instead of %(wanted)s.", found=len(cells), wanted=len(names)
                    )
                if unreadable or names != header:
                    given = dict(zip(names, cells, strict=False))
                    cells = [given.get(name, "") for name in header]
                yield TableRow(position, cells, unreadable=unreadable)

    def _cells(self, at: int, position: int) -> list[str]:
        cells: list[str] = []
        while len(cells) <= limits.COLUMNS:
            if not (value := syntax.VALUE.match(self.data, at)):
                raise _unreadable(self.data, at)
            if value.end() - at > _LONGEST_VALUE:
                raise cell_too_long(position)
            prefix, string, hex_digits, word, after = value.groups()
            if word:
                cells.append("" if word.upper() == b"NULL" else word.decode("latin-1"))
            elif string and prefix not in (b"x", b"X"):
                cells.append(mysql.string_text(string, self.encoding))
            else:
                try:
                    cells.append(mysql.hex_text(string[1:-1] if string else hex_digits, self.encoding))
                except ValueError:
                    raise _unreadable(self.data, at) from None
            if after == b")":
                return cells
            at = value.end()
        check_size(position, cells)
        return cells


def recognises(head: str) -> bool:
    return bool(syntax.FIRST_STATEMENT.match(head[: 64 * 1024].encode(errors="replace")))


def read_tables(data: bytes, options: ReadOptions) -> dict[str, Table]:
    """The tables that have rows, in the order of the file."""
    named = text.marked_encoding(data) or text.wide_encoding(data) or options.encoding
    declared = mysql.declared_encoding(data)
    shown = named = named and text.encoding_name(named)
    if (first := named or declared) and mysql.hides_ascii(first):
        data, shown, named = _as_utf8(data, first), first, "utf-8"
    if syntax.POSTGRESQL.search(data, 0, 200):
        raise Refusal("This is a dump of PostgreSQL, not of MySQL. Export its tables as CSV.", code="wrong_file")
    index = _Index(data)
    filled = {key: rows for key, rows in index.tables.items() if rows.total or rows.damage is not None}
    if not filled:
        raise Refusal("This SQL file has no rows. Dump the database again with its data.", code="empty")
    encoding = named or mysql.encoding_of(b"\n".join(rows.sample for rows in filled.values()), declared)
    cut = [Message("The dump stops in the middle of a table. It seems to be cut short.")] if index.locked else []
    tables: dict[str, Table] = {}
    for (database, table), rows in filled.items():
        rows.encoding, name = encoding, table.decode(encoding, "replace")
        columns = name_columns([column.decode(encoding, "replace").replace("\0", "") for column in rows.columns])
        name = f"{database.decode(encoding, 'replace')}.{name}" if name in tables else name
        tables[name.replace("\0", "")] = mysql.StoredTable(columns, rows, rows.total, shown or encoding, list(cut))
    return tables


class _Index:
    def __init__(self, data: bytes) -> None:
        self.data, self.database, self.locked = data, b"", False
        self.tables: dict[tuple[bytes, bytes], Rows] = {}
        self.lists: dict[bytes, Names] = {}  # a dump with a statement for each row repeats its list of columns
        end = 0
        while (between := syntax.BETWEEN_STATEMENTS.match(data, end)) and (start := between.end()) < len(data):
            if insert := syntax.INSERT.match(data, start):
                end = self._insert(insert)
            elif routines := syntax.ROUTINES.match(data, start):
                if not routines[1]:
                    raise _endless(data, start)
                end = routines.end()
            else:
                end = self._other(start)

    def _table(self, found: re.Match[bytes]) -> Rows:
        key = _unquoted(found[1] or self.database), _unquoted(found[2])
        if (b"", key[1]) in self.tables:  # it was met before any database was named
            key = b"", key[1]
        if key not in self.tables:
            if len(self.tables) >= MOST_TABLES:
                raise Refusal("The dump has more than %(limit)s tables.", code="too_large", limit=MOST_TABLES)
            self.tables[key] = Rows(self.data)
        return self.tables[key]

    def _other(self, start: int) -> int:
        end = self._end(start, lists_of_rows=0)
        if create := syntax.CREATE.match(self.data, start):
            self._table(create).defined = _defined_columns(self.data, create.end(), end)
        elif use := syntax.USE.match(self.data, start):
            self.database = use[1]
        elif lock := syntax.LOCK.match(self.data, start):
            self.locked = not lock[1]
        return end

    def _insert(self, insert: re.Match[bytes]) -> int:
        table, listed = self._table(insert), syntax.COLUMN_LIST.match(self.data, insert.end())
        count, last = 0, None
        for last in _rows(self.data, listed.end()) if listed else ():  # noqa: B007
            count += 1
        table.total += count
        if not listed or not last or last[2]:
            table.damage = last.end() if last else insert.start()
            return self._end(insert.start(), lists_of_rows=1)
        if len(self.lists) > 4 * MOST_TABLES:
            raise _unreadable(self.data, insert.start())
        table.add(self._names(listed[1]) or table.defined, listed.end())
        self._sample(table, listed.end(), last.end())
        return self._end(last.end())

    def _names(self, listed: bytes | None) -> Names:
        if listed and listed not in self.lists:
            self.lists[listed] = tuple(map(_unquoted, listed.split(b",", limits.COLUMNS)))
        return self.lists.get(listed or b"", ())

    def _sample(self, table: Rows, start: int, end: int) -> None:
        if len(table.sample) < _SAMPLE_BYTES and mysql.NOT_ASCII.search(self.data, start, end):
            for string in syntax.NOT_CODE.finditer(self.data, start, end):
                if not string[0].isascii() and not mysql.is_binary(string[0]):
                    table.sample += string[0][1:-1][:_SAMPLE_BYTES] + b"\n"
                    if len(table.sample) >= _SAMPLE_BYTES:
                        return

    def _end(self, start: int, lists_of_rows: int | None = None) -> int:
        """More lists of rows than expected would be passed over with it, as after a lost semicolon or a stray word."""
        if not (statement := syntax.STATEMENT.match(self.data, start)):
            raise _endless(self.data, start)
        lists = (found for found in syntax.VALUES.finditer(self.data, start, statement.end()) if found.lastindex)
        if lists_of_rows is not None and any(islice(lists, lists_of_rows, None)):
            raise _unreadable(self.data, start)
        return statement.end()


def _as_utf8(data: bytes, encoding: str) -> bytes:
    blocks = (data[start : start + limits.MEGABYTE] for start in range(0, len(data), limits.MEGABYTE))
    return b"".join(part.encode(errors="replace") for part in codecs.iterdecode(blocks, encoding, "replace"))


def _rows(data: bytes, at: int) -> Iterator[re.Match[bytes]]:
    while row := syntax.ROW.match(data, at):
        yield row
        if not row[2]:
            return
        at = row.end()


def _defined_columns(data: bytes, start: int, end: int) -> Names:
    """The first word of each definition, but for those of keys."""
    columns: list[bytes] = []
    depth, is_first = 0, True
    for found in syntax.DEFINITION_PART.finditer(data, start, end):
        part = found[0]
        depth += {b"(": 1, b")": -1}.get(part, 0)
        if depth < 0 or len(columns) > limits.COLUMNS:
            break
        if part.startswith((b"--", b"#", b"/*")):
            continue
        if is_first and part.lower() not in syntax.NOT_COLUMNS:
            columns.append(_unquoted(part))
        is_first = part == b"," and depth == 0
    return tuple(columns)


def _unquoted(name: bytes) -> bytes:
    return name.strip(b' \t\r\n`"')


def _endless(data: bytes, start: int) -> Refusal:
    return Refusal(
        "The SQL statement that starts on line %(line)s has no end. The file is cut short or damaged.",
        code="truncated",
        line=_line(data, start),
    )


def _unreadable(data: bytes, position: int) -> Refusal:
    return Refusal("The SQL on line %(line)s cannot be read.", code="damaged", line=_line(data, position))


def _line(data: bytes, position: int) -> int:
    return (data.count(b"\n", 0, position) or data.count(b"\r", 0, position)) + 1

"""Books out of a database. Each becomes a MARC record on the way, so that names and numbers are read by one rule."""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from operator import attrgetter

from skoufas_web.formats import marc
from skoufas_web.formats.dumps.database import Cells, Database
from skoufas_web.formats.marc.foreign import PROVIDED
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.reading import Reading, Row
from skoufas_web.formats.records import BookData, CopyData

Book = tuple[str, Record | str]  # the old ID, and a record or its MARCXML
_parts = attrgetter(*CopyData.__slots__)


class Shelves:
    """The copies of a database, by the old ID of their book."""

    def __init__(self, database: Database, table: str) -> None:
        self.database, self.table = database, table
        self.copies: dict[str, list[CopyData]] = defaultdict(list)
        self._named: dict[str, tuple[str, str]] = {}
        database.counts["copies"] = database.total(table)

    def add(self, book_id: str, copy_id: str, copy: CopyData) -> None:
        self.copies[book_id].append(copy)
        self._named[copy_id] = book_id, copy.barcode

    def find(self, copy_id: str) -> tuple[str, str]:
        """The book's ID and the barcode of a copy that a loan or a hold names."""
        return self._named.get(copy_id, ("", "")) if copy_id else ("", "")


def field(tag: str, *subfields: tuple[str, str]) -> list[Field]:
    """None or one."""
    given = [(code, value) for code, value in subfields if value]
    return [Field(tag, "  ", given)] if given else []


def fields(cells: Cells, places: Mapping[str, str]) -> list[Field]:
    """`places` gives the tag and code of each column. Columns share a field, unless they have the same code."""
    return grouped((place[:3], place[3], cells.take(column)) for column, place in places.items())


def grouped(subfields: Iterable[tuple[str, str, str]]) -> list[Field]:
    made: list[Field] = []
    last: dict[str, Field] = {}
    for tag, code, value in subfields:
        if value:
            if tag not in last or last[tag].first(code):
                made.append(Field(tag, "  ", []))
                last[tag] = made[-1]
            last[tag].subfields.append((code, value))
    return made


def reading(
    shelves: Shelves, total: int, books: Iterable[Book], finish: Callable[[BookData, Row], None] | None = None
) -> Reading:
    """`finish` adds what MARC has no place for."""
    database = shelves.database
    database.counts = {"books": total, **database.counts}
    rows = _rows(shelves, books, finish)
    if not total:
        list(rows)  # so that copies with no book are listed
    return Reading("", "catalog", rows, total, provided=PROVIDED)


def _rows(shelves: Shelves, books: Iterable[Book], finish: Callable[[BookData, Row], None] | None) -> Iterator[Row]:
    unread = shelves.database.unread
    for position, (book_id, record) in enumerate(books, 1):
        if position % 200 == 0:
            gc.collect(0)  # each record's XML parser refers to itself, and an import runs with the collector off
        row = marc.read_record(record, unread, position)
        if isinstance(book := row.data, BookData):
            if book.internal_id not in ("", book_id):
                unread.note("001", book.internal_id)
            book.internal_id = row.raw["ID"] = book_id
            if shelves.database.total(shelves.table):  # an old Koha repeats its copies in the record
                book.copies = shelves.copies.pop(book_id, [])
            if finish:
                finish(book, row)
            _shelve(book)
            if book.copies:
                lines = (" ".join(str(part) for part in _parts(copy) if part) for copy in book.copies)
                row.raw[shelves.table] = "\n".join(lines)
        yield row
    for copies in shelves.copies.values():
        unread.note(shelves.table, copies[0].barcode, len(copies), loses="copies")


def _shelve(book: BookData) -> None:
    book.call_number = book.call_number or next((copy.call_number for copy in book.copies if copy.call_number), "")
    for copy in book.copies:
        if copy.call_number == book.call_number:
            copy.call_number = ""

"""Books as MARC 21, in ISO 2709 or MARCXML."""

from collections.abc import Iterable, Iterator

from skoufas_web.formats.marc import iso2709, marcxml, own, remainder
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.records import BookData

CONTINUED = Field(own.MARK.tag, "  ", [("a", "Skoufas, continuing the record before")])

_ROOM = iso2709.RECORD_BYTES - 11_000  # leaves space for the leader, the mark and a repeated title


def write_iso(books: Iterable[BookData | own.Stored]) -> Iterator[bytes]:
    for book in books:
        record = _record(book)
        data = iso2709.record_bytes(record)
        yield data if len(data) <= iso2709.RECORD_BYTES else b"".join(map(iso2709.record_bytes, _parts(record)))


def write_xml(books: Iterable[BookData | own.Stored]) -> Iterator[bytes]:
    yield marcxml.OPENING
    for book in books:
        yield marcxml.record_bytes(_record(book))
    yield marcxml.CLOSING


def _record(book: BookData | own.Stored) -> Record:
    stored = book if isinstance(book, own.Stored) else own.Stored(book)
    record = own.record_of(stored)
    record.add(remainder.fields(stored.book, own.book_of(record)))
    return record


def _parts(record: Record) -> Iterator[Record]:
    """A record that is too long goes on in further records, each under the same title."""
    parts: list[list[Field]] = [[]]
    size = 0
    for field in record.fields:
        if field != own.MARK:
            size += iso2709.stored_size(field)
            if size > _ROOM:
                parts.append([])
                size = iso2709.stored_size(field)
            parts[-1].append(field)
    yield Record(record.leader, [*parts[0], own.MARK])
    for part in parts[1:]:
        yield Record(record.leader, [*record.tagged("245"), CONTINUED, *part])

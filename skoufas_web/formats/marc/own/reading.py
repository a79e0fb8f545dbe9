"""One of our own records as a book."""

import re
from functools import lru_cache
from typing import Any

from skoufas_web.formats import values
from skoufas_web.formats.marc import copies, isbd, layouts, variants
from skoufas_web.formats.marc.own.tags import HEADING_AT, MARK, RELATIONS, TEXT_AT
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.marc.roles import CODES, role_named
from skoufas_web.formats.records import (
    BookData,
    CreditData,
    FileData,
    HeadingData,
    Name,
    ReferenceData,
    RelationData,
    WorkData,
    WritingData,
)
from skoufas_web.formats.values.names import person

_FILE_KINDS: dict[str, Any] = {kind: kind for kind in ("document", "thumbnail", "audio", "video")}
_READ_ONCE = {"001", "008", "082", "084", "245", "300", "020", "022", "246", "880", MARK.tag}
_RANKS = {kind: rank for rank, kind in enumerate(("publisher", "place", "series", "collection", "topic", "language"))}
_RELATION_AT = {tag: kind for kind, tag in RELATIONS.items()}
_ROLE_OF = {code: role for role, code in CODES.items()}
_heading = lru_cache(maxsize=5000)(HeadingData)


def book_of(record: Record) -> BookData:
    first = record.first
    book = BookData(
        internal_id=first("001"),
        title=first("245", "a"),
        subtitle=first("245", "b"),
        issn=first("022", "a") or first("022", "y"),
        year=isbd.year(first("260", "c")),
        pages=isbd.pages(first("300", "a")),
        pages_text=first("300", "a"),
        material=first("300", "e"),
        call_number=" ".join(record.all("082", "ab")) or first("084", "a"),
        series_number=first("490", "v"),
        vla_standard=first("658", "a"),
        vla_benchmark=first("658", "b"),
    )
    if re.fullmatch(r"[0-9]{1,7}\.[0-9]{2}", price := first("365", "b")):
        book.price_cents = int(price.replace(".", ""))
    if title := first("240", "a") or first("130", "a"):
        book.work = WorkData(title, first("380", "a"), values.language_code(first("041", "h")) or "")
    book.isbn, *others = record.all("020", "az") or [""]
    variants.add(book, variants.ISBNS, others)
    variants.add(book, variants.TITLES, record.all("246", "a"))
    variants.add_scripts(book, record)
    for field in record.fields:
        if field.tag not in _READ_ONCE:
            _take(book, record, field)
    book.headings.sort(key=heading_rank)
    return book


def heading_rank(heading: HeadingData) -> tuple[int, str]:
    """The order in which a record gives back the kinds of heading. Records already exported rely on it."""
    return _RANKS.get(heading.kind, len(_RANKS)), heading.kind


def _take(book: BookData, record: Record, field: Field) -> None:
    """Add what a field that may be repeated says."""
    tag, first = field.tag, field.first
    if text_at := TEXT_AT.get((tag, field.indicators)):
        name, code = text_at
        setattr(book, name, f"{getattr(book, name)}\n{first(code)}".strip())
    elif heading_at := HEADING_AT.get((tag, field.indicators)):
        if name := first(heading_at[1]):
            book.headings.append(_heading(heading_at[0], name))
    elif tag == "952":
        for copy in copies.read(record, field, layouts.KOHA.parts, []):
            copy.call_number = "" if copy.call_number == book.call_number else copy.call_number
            copy.type = "" if copy.type == copies.USUAL_TYPE else copy.type
            book.copies.append(copy)
    elif tag in ("100", "110", "700", "710") and first("a"):
        role = _ROLE_OF.get(first("4")) or role_named(first("4") or first("e") or "aut")
        who = Name(first("a"), organisation=True) if tag[1] == "1" else _person(first("a"))
        book.credits.append(CreditData(role, who, role_text=first("e")))
    elif tag in _RELATION_AT and first("o"):
        book.relations.append(RelationData(_RELATION_AT[tag], first("o")))
    elif tag == "774" and first("t"):
        authors = tuple(_person(text) for text in first("a").split("; ") if text)
        book.writings.append(WritingData(first("t"), isbd.year(first("d")), authors))
    elif tag == "852":
        book.references.append(ReferenceData(*map(first, "apuhz")))
    elif tag == "856":
        kind = _FILE_KINDS.get(first("3"), "document")
        book.files.append(FileData(kind, first("f"), first("u"), first("z"), field.indicators[1:] == "1"))
    else:
        book.headings += [heading for heading in _headings_in(field) if heading.name]


def _headings_in(field: Field) -> list[HeadingData]:
    match field.tag:
        case "041":
            return [_heading("language", values.language_code(code) or code) for code in field.all("a")]
        case "260":
            places = [_heading("place", name) for name in field.all("a")]
            return places + [_heading("publisher", name) for name in field.all("b")]
        case "490":
            return [HeadingData("series", field.first("a"))]
        case "662" if field.first("g"):
            return [HeadingData("island", field.first("g"), parent=field.first("b"))]
        case "662":
            return [HeadingData("state", field.first("b"))]
    return []


@lru_cache(maxsize=5000)
def _person(text: str) -> Name:
    surname, _, forenames = text.partition(", ")
    return person(surname, forenames)

"""Our books in the standard tags of MARC 21, and back.

These records carry no ISBD punctuation (the leader says so), and field 884 names Skoufas as their maker. So they are
read as they are, and a title that ends in a full stop keeps it. What the tags cannot say is left to `remainder`.
"""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import lru_cache
from itertools import compress
from operator import attrgetter
from typing import Any, NamedTuple

from skoufas_web.formats import values
from skoufas_web.formats.marc import copies, isbd, layouts, variants
from skoufas_web.formats.marc.record import VALUE_BYTES, Field, Record, data_field, storable
from skoufas_web.formats.marc.roles import CODES, role_named
from skoufas_web.formats.records import (
    BookData,
    CreditData,
    FileData,
    HeadingData,
    HeadingKind,
    Name,
    ReferenceData,
    RelationData,
    WorkData,
    WritingData,
)
from skoufas_web.formats.values.articles import non_filing
from skoufas_web.formats.values.identifiers import dewey_class, standard_number
from skoufas_web.formats.values.names import person

MARK = Field("884", "  ", [("a", "Skoufas")])

# The tag, indicators and subfield code of each text. A text of several lines takes a field for each.
_TEXTS = {
    "ean": ("024", "3 ", "a"),
    "palm_code": ("024", "8 ", "a"),
    "translated_title": ("242", "00", "a"),
    "edition": ("250", "  ", "a"),
    "contact": ("270", "  ", "p"),
    "physical_type": ("338", "  ", "a"),
    "volumes": ("362", "1 ", "a"),
    "notes": ("500", "  ", "a"),
    "toc": ("505", "0 ", "a"),
    "access": ("506", "  ", "a"),
    "notes_issue": ("515", "  ", "a"),
    "description": ("520", "  ", "a"),
    "notes_content": ("520", "4 ", "a"),
    "programme": ("536", "  ", "a"),
}
_HEADINGS: dict[HeadingKind, tuple[str, str, str]] = {
    "type": ("336", "  ", "a"),
    "level": ("521", "  ", "a"),
    "language": ("546", "  ", "a"),  # one that has no code
    "topic": ("650", " 4", "a"),
    "theme": ("653", " 0", "a"),
    "purpose": ("653", "  ", "a"),
    "subgenre": ("653", " 6", "a"),
    "genre": ("655", " 4", "a"),
    "collection": ("830", " 0", "a"),
}
_RELATIONS: dict[Any, str] = {"translated": "765", "support": "770", "omnibus": "773", "same": "775"}
_FILE_KINDS: dict[str, Any] = {kind: kind for kind in ("document", "thumbnail", "audio", "video")}
_KEPT_TOGETHER = {"710": "700"} | dict.fromkeys(_RELATIONS.values(), "765")  # so that their order is not lost

_READ_ONCE = {"001", "008", "082", "084", "245", "300", "020", "022", "246", "880", MARK.tag}
_RANKS = {kind: rank for rank, kind in enumerate(("publisher", "place", "series", "collection", "topic", "language"))}
_TEXT_AT = {(tag, indicators): (name, code) for name, (tag, indicators, code) in _TEXTS.items()}
_HEADING_AT = {(tag, indicators): (kind, code) for kind, (tag, indicators, code) in _HEADINGS.items()}
_TOLD_BY_INDICATORS = {tag for tag, _ in _TEXT_AT | _HEADING_AT}
_RELATION_AT = {tag: kind for kind, tag in _RELATIONS.items()}
_ROLE_OF = {code: role for role, code in CODES.items()}
_recurring = lru_cache(maxsize=5000)(data_field)  # for the fields that many records share
_heading = lru_cache(maxsize=5000)(HeadingData)
_all_texts = attrgetter(*_TEXTS)
_PIECE = re.compile(f".{{1,{VALUE_BYTES // 4}}}")


class Stored(NamedTuple):
    """A book with what only its library knows of it."""

    book: BookData
    entered_on: date | None = None
    relabelled: frozenset[str] = frozenset()  # the barcodes of the copies whose old labels ours have replaced


def is_ours(record: Record) -> bool:
    return MARK in record.tagged(MARK.tag)


def knows_indicators(field: Field) -> bool:
    return field.tag not in _TOLD_BY_INDICATORS or field[:2] in _TEXT_AT or field[:2] in _HEADING_AT


def record_of(stored: Stored) -> Record:
    book = stored.book
    languages = [_marc_language(name) for name in book.named("language")]
    fields = [
        *_control_fields(book, languages, stored.entered_on or datetime.now(UTC).date()),
        *_numbers(book),
        *(variants.fields(book) if book.extras else ()),
        *_description(book, languages),
        *_texts(book),
        *_headings(book),
        *_credits(book),
        *_lists(book, stored.relabelled),
        MARK,
    ]
    fields = [field for field in fields if field.subfields]
    fields.sort(key=lambda field: _KEPT_TOGETHER.get(field.tag, field.tag))
    level = "s" if book.physical_type in ("journal", "magazine") else "m"
    return Record(f"00000na{level} a22000007c 4500", fields)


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


def _control_fields(book: BookData, languages: list[str], entered_on: date) -> Iterator[Field]:
    if book.internal_id:
        yield Field("001", "", [("", storable(book.internal_id)[: VALUE_BYTES // 4])])
    dates = f"s{book.year}    " if book.year and 1000 <= book.year <= 9999 else "nuuuuuuuu"
    language = next(filter(None, languages), "und")
    yield Field("008", "", [("", f"{_six_digits(entered_on)}{dates}xx {'|' * 17}{language} d")])


@lru_cache(maxsize=1)
def _six_digits(day: date) -> str:
    return f"{day:%y%m%d}"


def _numbers(book: BookData) -> Iterator[Field]:
    """One that is not valid has a subfield of its own."""
    if book.isbn:
        yield variants.isbn_field(book.isbn)
    if book.issn:
        number = standard_number(book.issn)
        yield data_field("022", "  ", ("a" if number and number.valid else "y", book.issn))


def _non_filing(title: str, language: str) -> str:
    count = non_filing(title, language)
    return str(count) if count <= 9 else "0"


def _description(book: BookData, languages: list[str]) -> Iterator[Field]:
    has_main_author = bool(book.credits) and book.credits[0].role == "author"
    codes = [("a", code) for code in languages]
    if book.work:
        codes.append(("h", _marc_language(book.work.original_language)))
        skipped = _non_filing(book.work.title, book.work.original_language)
        tag, indicators = ("240", f"1{skipped}") if has_main_author else ("130", f"{skipped} ")
        yield data_field(tag, indicators, ("a", book.work.title))
        yield data_field("380", "  ", ("a", book.work.genre))
    yield _recurring("041", "  ", *codes)
    number, _, mark = book.call_number.partition(" ")
    if number and number == dewey_class(number):
        yield data_field("082", "04", ("a", number), ("b", mark))
    else:
        yield data_field("084", "  ", ("a", book.call_number))
    skipped = _non_filing(book.title, next(iter(book.named("language")), ""))
    yield data_field("245", f"{has_main_author:d}{skipped}", ("a", book.title), ("b", book.subtitle))
    imprint = [("a", name) for name in book.named("place")] + [("b", name) for name in book.named("publisher")]
    yield data_field("260", "  ", *imprint, ("c", str(book.year or "")))
    yield _recurring(
        "300", "  ", ("a", book.pages_text or (f"{book.pages} p." if book.pages else "")), ("e", book.material)
    )
    if book.price_cents is not None:
        yield data_field("365", "  ", ("b", copies.price(book.price_cents)))
    for index, series in enumerate(book.named("series") or [""]):
        yield _recurring("490", "0 ", ("a", series), ("v", "" if index else book.series_number))
    yield _recurring("658", "  ", ("a", book.vla_standard), ("b", book.vla_benchmark))


def _texts(book: BookData) -> Iterator[Field]:
    for name, (tag, indicators, code) in compress(_TEXTS.items(), _all_texts(book)):
        text = getattr(book, name)
        for line in text.split("\n") if tag.startswith("5") else [text]:
            too_long = tag.startswith("5") and len(line.encode(errors="replace")) > VALUE_BYTES
            for piece in _PIECE.findall(line) if too_long else [line]:
                yield data_field(tag, indicators, (code, piece))


def _headings(book: BookData) -> Iterator[Field]:
    for kind, name, _, parent in book.headings:
        if kind == "island":
            yield data_field("662", "  ", ("b", parent), ("g", name))
        elif kind == "state":
            yield data_field("662", "  ", ("b", name))
        elif kind in _HEADINGS and not (kind == "language" and _marc_language(name)):
            tag, indicators, code = _HEADINGS[kind]
            yield _recurring(tag, indicators, (code, name))


def _credits(book: BookData) -> Iterator[Field]:
    for index, (role, name, _, role_text) in enumerate(book.credits):
        tag = ("1" if index == 0 and role == "author" else "7") + ("10" if name.organisation else "00")
        indicators = "2 " if name.organisation else "1 " if name.given else "0 "
        yield data_field(tag, indicators, ("a", str(name)), ("e", role_text), ("4", CODES[role]))


def _lists(book: BookData, relabelled: frozenset[str]) -> Iterator[Field]:
    for relation in book.relations:
        yield data_field(_RELATIONS[relation.kind], "0 ", ("o", relation.code))
    for writing in book.writings:
        authors = "; ".join(map(str, writing.authors))
        yield data_field("774", "0 ", ("a", authors), ("t", writing.title), ("d", str(writing.year or "")))
    for held in book.references:
        yield data_field("852", "  ", *zip("apuhz", held, strict=True))
    for file in book.files:
        indicators = ("4" if file.url else " ") + ("1" if file.alternative else "0")
        yield data_field("856", indicators, ("3", file.kind), ("f", file.name), ("u", file.url), ("z", file.source))
    for copy in book.copies:
        yield data_field("952", "  ", *copies.subfields(copy, book.call_number, copy.barcode in relabelled))


def _take(book: BookData, record: Record, field: Field) -> None:
    """Add what a field that may be repeated says."""
    tag, first = field.tag, field.first
    if text_at := _TEXT_AT.get((tag, field.indicators)):
        name, code = text_at
        setattr(book, name, f"{getattr(book, name)}\n{first(code)}".strip())
    elif heading_at := _HEADING_AT.get((tag, field.indicators)):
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


@lru_cache(maxsize=1024)
def _marc_language(code: str) -> str:
    """MARC has the bibliographic codes of ISO 639-2: `gre`, not `ell`."""
    import pycountry

    if not code or values.language_code(code) != code:
        return ""
    language: Any = pycountry.languages.get(**{"alpha_2" if len(code) == 2 else "alpha_3": code})
    return str(getattr(language, "bibliographic", language.alpha_3))

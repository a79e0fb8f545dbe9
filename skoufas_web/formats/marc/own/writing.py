"""A book as one of our own records."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import lru_cache
from itertools import compress
from operator import attrgetter
from typing import Any, NamedTuple

from skoufas_web.formats import values
from skoufas_web.formats.marc import copies, variants
from skoufas_web.formats.marc.own.tags import HEADINGS, MARK, RELATIONS, TEXTS
from skoufas_web.formats.marc.record import VALUE_BYTES, Field, Record, data_field, storable
from skoufas_web.formats.marc.roles import CODES
from skoufas_web.formats.records import (
    BookData,
)
from skoufas_web.formats.values.articles import non_filing
from skoufas_web.formats.values.identifiers import dewey_class, standard_number

_KEPT_TOGETHER = {"710": "700"} | dict.fromkeys(RELATIONS.values(), "765")  # so that their order is not lost
_recurring = lru_cache(maxsize=5000)(data_field)  # for the fields that many records share
_all_texts = attrgetter(*TEXTS)
_PIECE = re.compile(f".{{1,{VALUE_BYTES // 4}}}")


class Stored(NamedTuple):
    """A book with what only its library knows of it."""

    book: BookData
    entered_on: date | None = None
    relabelled: frozenset[str] = frozenset()  # the barcodes of the copies whose old labels ours have replaced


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
    for name, (tag, indicators, code) in compress(TEXTS.items(), _all_texts(book)):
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
        elif kind in HEADINGS and not (kind == "language" and _marc_language(name)):
            tag, indicators, code = HEADINGS[kind]
            yield _recurring(tag, indicators, (code, name))


def _credits(book: BookData) -> Iterator[Field]:
    for index, (role, name, _, role_text) in enumerate(book.credits):
        tag = ("1" if index == 0 and role == "author" else "7") + ("10" if name.organisation else "00")
        indicators = "2 " if name.organisation else "1 " if name.given else "0 "
        yield data_field(tag, indicators, ("a", str(name)), ("e", role_text), ("4", CODES[role]))


def _lists(book: BookData, relabelled: frozenset[str]) -> Iterator[Field]:
    for relation in book.relations:
        yield data_field(RELATIONS[relation.kind], "0 ", ("o", relation.code))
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


@lru_cache(maxsize=1024)
def _marc_language(code: str) -> str:
    """MARC has the bibliographic codes of ISO 639-2: `gre`, not `ell`."""
    import pycountry

    if not code or values.language_code(code) != code:
        return ""
    language: Any = pycountry.languages.get(**{"alpha_2" if len(code) == 2 else "alpha_3": code})
    return str(getattr(language, "bibliographic", language.alpha_3))

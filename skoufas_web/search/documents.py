"""What the index keeps of a record: its words by zone, the values that it can be narrowed by, and its sort keys."""

import re
import zlib
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from babel import Locale

from skoufas_web.formats.identifiers import dewey_class, isbn13, shelf_key
from skoufas_web.formats.languages import language_name
from skoufas_web.formats.records import BookData, HeadingData
from skoufas_web.search.folding import fold, sort_key, split

# Where a word stands in a record, in the order that matches are ranked.
ZONES = AUTHORS, TITLE, ABOUT, REST = range(4)

# The facet that each kind of heading feeds.
FACET_OF_HEADING = {
    "language": "language", "topic": "topic", "collection": "collection", "genre": "genre", "subgenre": "genre",
    "level": "level", "place": "place", "island": "place", "state": "place",
}  # fmt: skip
_OPAQUE_ID = re.compile(r"[0-9A-Z]{12,}")  # looked up whole in `records`, to keep it out of the vocabulary
_DOTTED = re.compile(r"\.\w\.")
_INITIALS = re.compile(r"(?:\w\.){2,}\w?")
_sort_key = lru_cache(maxsize=5000)(sort_key)


class Document(NamedTuple):
    words: str  # a line for each zone
    facets: str  # a line for each value, as "topic:Poetry"
    sort_title: str
    sort_author: str
    shelf_key: str
    year: int | None
    title_mark: int


def describe(book: BookData) -> Document:
    authors = book.names("author")
    return Document(
        _zone_lines(book),
        "\n".join(dict.fromkeys(_facets(book))),
        sort_key(book.title),
        _sort_key(str(authors[0])) if authors else "",
        shelf_key(book.call_number),
        book.year,
        title_mark(book.title),
    )


def title_mark(title: str) -> int:
    """Tells apart titles that differ only in their punctuation."""
    return zlib.crc32(" ".join(fold(title).split()).encode()) >> 1


@lru_cache(maxsize=2048)
def language_label(code: str, language: str = "en") -> str:
    """A language's name for a reader of `language`. One that is not known stays as typed."""
    return str(Locale(language).languages.get(code) or (language_name(code) or (code,))[0])


def _zones(book: BookData) -> tuple[list[str], ...]:
    authors: list[str] = []
    about = [book.subtitle, book.translated_title]
    rest = [
        book.palm_code, book.physical_type, book.edition, book.pages_text, book.call_number,
        book.isbn, isbn13(book.isbn), book.issn, book.ean, book.programme, book.series_number, book.volumes,
        book.material, book.notes, book.notes_issue, book.notes_content, book.description, book.toc, book.contact,
        book.vla_standard, book.vla_benchmark, str(book.year or ""), str(book.pages or ""), *book.extras.values(),
        "CD" * book.has_cd, "DVD" * book.has_dvd, "offprint ανάτυπο" * book.offprint,
    ]  # fmt: skip
    if not _OPAQUE_ID.fullmatch(book.internal_id):
        rest.append(book.internal_id)
    for credit in book.credits:
        zone = authors if credit.role == "author" else rest if credit.role == "donor" else about
        zone += (credit.name.surname, credit.name.given, credit.name.middle, credit.as_typed)
        rest.append(credit.role_text)
    for heading in book.headings:
        if heading.kind == "language":
            rest += (heading.name, language_label(heading.name), heading.as_typed)
        else:
            zone = rest if heading.kind in ("publisher", "place") else about
            zone += (heading.name, heading.as_typed, heading.parent)
    for writing in book.writings:
        about += (writing.title, *map(str, writing.authors))
        rest.append(str(writing.year or ""))
    if book.work:
        about += (book.work.title, book.work.genre)
        rest.append(book.work.original_language and language_label(book.work.original_language))
    rest += (relation.code for relation in book.relations)
    rest += (text for file in book.files for text in (file.name, file.source))
    rest += (text for held in book.references for text in (held.library, held.reference, held.call_number, held.note))
    return authors, [book.title], about, rest


def _zone_lines(book: BookData) -> str:
    """Initials count as one word too, so that ΗΠΑ finds Η.Π.Α."""
    lines = []
    for texts in _zones(book):
        folded = fold(" ".join(dict.fromkeys(texts)))
        found = split(folded)
        if _DOTTED.search(folded):
            found += (initials.replace(".", "") for initials in _INITIALS.findall(folded))
        lines.append(" ".join(found))
    return "\n".join(lines)


def _facets(book: BookData) -> Iterator[str]:
    for heading in book.headings:
        yield from _facets_of_heading(heading)
    if book.work and book.work.genre:
        yield from _facets_of_heading(HeadingData("genre", book.work.genre))
    if book.year:
        yield f"year:{book.year}"
        yield f"decade:{book.year // 10 * 10}"
    if digits := dewey_class(book.call_number).replace(".", ""):
        yield f"class:{digits}"


@lru_cache(maxsize=5000)
def _facets_of_heading(heading: HeadingData) -> list[str]:
    facet = FACET_OF_HEADING.get(heading.kind)
    names = (heading.name, heading.parent) if heading.kind == "island" else (heading.name,)
    return [f"{facet}:{' '.join(name.split())}" for name in names if facet and name]

"""What the index keeps of a record: its words by zone, the values that it can be narrowed by, and its sort keys."""

import re
import zlib
from functools import lru_cache
from typing import NamedTuple

from babel import Locale

from skoufas_web.formats.records import BookData, HeadingData, Name
from skoufas_web.formats.values.identifiers import dewey_class, isbn13
from skoufas_web.formats.values.languages import language_name
from skoufas_web.search import filing, variants
from skoufas_web.search.folding import SORT_KEY_LENGTH, fold, sort_key, split

# Where a word stands in a record, in the order that matches are ranked.
ZONES = AUTHORS, TITLE, ABOUT, REST = range(4)

# The facet that each kind of heading feeds.
FACET_OF_HEADING = {
    "language": "language", "topic": "topic", "collection": "collection", "genre": "genre", "subgenre": "genre",
    "level": "level", "place": "place", "island": "place", "state": "place",
}  # fmt: skip
_OPAQUE_ID = re.compile(r"[0-9A-Z]{12,}")  # looked up whole in `records`, to keep it out of the vocabulary


class Document(NamedTuple):
    words: str  # a line for each zone
    facets: str  # a line for each value, as "topic:Poetry"
    sort_title: str  # its words, as a query is compared with them
    sort_author: str
    shelf_key: str
    year: int | None
    title_mark: int
    filing: str  # the title as it is filed


def describe(book: BookData) -> Document:
    authors = book.names("author")
    texts = [" ".join(dict.fromkeys(filter(None, zone))) for zone in _zones(book)]
    folded = list(map(fold, texts))
    lines = [" ".join(split(text)) for text in folded]
    further = [variants.of(texts[zone], folded[zone], compounds=zone != REST) for zone in ZONES]
    return Document(
        "\n".join([" ".join([line, *more]) for line, more in zip(lines, further, strict=True)]),
        "\n".join(dict.fromkeys(_facets(book))),
        lines[TITLE][:SORT_KEY_LENGTH],
        _sort_key(authors[0]) if authors else "",
        filing.shelf_key(book.call_number),
        book.year,
        _mark(folded[TITLE]),
        filing.title_key(book, lines[TITLE]),
    )


def title_mark(title: str) -> int:
    """Tells apart titles that differ only in their punctuation."""
    return _mark(fold(title))


def _mark(folded: str) -> int:
    return zlib.crc32(" ".join(folded.split()).encode()) >> 1


@lru_cache(maxsize=20_000)
def _sort_key(name: Name) -> str:
    return sort_key(str(name))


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
    for name, value in book.extras.items():
        if "ISBN" in name:
            rest += map(isbn13, value.split("|"))
        elif "title" in name.lower():
            about.append(value)
    if not _OPAQUE_ID.fullmatch(book.internal_id):
        rest.append(book.internal_id)
    for role, (surname, given, middle, _), as_typed, role_text in book.credits:
        zone = authors if role == "author" else rest if role == "donor" else about
        zone += (surname, given, middle, as_typed)
        rest.append(role_text)
    for kind, name, as_typed, parent in book.headings:
        if kind == "language":
            rest += (name, language_label(name), language_label(name, "el"), as_typed)
        else:
            zone = rest if kind in ("publisher", "place") else about
            zone += (name, as_typed, parent)
    for writing in book.writings:
        about += (writing.title, *map(str, writing.authors))
        rest.append(str(writing.year or ""))
    if book.work:
        about += (book.work.title, book.work.genre)
        rest.append(book.work.original_language and language_label(book.work.original_language))
    for relation in book.relations:
        rest.append(relation.code)
    for file in book.files:
        rest += (file.name, file.source)
    for held in book.references:
        rest += (held.library, held.reference, held.call_number, held.note)
    return authors, [book.title], about, rest


def _facets(book: BookData) -> list[str]:
    lines: list[str] = []
    for heading in book.headings:
        lines += _facets_of_heading(heading)
    if book.work and book.work.genre:
        lines += _facets_of_heading(HeadingData("genre", book.work.genre))
    if book.year:
        lines += (f"year:{book.year}", f"decade:{book.year // 10 * 10}")
    if digits := dewey_class(book.call_number).replace(".", ""):
        lines.append(f"class:{digits}")
    return lines


@lru_cache(maxsize=20_000)
def _facets_of_heading(heading: HeadingData) -> tuple[str, ...]:
    facet = FACET_OF_HEADING.get(heading.kind)
    names = (heading.name, heading.parent) if heading.kind == "island" else (heading.name,)
    return tuple(f"{facet}:{' '.join(name.split())}" for name in names if facet and name)

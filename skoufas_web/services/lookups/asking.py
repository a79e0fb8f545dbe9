"""Asking one source for a book. Every address is built here, from what the admin set and what staff scanned."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import quote, urlencode

from stdnum import isbn as isbns

from skoufas_web.formats.lookups import covers, google_books, open_library, sru
from skoufas_web.formats.lookups.found import Found
from skoufas_web.messages import Refusal
from skoufas_web.models.lookups import LookupSource
from skoufas_web.search import folding
from skoufas_web.services.common import clock
from skoufas_web.services.lookups import pacing

MOST = 5
_AUTHORS = 3


class Question(NamedTuple):
    isbns: list[str]  # one number, in each of its lengths
    title: str = ""
    author: str = ""


def by_isbn(source: LookupSource, isbn: str) -> list[Found]:
    """Only the records that carry the number: some servers answer a query that they do not know with everything."""
    lengths = [isbn, isbns.to_isbn10(isbn)] if isbn.startswith("978") else [isbn]
    return [one for one in _ask(source, Question(lengths)) if isbn in one.isbns][:MOST]


def by_title(source: LookupSource, title: str, author: str = "") -> list[Found]:
    """Only the records whose title has the words."""
    plain = (" ".join(re.findall(r"[^\s!-/:-@\[-`{-~]+", text)) for text in (title, author))
    wanted = set(folding.words(title))
    found = _ask(source, Question([], *plain)) if wanted else []
    return [one for one in found if wanted <= set(folding.words(f"{one.book.title} {one.book.subtitle}"))][:MOST]


def cover(source: LookupSource, isbn: str, cover_id: str = "") -> bytes:
    """Nothing, where it has none or fails. No address that a reply gives for a cover is used."""
    address = source.cover_address
    if address and (cover_id or "{id}" not in address) and (isbn or "{isbn}" not in address):
        with suppress(Refusal):
            reply = pacing.get(source, address.replace("{isbn}", isbn).replace("{id}", cover_id), cover=True)
            return covers.redrawn(reply.body, covers.LARGE) if reply.status == 200 else b""
    return b""


def _ask(source: LookupSource, question: Question) -> list[Found]:
    """The source keeps its last failure, for the admin to see."""
    source_id, had_failed = source.id, bool(source.problem)
    try:
        found = _KINDS[source.kind](source, question)
    except Refusal as refusal:
        pacing.note(source_id, failed_at=clock.now(), problem=refusal.message.to_json())
        raise
    if had_failed:
        pacing.note(source_id, failed_at=None, problem={})
    return [one for one in found if one.book.title]


def _body(source: LookupSource, path: str = "", readable: tuple[int, ...] = (200,), **query: object) -> bytes:
    address, _, own_query = source.address.partition("#")[0].partition("?")
    asked = "&".join(filter(None, (own_query, urlencode(query, quote_via=quote))))
    reply = pacing.get(source, f"{address.rstrip('/') + path if path else address}?{asked}".rstrip("?"))
    if reply.status not in readable:
        raise Refusal("It answers with the error %(status)s.", code=str(reply.status), status=str(reply.status))
    return reply.body


def _sru(source: LookupSource, question: Question) -> list[Found]:
    if question.isbns:
        clauses, between = [source.isbn_query.replace("{isbn}", isbn) for isbn in question.isbns], " or "
    else:
        pairs = ((source.title_query, question.title), (source.author_query, question.author))
        clauses, between = [query.replace("{words}", words) for query, words in pairs if query and words], " and "
    if not (source.isbn_query if question.isbns else source.title_query):
        return []
    query = between.join(
        f"({one})" if re.search(" (and|or|not) ", re.sub('".*?"', "", one), re.I) else one for one in clauses
    )
    return sru.read(
        _body(source, operation="searchRetrieve", version=source.version, query=query, startRecord=1,
              maximumRecords=MOST, recordSchema=source.record_schema)
    )  # fmt: skip


def _open_library(source: LookupSource, question: Question) -> list[Found]:
    """The books API is called legacy. Where it is gone, the edition's own page serves."""
    if not question.isbns:
        named = {"author": question.author} if question.author else {}
        fields = "title,subtitle,author_name"
        return open_library.read_search(
            _body(source, "/search.json", (200,), title=question.title, limit=MOST, fields=fields, **named)
        )
    keys = ",".join(f"ISBN:{isbn}" for isbn in question.isbns)
    if (books := _unless_absent(source, "/api/books.json", bibkeys=keys, jscmd="data")) is not None:
        return open_library.read_books(books)
    if (edition := _unless_absent(source, f"/isbn/{question.isbns[0]}.json")) is None:
        return []
    authors = (_unless_absent(source, f"/authors/{id_}.json") for id_ in open_library.author_ids(edition)[:_AUTHORS])
    return open_library.read_edition(edition, list(filter(None, authors)))


def _unless_absent(source: LookupSource, path: str, **query: object) -> bytes | None:
    try:
        return _body(source, path, (200,), **query)
    except Refusal as refusal:
        if refusal.code == "404":
            return None
        raise


def _google_books(source: LookupSource, question: Question) -> list[Found]:
    words = [
        *(f"intitle:{word}" for word in question.title.split()),
        *(f"inauthor:{word}" for word in question.author.split()),
    ]
    query = f"isbn:{question.isbns[0]}" if question.isbns else " ".join(words)
    return google_books.read(_body(source, readable=(200, 400, 403), q=query, maxResults=MOST, key=source.key))


_KINDS: dict[str, Callable[[LookupSource, Question], list[Found]]] = {
    "sru": _sru,
    "open_library": _open_library,
    "google_books": _google_books,
}

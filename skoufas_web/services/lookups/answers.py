"""Answering the look-ups that wait: each source in turn, until one has the book."""

import base64
import io
import time
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import or_, select, update

from skoufas_web.formats import plain
from skoufas_web.formats.lookups import covers
from skoufas_web.formats.lookups.found import Found
from skoufas_web.formats.marc import variants
from skoufas_web.formats.records import BookData, FileData
from skoufas_web.formats.values.identifiers import isbn13
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.lookups import Lookup, LookupSource
from skoufas_web.services.catalog.editing import checks, classing, spellings
from skoufas_web.services.catalog.files import uploads
from skoufas_web.services.common import clock
from skoufas_web.services.lookups import asking, pacing, sources

AGAIN_AFTER = timedelta(minutes=10)
ROUND_SECONDS = 120  # after which the daily job starts on no further book
MOST_TOPICS, MOST_NAMES = 8, 30
_THEIR_OWN = ("internal_id", "palm_code", "contact", "access", "copies", "files", "relations", "references")


class Candidate(NamedTuple):
    book: BookData
    advice: classing.Advice
    has_cover: bool


def candidates(lookup: Lookup, *, as_known: bool = True) -> list[Candidate]:
    """What was found, with the names that the catalog has now in the place of the source's."""
    found = []
    for stored in lookup.answer.get("books", ()):
        book = plain.from_plain(BookData, stored["book"])
        book = spellings.as_known(book, spellings.variants(book)) if as_known else book
        found.append(Candidate(book, classing.Advice(*stored["advice"]), stored["has_cover"]))
    return found


def keep_cover(lookup: Lookup) -> FileData:
    """Store its cover among the library's files."""
    return FileData("thumbnail", uploads.take_as("", "thumbnail", io.BytesIO(base64.b64decode(lookup.cover))))


def close(lookup: Lookup) -> None:
    lookup.state, lookup.cover = "done", ""
    lookup.answer, lookup.typed, lookup.problem = {}, {}, {}


def answer_next(*conditions: Any) -> Lookup | None:
    """Try the first that is due, of those that meet the conditions, and give it. Never inside a transaction."""
    if not sources.in_use() or not (lookup := _claim(*conditions)):
        return None
    lookup_id, values = lookup.id, _as_before(lookup) or _ask_all(lookup)
    with transaction(Lock.CATALOG):
        db.session.execute(update(Lookup).filter_by(id=lookup_id, state="waiting").values(values))
    return db.session.scalar(select(Lookup).filter_by(id=lookup_id).execution_options(populate_existing=True))


def answered(lookup_id: int | None, *conditions: Any) -> Lookup | None:
    """For a page that still shows it as being looked up, since another request had taken it."""
    lookup = db.session.scalar(select(Lookup).where(Lookup.id == (lookup_id or 0), Lookup.state != "done", *conditions))
    return lookup if lookup and (lookup.state != "waiting" or lookup.problem) else None


def answer_due() -> None:
    """For the daily job."""
    until = time.monotonic() + ROUND_SECONDS
    while time.monotonic() < until and answer_next():
        pass


@transaction(Lock.CATALOG)
def try_again(*conditions: Any) -> None:
    unanswered = update(Lookup).where(Lookup.state.in_(("waiting", "missing")), *conditions)
    db.session.execute(unanswered.values(state="waiting", tried_at=None, problem={}))
    db.session.execute(update(LookupSource).values(failed_at=None))


def _claim(*conditions: Any) -> Lookup | None:
    now = clock.now()
    is_due = or_(Lookup.tried_at.is_(None), ~Lookup.tried_at.between(now - AGAIN_AFTER, now + AGAIN_AFTER))
    due = (
        select(Lookup)
        .filter_by(state="waiting")
        .where(is_due, *conditions)
        .order_by(Lookup.tried_at.is_not(None), Lookup.id)
        .limit(1)
    )
    if not db.session.scalar(due):
        return None
    with transaction(Lock.CATALOG):
        if lookup := db.session.scalar(due):
            lookup.tried_at = now
    return lookup


def _as_before(lookup: Lookup) -> dict[str, Any] | None:
    """A second copy in a carton is not asked for again."""
    twins = select(Lookup).filter_by(isbn=lookup.isbn, carton_id=lookup.carton_id, record_id=None, state="found")
    twin = next((one for one in db.session.scalars(twins) if one.answer), None) if lookup.isbn else None
    return {"state": "found", "answer": twin.answer, "cover": twin.cover, "problem": {}} if twin else None


def _ask_all(lookup: Lookup) -> dict[str, Any]:
    """The book is missing only when every source has said so."""
    isbn, title, author, is_new = lookup.isbn, lookup.title, lookup.author, not lookup.record_id
    problem = None
    for source in sources.in_use():
        name = source.name
        if pacing.is_resting(source):
            problem = problem or Message("%(source)s: %(why)s", source=name, why=Message.from_json(source.problem))
            continue
        try:
            found = asking.by_isbn(source, isbn) if isbn else asking.by_title(source, title, author)
        except Refusal as refusal:
            problem = problem or Message("%(source)s: %(why)s", source=name, why=refusal.message)
            continue
        if books := _distinct(found, isbn):
            return _answer(name, books, _cover(source, isbn13(books[0].isbn), found[0].cover_id), is_new)
    return {"problem": problem.to_json()} if problem else {"state": "missing", "problem": {}}


def _answer(source: str, books: list[BookData], cover: bytes, is_new: bool) -> dict[str, Any]:
    stored = [
        {
            "book": plain.to_plain(book),
            "advice": classing.for_book(book) if is_new else ([], [], []),
            "has_cover": bool(cover) and (book is books[0] or bool(book.isbn and book.isbn == books[0].isbn)),
        }
        for book in books
    ]
    small = base64.b64encode(covers.redrawn(cover, covers.SMALL)).decode()
    answer = {"source": source, "books": stored, "small_cover": small}
    return {"state": "found", "answer": answer, "cover": base64.b64encode(cover).decode(), "problem": {}}


def _cover(finder: LookupSource, isbn: str, cover_id: str) -> bytes:
    """From the source that found the book, or else from another."""
    others = (asking.cover(one, isbn) for one in sources.in_use() if one is not finder and not pacing.is_resting(one))
    return asking.cover(finder, isbn, cover_id) or next(filter(None, others), b"")


def _distinct(found: list[Found], isbn: str) -> list[BookData]:
    books: list[BookData] = []
    for one in found:
        with suppress(plain.WrongValue):
            if (book := _for_us(one, isbn)) not in books:
                books.append(book)
    return books


def _for_us(found: Found, isbn: str) -> BookData:
    """The book's description, without what is the other library's own, and with the number that was scanned."""
    book, doubted = found.book, {doubt.field for doubt in checks.unusual(found.book.year, found.book.pages)}
    blank, topics = BookData(), [one for one in book.headings if one.kind == "topic"]
    book = replace(
        book,
        **{name: getattr(blank, name) for name in (*_THEIR_OWN, *doubted)},
        isbn=isbn or next(iter(found.isbns), ""),
        credits=[one for one in book.credits if one.role != "donor"][:MOST_NAMES],
        headings=[*[one for one in book.headings if one.kind != "topic"][:MOST_NAMES], *topics[:MOST_TOPICS]],
        extras={name: text for name, text in book.extras.items() if name in (variants.TITLES, *variants.IN_SCRIPT)},
    )
    return plain.from_plain(BookData, plain.to_plain(book))  # which refuses or mends what cannot be stored

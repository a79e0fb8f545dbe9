"""Call numbers and topics for a new book, from the library's own books that are like it."""

import threading
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from flask import current_app
from sqlalchemy import func, select

from skoufas_web.formats.records import BookData
from skoufas_web.formats.values.identifiers import dewey_class
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Heading, Record, RecordHeading
from skoufas_web.models.database import db
from skoufas_web.search import index
from skoufas_web.search.folding import sort_key
from skoufas_web.search.similar import Facts, Shelves
from skoufas_web.services.catalog.editing import author_marks, form_values

MOST_BOOKS = 50_000  # the newest; more would only cost memory
ENOUGH_BOOKS = 500  # with fewer, another library's number is a better guess than our own
CLASSES, TOPICS, BOOKS = 3, 6, 4
_CHARACTERS, _NAMES = 500, 20
_MANY_CHANGES = 1000


class Like(NamedTuple):
    id: int
    title: str
    byline: str
    call_number: str
    dewey: str


class Advice(NamedTuple):
    call_numbers: list[str]  # the likeliest first, each of another three-digit class
    topics: list[str]
    books: list[Like]


def suggest(
    title: str, authors: Iterable[str] = (), publisher: str = "", topics: Iterable[str] = (), dewey: str = ""
) -> Advice:
    """Authors may be written in either order. `dewey` is the number that another library gave the book."""
    names = [str(form_values.read_name(name[:_CHARACTERS])) for name in [*authors][:_NAMES] if name.strip(" ,")]
    facts = Facts(title[:_CHARACTERS], names, publisher[:_CHARACTERS], [one[:_CHARACTERS] for one in topics][:_NAMES])
    kept = current_app.extensions.get("classing") or current_app.extensions.setdefault("classing", _Kept())
    db.session.connection()  # taken first, so that the lock's holder never waits for the pool
    with kept.lock:
        shelves = kept.refreshed()
        classes, likeness = shelves.judge(facts)
        topics_of, size = {id_: shelves.facts[id_].topics for id_ in likeness}, len(shelves.facts)
    rows = bulk.among(select(*(getattr(Record, name) for name in Like._fields)), Record.id, likeness)
    books = sorted(map(Like._make, rows), key=lambda book: (-likeness[book.id], book.id))
    numbers = list(filter(None, (_number(digits, books, likeness) for digits in classes[:CLASSES])))
    if dewey := dewey_class(dewey):
        agreeing = [number for number in numbers if number[:3] == dewey[:3]]
        numbers = (
            [*agreeing, *numbers] if agreeing else [*numbers, dewey] if size >= ENOUGH_BOOKS else [dewey, *numbers]
        )
    mark = author_marks.mark_for(facts.title, names[0] if names else "") if numbers else ""
    return Advice(
        [number + mark for number in dict.fromkeys(numbers)], _topics(facts, topics_of, likeness), books[:BOOKS]
    )


def for_book(book: BookData) -> Advice:
    authors = [f"{name}," for name in book.names("author")]  # the comma keeps the words in their order
    return suggest(book.title, authors, " ".join(book.named("publisher")), book.named("topic"), book.call_number)


def _number(digits: str, books: list[Like], likeness: dict[int, float]) -> str:
    """The whole number that the likest books of the class have, or else its commonest."""
    votes: dict[str, float] = defaultdict(float)
    for book in books:
        if book.dewey[:3] == digits:
            votes[book.dewey] += likeness[book.id] ** 3
    if votes:
        return max(votes, key=votes.__getitem__)
    in_class = select(Record.dewey).where(Record.dewey.between(digits, f"{digits}/")).group_by(Record.dewey)
    return db.session.scalar(in_class.order_by(func.count().desc(), Record.dewey).limit(1)) or ""


def _topics(facts: Facts, topics_of: dict[int, Any], likeness: dict[int, float]) -> list[str]:
    """Those that a tenth or more of the like books have, where a liker book counts for more."""
    votes: Counter[str] = Counter()
    total, had = sum(weight**3 for weight in likeness.values()), set(map(sort_key, facts.topics))
    for id_, topics in topics_of.items():
        votes.update(dict.fromkeys(topics, likeness[id_] ** 3 / total))
    return [topic for topic, share in votes.most_common() if share >= 0.1 and sort_key(topic) not in had][:TOPICS]


class _Kept:
    """This process's Shelves. The search index's list of changes says which records to read again."""

    def __init__(self) -> None:
        self.lock, self.shelves = threading.Lock(), Shelves()
        self.seen: Any = None

    def refreshed(self) -> Shelves:
        changes, documents = index.changes.c, index.documents.c
        newest = db.session.execute(
            select(changes.number, changes.stamp).order_by(changes.number.desc()).limit(1)
        ).first()
        if newest and newest == self.seen:
            return self.shelves
        seen, self.seen, changed = self.seen, None, None  # a failure below leaves it to be read afresh
        if seen and db.session.scalar(select(changes.stamp).where(changes.number == seen.number)) == seen.stamp:
            since = select(documents.record_id).where(documents.change > seen.number)
            changed = db.session.scalars(since.limit(_MANY_CHANGES)).all()
        if changed is None or len(changed) == _MANY_CHANGES:
            self.shelves = Shelves()
            self.shelves.take(_classed())
        else:
            self.shelves.drop(changed)
            self.shelves.take(_classed(Record.id.in_(changed)))
        self.seen = newest
        return self.shelves


def _classed(*conditions: Any) -> list[tuple[int, str, Facts]]:
    query = select(Record.id, Record.dewey, Record.title, Record.byline).where(Record.dewey != "", *conditions)
    books = db.session.execute(query.order_by(Record.id.desc()).limit(MOST_BOOKS)).all()
    links = select(RecordHeading.record_id, Heading.kind, Heading.name).join_from(RecordHeading, Heading)
    named: dict[tuple[int, str], list[str]] = defaultdict(list)
    for id_, kind, name in bulk.among(links, RecordHeading.record_id, [book.id for book in books]):
        named[id_, kind].append(name)
    return [
        (
            id_,
            dewey[:3],
            Facts(title, byline.split("; ") if byline else [], " ".join(named[id_, "publisher"]), named[id_, "topic"]),
        )
        for id_, dewey, title, byline in books
    ]

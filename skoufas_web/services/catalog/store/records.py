"""Creating, changing and deleting records."""

import hashlib
import pickle
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import fields
from operator import attrgetter
from typing import Any

import sqlalchemy as sa

from skoufas_web.formats.records import BookData
from skoufas_web.formats.values.identifiers import dewey_class, isbn13
from skoufas_web.messages import Refusal
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, batches, db, transaction
from skoufas_web.models.works import Work
from skoufas_web.search import index
from skoufas_web.search.documents import Document, describe
from skoufas_web.services.catalog.store import links, names
from skoufas_web.services.catalog.store.copies import add_copies_to, delete_copies
from skoufas_web.services.catalog.store.loading import COLUMNS, load
from skoufas_web.services.common import clock

_BATCH = 16_000
_MANY = 2000
_INDEXABLE_BYTES = 2000
_SCALARS = [name for name in COLUMNS if name not in ("extras", "internal_id")]
_DERIVED = ["byline", "sort_author", "sort_title", "dewey", "shelf_key", "isbn13"]
_COUNT = sa.select(sa.func.count(Record.id))
_scalars = attrgetter(*_SCALARS)
_all_but_the_id = attrgetter(*(field.name for field in fields(BookData)[1:]))


def check(book: BookData) -> None:
    """Refuse a record with a value that is too long to be looked up."""
    looked_up = [("internal_id", book.internal_id), ("translated_title", book.translated_title)]
    looked_up += [("relations", relation.code) for relation in book.relations]
    for copy in book.copies:
        looked_up += [("barcode", copy.barcode), ("barcode", copy.old_barcode), ("entry_number", copy.entry_number)]
    for field, value in looked_up:
        if value and len(value.encode()) > _INDEXABLE_BYTES:
            raise Refusal("The value that starts with “%(start)s” is too long.", field=field, start=value[:30])


@transaction(Lock.CATALOG)
def create(books: Sequence[BookData]) -> list[int]:
    """Store new records with their copies, and give their ids in order. A blank `internal_id` is generated."""
    for book in books:
        check(book)
    drafts = Drafts(books)
    _refuse_taken_ids([book.internal_id for book in books if book.internal_id])
    ids = [id_ for stored in drafts.store() for id_ in stored]
    add_copies_to([(id_, copy) for id_, book in zip(ids, books, strict=True) for copy in book.copies])
    return ids


class Drafts:
    """New records with all worked out that can be before the write lock is taken. `store` leaves out their copies."""

    def __init__(self, books: Sequence[BookData]) -> None:
        self.books, self.internal_ids = books, _internal_ids(books)
        size = _BATCH if len(books) <= _BATCH else _BATCH // 2  # a large file has less memory to spare
        self._parts = [slice(start, start + size) for start in range(0, len(books), size)]
        self._described = [self._describe(part) for part in self._parts]

    def _describe(self, part: slice) -> Any:
        """Documents and derived values. They are as large as the books, so several batches wait compressed."""
        books = list(map(_named, self.books[part], self.internal_ids[part]))
        documents = list(map(describe, books))
        described = documents, list(map(_derived, books, documents))
        return zlib.compress(pickle.dumps(described), 1) if len(self._parts) > 1 else described

    def store(self) -> Iterator[Sequence[int]]:
        """Inside the caller's transaction. Gives the ids of one batch after another, so that progress can be shown."""
        doubles = len(self.books) > _MANY and len(self.books) > bulk.fetch(_COUNT).scalar_one()
        with bulk.indexed_afterwards(Record, Person, Credit, Heading, RecordHeading) if doubles else nullcontext():
            yield from self._store_batches()

    def _store_batches(self) -> Iterator[Sequence[int]]:
        for part, described in zip(self._parts, self._described, strict=True):
            documents, derived = pickle.loads(zlib.decompress(described)) if len(self._parts) > 1 else described
            ids = bulk.new_ids(Record, len(self.books[part]))
            stored = dict(zip(ids, self.books[part], strict=True))
            named = self.internal_ids[part]
            works = names.work_ids(book.work for book in stored.values() if book.work)
            rows = (
                (id_, book.work and works[book.work], bulk.as_json(book.extras) if book.extras else "{}",
                 internal_id, *_scalars(book), *values)
                for (id_, book), internal_id, values in zip(stored.items(), named, derived, strict=True)
            )  # fmt: skip
            bulk.insert(Record, ["id", "work_id", "extras", "internal_id", *_SCALARS, *_DERIVED], rows)
            links.add(stored)
            index.store(zip(ids, documents, strict=True))
            yield ids


@transaction(Lock.CATALOG)
def update(changes: Mapping[int, BookData]) -> None:
    """Make each record say what its BookData says, but for the copies. A blank `internal_id` keeps the old one."""
    before = load(changes)
    books = {id_: _named(changes[id_], changes[id_].internal_id or old.internal_id) for id_, old in before.items()}
    for book in books.values():
        check(book)
    _refuse_taken_ids([book.internal_id for id_, book in books.items() if book.internal_id != before[id_].internal_id])
    linked = names.Linked(list(books))
    works = names.work_ids(book.work for book in books.values() if book.work)
    rows = []
    for id_, book in books.items():
        work_id, old_work = book.work and works[book.work], before[id_].work
        if book.work and old_work and names.heading_key(book.work.title) == names.heading_key(old_work.title):
            db.session.execute(sa.update(Work).filter_by(id=work_id).values(book.work._asdict()))
        rows.append({"record": id_, "work_id": work_id, **{name: getattr(book, name) for name in COLUMNS}})
    _write(rows, version=Record.version + 1, updated_at=clock.now())
    reshelved = [id_ for id_, book in books.items() if book.call_number != before[id_].call_number]
    bulk.change(Copy.record_id, reshelved, Copy.call_number == "", spine_printed_at=None)
    links.replace(books, before)
    linked.drop_orphans()
    refresh(books)


@transaction(Lock.CATALOG)
def refresh(ids: Iterable[int]) -> None:
    """Work out bylines and sort keys again and reindex, after links or names were changed by other means."""
    for batch in batches(ids):
        books = load(batch)
        documents = {id_: describe(book) for id_, book in books.items()}
        derived = {id_: _derived(book, documents[id_]) for id_, book in books.items()}
        _write([{"record": id_, **dict(zip(_DERIVED, values, strict=True))} for id_, values in derived.items()])
        index.store(documents.items())
    db.session.expire_all()


@transaction(Lock.CATALOG)
def mark_edited(ids: Collection[int]) -> None:
    """`refresh` after a change that staff made. Versions rise, so that undoing an import leaves it alone."""
    bulk.change(Record.id, ids, version=Record.version + 1)
    refresh(ids)


@transaction()
def delete(ids: Iterable[int]) -> None:
    """Delete records with their copies, which must have no loans, and the names that only they used."""
    ids = list(ids)
    linked = names.Linked(ids)
    delete_copies(id_ for (id_,) in bulk.among(sa.select(Copy.id), Copy.record_id, ids))
    index.remove(ids)
    bulk.remove(Record.id, ids)
    linked.drop_orphans()
    db.session.expire_all()


def _write(rows: list[dict[str, Any]], **for_all: Any) -> None:
    if rows:
        statement = sa.update(Record).where(Record.id == sa.bindparam("record")).values(for_all)
        db.session.connection().execute(statement, rows)


def _derived(book: BookData, document: Document) -> tuple[str, ...]:
    byline = "; ".join([str(credit.name) for credit in book.credits if credit.role == "author"])
    dewey, shelf_key = dewey_class(book.call_number[:100]), document.shelf_key[:200]
    return byline, document.sort_author, document.filing, dewey, shelf_key, isbn13(book.isbn)


def _refuse_taken_ids(wanted: list[str]) -> None:
    taken = bulk.present(Record.internal_id, wanted)
    for internal_id in wanted:
        if internal_id in taken:
            raise Refusal("Another record has the ID %(id)s.", code="id_taken", field="internal_id", id=internal_id)
        taken.add(internal_id)


def _named(book: BookData, internal_id: str) -> BookData:
    return BookData(internal_id, *_all_but_the_id(book))


def _seed(book: BookData) -> str:
    name = book.credits[0].name.surname if book.credits else ""
    return f"|{book.title}|{book.subtitle}|{name}|{book.year}|{book.isbn}|{book.call_number}"


def _internal_ids(books: Sequence[BookData]) -> list[str]:
    """A generated ID is a digest of the book, not a count, so that two libraries do not give it to different books."""
    ids = [book.internal_id for book in books]
    used = set(ids)
    tries: dict[int, int] = {}  # by the hash of a seed, which is a fraction of its size
    while waiting := [at for at, internal_id in enumerate(ids) if not internal_id]:
        proposed = []
        for at in waiting:
            key = hash(seed := _seed(books[at]))
            tries[key] = tries.get(key, 0) + 1
            proposed.append("SK" + hashlib.blake2b(f"{tries[key]}{seed}".encode(), digest_size=5).hexdigest().upper())
        used |= bulk.present(Record.internal_id, proposed)
        for at, internal_id in zip(waiting, proposed, strict=True):
            if internal_id not in used:
                used.add(internal_id)
                ids[at] = internal_id
    return ids

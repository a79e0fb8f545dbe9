"""Records read back as BookData, in a number of queries that does not depend on how many they are."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import aliased

from skoufas_web.formats.records import BookData, CopyData, CreditData, HeadingData, Name, WorkData, WritingData
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading
from skoufas_web.models.copies import Copy
from skoufas_web.models.works import RecordWriting, Work, Writing, WritingAuthor
from skoufas_web.services.catalog.store.links import PLAIN

# The leading fields of BookData, which are columns of `records` under the same names.
COLUMNS = [field.name for field in fields(BookData) if field.name in Record.__table__.c]


def _columns(model: Any, names: Iterable[str]) -> list[Any]:
    return [getattr(model, name) for name in names]


def load(ids: Iterable[int]) -> dict[int, BookData]:
    """The records in the order of `ids`, with their copies. An id that no record has is left out."""
    ids = list(ids)
    query = select(Record.id, *_columns(Work, WorkData._fields), *_columns(Record, COLUMNS)).outerjoin_from(
        Record, Work
    )
    books = {}
    for id_, work_title, genre, language, *values in bulk.among(query, Record.id, ids):
        books[id_] = book = BookData(*values)
        if work_title is not None:
            book.work = WorkData(work_title, genre, language)
    for add in (_credits, _headings, _plain_lists, _writings, _copies):
        add(books)
    return {id_: books[id_] for id_ in ids if id_ in books}


def titles(ids: Iterable[int | None]) -> dict[int, str]:
    return dict(bulk.among(select(Record.id, Record.title), Record.id, set(ids) - {None}))


def _credits(books: dict[int, BookData]) -> None:
    query = select(Credit.record_id, Credit.role, Credit.as_typed, Credit.role_text, *_columns(Person, Name._fields))
    query = query.join_from(Credit, Person).order_by(Credit.position, Credit.id)
    for id_, role, as_typed, role_text, *name in bulk.among(query, Credit.record_id, books):
        books[id_].credits.append(CreditData(role, Name(*name), as_typed, role_text))


def _headings(books: dict[int, BookData]) -> None:
    state = aliased(Heading)
    query = (
        select(RecordHeading.record_id, Heading.kind, Heading.name, RecordHeading.as_typed, state.name)
        .join_from(RecordHeading, Heading)
        .outerjoin(state, (state.id == Heading.parent_id) & (Heading.kind == "island"))
        .order_by(RecordHeading.position, RecordHeading.id)
    )
    for id_, kind, name, as_typed, parent in bulk.among(query, RecordHeading.record_id, books):
        books[id_].headings.append(HeadingData(kind, name, as_typed, parent or ""))


def _plain_lists(books: dict[int, BookData]) -> None:
    for attribute, (model, item) in PLAIN.items():
        query = select(model.record_id, *_columns(model, item._fields)).order_by(model.id)
        for id_, *values in bulk.among(query, model.record_id, books):
            getattr(books[id_], attribute).append(item(*values))


def _writings(books: dict[int, BookData]) -> None:
    query = select(RecordWriting.record_id, Writing.id, Writing.title, Writing.year).join_from(RecordWriting, Writing)
    contained = list(bulk.among(query.order_by(RecordWriting.position), RecordWriting.record_id, books))
    authors: dict[int, list[Name]] = {row[1]: [] for row in contained}
    written = select(WritingAuthor.writing_id, *_columns(Person, Name._fields)).join_from(WritingAuthor, Person)
    for writing_id, *name in bulk.among(written.order_by(WritingAuthor.position), WritingAuthor.writing_id, authors):
        authors[writing_id].append(Name(*name))
    for id_, writing_id, title, year in contained:
        books[id_].writings.append(WritingData(title, year, tuple(authors[writing_id])))


def _copies(books: dict[int, BookData]) -> None:
    query = select(Copy.record_id, *_columns(Copy, (field.name for field in fields(CopyData)))).order_by(Copy.id)
    for id_, *values in bulk.among(query, Copy.record_id, books):
        books[id_].copies.append(CopyData(*values))

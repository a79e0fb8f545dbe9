"""What a record's page says of the record itself.

Building a statement costs more than running it, so those that every page needs are built once. The first also asks
which of the rarer parts the record has, and only those are read.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Row, bindparam, exists, func, literal_column, select
from sqlalchemy.orm import aliased

from skoufas_web.formats.records import Name
from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading, Reference, Relation
from skoufas_web.models.circulation import Hold
from skoufas_web.models.database import db
from skoufas_web.models.files import RecordFile
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.reading_lists import ListedRecord
from skoufas_web.models.works import RecordWriting, Work, Writing, WritingAuthor
from skoufas_web.services.catalog.related import IS_WITHDRAWN


class Content(NamedTuple):
    writing: Writing
    authors: list[Person]


class Credited(NamedTuple):
    person_id: int
    name: str
    organisation: bool
    about: str  # the file's own words for the role, and the nationality


class Named(NamedTuple):
    id: int
    name: str
    where: str  # a publisher's place, and the country


class Description(NamedTuple):
    record: Row[Any]  # its columns, which are read more quickly than a Record
    credits: dict[str, list[Credited]]  # by role
    headings: dict[str, list[Named]]  # by kind
    work: Work | None
    contents: list[Content]
    references: Sequence[Reference]
    relations: Sequence[Relation]
    holds: int  # that are waiting
    has_files: bool
    is_listed: bool
    is_withdrawn: bool

    def names(self, kind: str) -> list[str]:
        return [heading.name for heading in self.headings.get(kind, ())]


_PARTS: dict[str, Any] = {
    "has_contents": RecordWriting, "has_references": Reference, "has_relations": Relation, "has_files": RecordFile,
    "is_listed": ListedRecord,
}  # fmt: skip
_WAITING = select(func.count()).where(Hold.record_id == Record.id, Hold.state == literal_column("'waiting'"))
_RECORD = select(
    Record.__table__,
    *(exists().where(part.record_id == Record.id).label(name) for name, part in _PARTS.items()),
    _WAITING.label("holds"),
    IS_WITHDRAWN.label("is_withdrawn"),
).where(Record.id == bindparam("id"))
_CREDITS = (
    select(Credit.role, Credit.role_text, Person.id, Person.nationality, *Person.__table__.c[Name._fields])
    .join_from(Credit, Person)
    .where(Credit.record_id == bindparam("id"))
    .order_by(Credit.position)
)
_PARENT = aliased(Heading)
_HEADINGS = (
    select(Heading.kind, Heading.id, Heading.name, _PARENT.name, Heading.country)
    .join_from(RecordHeading, Heading)
    .outerjoin(_PARENT, (_PARENT.id == Heading.parent_id) & (Heading.kind == "publisher"))
    .where(RecordHeading.record_id == bindparam("id"))
    .order_by(RecordHeading.position)
)


def describe(record_id: int) -> Description | None:
    if not (record := db.session.connection().execute(_RECORD, {"id": record_id}).first()):
        return None
    return Description(
        record,
        _credits(record_id),
        _headings(record_id),
        db.session.get(Work, record.work_id) if record.work_id else None,
        contents(record) if record.has_contents else [],
        _own(Reference, record_id) if record.has_references else [],
        _own(Relation, record_id) if record.has_relations else [],
        record.holds,
        record.has_files,
        record.is_listed,
        record.is_withdrawn,
    )


def _listed(*texts: str | None) -> str:
    return ", ".join(filter(None, texts))


def _credits(record_id: int) -> dict[str, list[Credited]]:
    found: dict[str, list[Credited]] = {}
    for role, words, person_id, nationality, *parts in db.session.connection().execute(_CREDITS, {"id": record_id}):
        name = Name(*parts)
        found.setdefault(role, []).append(
            Credited(person_id, str(name), name.organisation, _listed(words, nationality))
        )
    return found


def _headings(record_id: int) -> dict[str, list[Named]]:
    found: dict[str, list[Named]] = {}
    for kind, heading_id, name, place, country in db.session.connection().execute(_HEADINGS, {"id": record_id}):
        found.setdefault(kind, []).append(Named(heading_id, name, _listed(place, country)))
    return found


def _own(model: Any, record_id: int) -> Sequence[Any]:
    return db.session.scalars(select(model).filter_by(record_id=record_id).order_by(model.id)).all()


def contents(record: Record | Row[Any]) -> list[Content]:
    rows = db.session.execute(
        select(Writing, Person)
        .join(RecordWriting, RecordWriting.writing_id == Writing.id)
        .outerjoin(WritingAuthor, WritingAuthor.writing_id == Writing.id)
        .outerjoin(Person, Person.id == WritingAuthor.person_id)
        .where(RecordWriting.record_id == record.id)
        .order_by(RecordWriting.position, WritingAuthor.position)
    )
    found: dict[int, Content] = {}
    for writing, person in rows:
        content = found.setdefault(writing.id, Content(writing, []))
        if person:
            content.authors.append(person)
    return list(found.values())


def source(record: Row[Any]) -> tuple[ImportRow, Import] | None:
    """The row of a file that the record was first read from. It is for staff only."""
    query = (
        select(ImportRow, Import).join(Import).where(ImportRow.record_id == record.id, ImportRow.outcome == "created")
    )
    return db.session.execute(query.order_by(ImportRow.id).limit(1)).tuples().first()

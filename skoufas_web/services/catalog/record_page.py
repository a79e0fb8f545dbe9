"""What a record's page shows besides the record: its contents, the books that go with it, and where it came from."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Select, func, literal, or_, select, tuple_, union_all

from skoufas_web.models.catalog import Person, Record, Reference, Relation
from skoufas_web.models.circulation import Hold
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.works import RecordWriting, Writing, WritingAuthor
from skoufas_web.search.holdings import WITHDRAWN

NEIGHBOURS = 7  # on each side
MOST_RELATED = 24  # of each kind
MOST_CODES = 50
KINDS = ("edition", "same", "translated", "omnibus", "support", "writings")


class Content(NamedTuple):
    writing: Writing
    authors: list[Person]


def contents(record: Record) -> list[Content]:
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


def references(record: Record) -> Sequence[Reference]:
    return db.session.scalars(select(Reference).filter_by(record_id=record.id).order_by(Reference.id)).all()


def relations(record: Record) -> Sequence[Relation]:
    return db.session.scalars(select(Relation).filter_by(record_id=record.id).order_by(Relation.id)).all()


def holds_waiting(record: Record) -> int:
    return db.session.scalar(select(func.count()).where(Hold.record_id == record.id, Hold.state == "waiting")) or 0


def source(record: Record) -> tuple[ImportRow, Import] | None:
    """The row of a file that the record was first read from. It is for staff only."""
    query = (
        select(ImportRow, Import).join(Import).where(ImportRow.record_id == record.id, ImportRow.outcome == "created")
    )
    return db.session.execute(query.order_by(ImportRow.id).limit(1)).tuples().first()


def neighbours(record: Record) -> list[int]:
    """The records on either side on the shelf, with this one between them; [] when it stands alone."""
    if not record.shelf_key:
        return []
    place, here = tuple_(Record.shelf_key, Record.id), (record.shelf_key, record.id)
    shelved = select(Record.id).where(Record.shelf_key > "", Record.id.not_in(WITHDRAWN)).limit(NEIGHBOURS)
    before = db.session.scalars(shelved.where(place < here).order_by(Record.shelf_key.desc(), Record.id.desc())).all()
    after = db.session.scalars(shelved.where(place > here).order_by(Record.shelf_key, Record.id)).all()
    return [*reversed(before), record.id, *after] if before or after else []


def related(record: Record, own: Sequence[Relation]) -> dict[str, list[int]]:
    """Other records by what ties them to this one, given its relations. Each is under the first of KINDS that fits."""
    ties = [*_shared_fields(record), *_through_relations(record, own[:MOST_CODES])]
    rows = db.session.execute(union_all(*(select(tie.limit(MOST_RELATED + 1).subquery()) for tie in ties)))
    found: dict[str, list[int]] = {}
    seen = {record.id}
    for kind, other in sorted(rows, key=lambda row: (KINDS.index(row[0]), row[1])):
        if other not in seen and len(found.setdefault(kind, [])) < MOST_RELATED:
            seen.add(other)
            found[kind].append(other)
    return found


def _records(kind: str, *conditions: Any) -> Select[Any]:
    return select(literal(kind).label("kind"), Record.id).where(*conditions)


def _shared_fields(record: Record) -> list[Select[Any]]:
    writings = select(RecordWriting.writing_id).filter_by(record_id=record.id)
    containing = select(RecordWriting.record_id).where(RecordWriting.writing_id.in_(writings.correlate(None)))
    ties = [_records("writings", Record.id.in_(containing))]
    if record.work_id:
        ties.append(_records("edition", Record.work_id == record.work_id))
    if record.sort_title and record.sort_author:
        same = Record.sort_title == record.sort_title, Record.sort_author == record.sort_author
        ties.append(_records("edition", *same))
    if record.translated_title:
        same = Record.translated_title == record.translated_title, Record.translated_title != ""
        ties.append(_records("translated", *same))
    return ties


def _through_relations(record: Record, own: Sequence[Relation]) -> list[Select[Any]]:
    """A code is a record's ID, the start of several (P001 for P001-a), or just shared by those who give it."""
    my_codes = {record.internal_id, record.internal_id.rpartition("-")[0]}
    pointing = select(Relation.kind, Relation.record_id)
    ties: list[Select[Any]] = [pointing.where(Relation.code.in_(my_codes))]
    for relation in own:
        in_group = (Record.internal_id > f"{relation.code}-") & (Record.internal_id < f"{relation.code}.")
        ties.append(_records(relation.kind, or_(Record.internal_id == relation.code, in_group)))
        ties.append(pointing.where(Relation.code == relation.code, Relation.kind == relation.kind))
    return ties

"""The books that go with a record: those beside it on the shelf, and its other editions and versions."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import CompoundSelect, Row, Select, bindparam, literal_column, or_, select, tuple_, union_all

from skoufas_web.models.catalog import Record, Relation
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.works import RecordWriting
from skoufas_web.search.holdings import WITHDRAWN

NEIGHBOURS = 7  # on each side
MOST_RELATED = 24  # of each kind
MOST_CODES = 50
KINDS = ("edition", "same", "translated", "omnibus", "support", "writings")

IS_WITHDRAWN = WITHDRAWN.where(Copy.record_id == Record.id).correlate(Record).exists()


class Spine(NamedTuple):
    shelf_key: str
    id: int
    title: str
    byline: str
    call_number: str
    dewey: str


def _together(most: int, *queries: Select[Any]) -> CompoundSelect[Any]:
    return union_all(*(select(query.limit(most).subquery()) for query in queries))


_PLACE = tuple_(Record.shelf_key, Record.id)
_HERE = tuple_(bindparam("key", type_=Record.shelf_key.type), bindparam("id", type_=Record.id.type))
_SHELVED = select(*(getattr(Record, name) for name in Spine._fields)).where(~IS_WITHDRAWN)
# Given two lower bounds, SQLite may start from the lower one, so the second half has only its own.
_NEIGHBOURS = _together(
    NEIGHBOURS,
    _SHELVED.where(_PLACE < _HERE, Record.shelf_key > "").order_by(Record.shelf_key.desc(), Record.id.desc()),
    _SHELVED.where(_PLACE > _HERE).order_by(Record.shelf_key, Record.id),
)


def neighbours(record: Row[Any]) -> list[Spine]:
    """The records on either side on the shelf, with this one between them; [] when it stands alone."""
    if not record.shelf_key:
        return []
    rows = db.session.connection().execute(_NEIGHBOURS, {"key": record.shelf_key, "id": record.id}).all()
    own = Spine(*(getattr(record, name) for name in Spine._fields))
    return sorted([own, *map(Spine._make, rows)]) if rows else []


def _records(kind: str, *conditions: Any) -> Select[Any]:
    return select(literal_column(f"'{kind}'").label("kind"), Record.id).where(*conditions)


_POINTING = select(Relation.kind, Relation.record_id)
_WRITINGS = select(RecordWriting.writing_id).filter_by(record_id=bindparam("id")).correlate(None)
# A value that the record lacks is given as NULL, which equals nothing.
_TIES = _together(
    MOST_RELATED + 1,
    _records("writings", Record.id.in_(select(RecordWriting.record_id).where(RecordWriting.writing_id.in_(_WRITINGS)))),
    _records("edition", Record.work_id == bindparam("work")),
    _records("edition", Record.sort_title == bindparam("title"), Record.sort_author == bindparam("author")),
    _records(
        "translated",
        Record.translated_title == bindparam("translated"),
        Record.translated_title != literal_column("''"),
    ),
    _POINTING.where(Relation.code.in_([bindparam("code"), bindparam("group")])),
)


def by_kind(record: Row[Any], own: Sequence[Relation]) -> dict[str, list[int]]:
    """Other records by what ties them to this one, given its relations. Each is under the first of KINDS that fits."""
    values = {
        "id": record.id,
        "work": record.work_id,
        "title": record.sort_title or None,
        "author": record.sort_author or None,
        "translated": record.translated_title or None,
        "code": record.internal_id,
        "group": record.internal_id.rpartition("-")[0],
    }
    rows = [*db.session.connection().execute(_TIES, values)]
    if own:
        rows += db.session.execute(_together(MOST_RELATED + 1, *_through_relations(own[:MOST_CODES])))
    found: dict[str, list[int]] = {}
    seen = {record.id}
    for kind, other in sorted(rows, key=lambda row: (KINDS.index(row[0]), row[1])):
        if other not in seen and len(found.setdefault(kind, [])) < MOST_RELATED:
            seen.add(other)
            found[kind].append(other)
    return found


def _through_relations(own: Sequence[Relation]) -> list[Select[Any]]:
    """A code is a record's ID, the start of several (P001 for P001-a), or just shared by those who give it."""
    ties: list[Select[Any]] = []
    for relation in own:
        in_group = (Record.internal_id > f"{relation.code}-") & (Record.internal_id < f"{relation.code}.")
        ties.append(_records(relation.kind, or_(Record.internal_id == relation.code, in_group)))
        ties.append(_POINTING.where(Relation.code == relation.code, Relation.kind == relation.kind))
    return ties

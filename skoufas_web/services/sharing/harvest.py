"""Datestamps for harvesters.

A record's datestamp is when a harvest first saw it as it is now. So a change cannot slip between two harvests, however
long its transaction took, and a library that nobody harvests keeps nothing for it. Whatever changes a record
reindexes it, and the index is what is compared.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, case, exists, func, literal, select, union_all, update
from sqlalchemy.dialects import postgresql, sqlite

from skoufas_web.models.base import Moment
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import Lock, db, is_sqlite, transaction
from skoufas_web.models.sharing import HarvestStamp
from skoufas_web.search.holdings import WITHDRAWN
from skoufas_web.search.index import changes, documents
from skoufas_web.services.common import clock

_IS_PUBLIC = exists().where(Record.id == documents.c.record_id) & documents.c.record_id.not_in(WITHDRAWN)
_VERSION = case((_IS_PUBLIC, changes.c.stamp), else_="")
_STALE = union_all(
    select(documents.c.record_id, _VERSION.label("version"))
    .join_from(documents, changes, changes.c.number == documents.c.change)
    .outerjoin(HarvestStamp, HarvestStamp.record_id == documents.c.record_id)
    .where(HarvestStamp.version.is_distinct_from(_VERSION)),
    # An upgrade makes the index anew, without its rows for removed records.
    select(HarvestStamp.record_id, literal("")).where(
        HarvestStamp.version != "", ~exists().where(documents.c.record_id == HarvestStamp.record_id)
    ),
).subquery()
_STAMPS = select(HarvestStamp.record_id, HarvestStamp.changed_at).order_by(HarvestStamp.record_id)


class Stamp(NamedTuple):
    record_id: int
    changed_at: datetime


def _now() -> datetime:
    return clock.now().replace(microsecond=0)


def catch_up(record_id: int | None = None) -> None:
    """Stamp what has changed: all of it, or one record. Where nothing has, this only reads."""
    stale = select(_STALE).where(_STALE.c.record_id > 0 if record_id is None else _STALE.c.record_id == record_id)
    if db.session.execute(stale.limit(1)).first():
        _stamp(stale)


@transaction(Lock.CATALOG)
def _stamp(stale: Select[Any]) -> None:
    insert = (sqlite if is_sqlite() else postgresql).insert(HarvestStamp)
    insert = insert.from_select(["record_id", "version", "changed_at"], stale.add_columns(literal(_now(), Moment())))
    newer = {"version": insert.excluded.version, "changed_at": insert.excluded.changed_at}
    db.session.execute(insert.on_conflict_do_update(index_elements=["record_id"], set_=newer))


def start_over() -> None:
    """After a restore, harvesters may have later versions than ours, so every record counts as changed."""
    db.session.execute(update(HarvestStamp).values(changed_at=_now()))


def earliest() -> datetime:
    return db.session.scalar(select(func.min(HarvestStamp.changed_at))) or _now()


def of(record_id: int) -> Stamp | None:
    catch_up(record_id)
    row = db.session.execute(_STAMPS.filter_by(record_id=record_id)).first()
    return Stamp(*row) if row else None


def between(first: datetime | None, last: datetime | None, after_id: int, most: int) -> tuple[Sequence[Stamp], int]:
    """The next stamps in the order of their records, and how many there are from the first of them on."""
    wanted: list[ColumnElement[bool]] = [HarvestStamp.record_id > after_id]
    wanted += [HarvestStamp.changed_at >= first] if first else []
    wanted += [HarvestStamp.changed_at <= last] if last else []
    stamps = [Stamp(*row) for row in db.session.execute(_STAMPS.where(*wanted).limit(most))]
    return stamps, db.session.scalar(select(func.count()).where(*wanted)) or 0

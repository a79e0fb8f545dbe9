"""The records that the public is shown, listed for search engines and feed readers."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Row, func, select

from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.search.holdings import WITHDRAWN

_SHOWN = Record.id.not_in(WITHDRAWN)


def count() -> int:
    return db.session.scalar(select(func.count(Record.id)).where(_SHOWN)) or 0


def changes(start: int, stop: int) -> Sequence[tuple[int, datetime]]:
    """Some of them in the order of their ids, each with the time of its last change."""
    query = select(Record.id, func.coalesce(Record.updated_at, Record.created_at)).where(_SHOWN)
    return db.session.execute(query.order_by(Record.id).slice(start, stop)).tuples().all()


def arrivals(most: int) -> Sequence[Row[Any]]:
    """The newest first."""
    query = select(Record.id, Record.created_at, Record.title, Record.subtitle, Record.byline, Record.description)
    return db.session.execute(query.where(_SHOWN).order_by(Record.id.desc()).limit(most)).all()

"""What can be merged: people, three kinds of heading, and records."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from sqlalchemy import func, select

from skoufas_web.formats.records import Name
from skoufas_web.formats.values.names import parse_inverted
from skoufas_web.messages import N_
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading
from skoufas_web.models.database import db
from skoufas_web.services import catalog
from skoufas_web.services.common import codes

SUBJECTS = {
    "person": N_("People"),
    "publisher": N_("Publishers"),
    "place": N_("Places"),
    "topic": N_("Topics"),
    "record": N_("Records"),
}
NAMES = [subject for subject in SUBJECTS if subject != "record"]
_SHOWN = 6


class Use(NamedTuple):
    """Where a person or a heading appears."""

    total: int
    records: list[Record]  # the first few
    roles: list[str]


def get(subject: str, id_: int | None) -> Any:
    if subject in ("person", "record"):
        return db.session.get(Person if subject == "person" else Record, id_ or 0)
    return db.session.scalar(select(Heading).filter_by(id=id_ or 0, kind=subject))


def named(subject: str, text: str) -> Any:
    """A person or a heading by its whole name. A record by its ID, or by a barcode or entry number of a copy."""
    if subject == "person":
        return db.session.scalar(select(Person).filter_by(key=catalog.person_key(parse_inverted(text))))
    if subject != "record":
        return db.session.scalar(select(Heading).filter_by(kind=subject, key=catalog.heading_key(text)))
    record = db.session.scalar(select(Record).filter_by(internal_id=text))
    return record or next((copy.record for copy in codes.resolve(text)[1]), None)


def name_of(one: Person | Heading | Record) -> str:
    return (one.title or one.internal_id) if isinstance(one, Record) else one.name


def names_of(subject: str, ids: Iterable[int]) -> dict[int, str]:
    """Of those that still exist."""
    if subject == "person":
        people = bulk.among(select(Person.id, Person.surname, Person.given, Person.middle), Person.id, ids)
        return {id_: str(Name(*parts)) for id_, *parts in people}
    if subject == "record":
        records = bulk.among(select(Record.id, Record.title, Record.internal_id), Record.id, ids)
        return {id_: title or internal_id for id_, title, internal_id in records}
    return dict(bulk.among(select(Heading.id, Heading.name).filter_by(kind=subject), Heading.id, ids))


def use_of(one: Person | Heading) -> Use:
    if isinstance(one, Person):
        linked = select(Credit.record_id).filter_by(person_id=one.id)
        roles = list(db.session.scalars(select(Credit.role).filter_by(person_id=one.id).distinct()))
    else:
        linked, roles = select(RecordHeading.record_id).filter_by(heading_id=one.id), []
    total = db.session.scalar(select(func.count(Record.id)).where(Record.id.in_(linked))) or 0
    first = select(Record).where(Record.id.in_(linked)).order_by(Record.sort_title, Record.id).limit(_SHOWN)
    return Use(total, list(db.session.scalars(first)), sorted(roles))

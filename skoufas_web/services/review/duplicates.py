"""Likely duplicates, best first. They are only proposed: staff merge them, or say that they are not the same."""

from typing import Any, NamedTuple

from flask import current_app
from sqlalchemy import func, select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.imports import Finding
from skoufas_web.models.review import DistinctPair
from skoufas_web.services.common import audit
from skoufas_web.services.review import subjects
from skoufas_web.services.review.likeness import headings, people, records
from skoufas_web.services.review.likeness.words import Pair


class Proposal(NamedTuple):
    pair: Pair
    first_name: str
    second_name: str


class _Search(NamedTuple):
    among: dict[int, Any]
    pairs: list[Pair]


def likely(subject: str) -> list[Pair]:
    """A merge only takes one away, so the last search serves until it is used up or something new has come."""
    searches: dict[str, _Search] = current_app.extensions.setdefault("likely_duplicates", {})
    among = _load(subject)
    distinct = told_apart(subject)
    unsettled = _awaiting_a_fix() if subject == "person" else set()

    def still_open(search: _Search) -> list[Pair]:
        present = (pair for pair in search.pairs if pair.first in among and pair.second in among)
        ripe = (pair for pair in present if pair.reason == "letters" or unsettled.isdisjoint(pair[:2]))
        return [pair for pair in ripe if frozenset(pair[:2]) not in distinct]

    last = searches.get(subject)
    if last and among.items() <= last.among.items() and ((pairs := still_open(last)) or len(among) == len(last.among)):
        return pairs
    searches[subject] = search = _Search(among, _search(subject, among))
    return still_open(search)


def told_apart(subject: str) -> set[frozenset[int]]:
    pairs = select(DistinctPair.first_id, DistinctPair.second_id).filter_by(subject=subject)
    return {frozenset(ids) for ids in db.session.execute(pairs)}


def with_names(subject: str, pairs: list[Pair]) -> list[Proposal]:
    names = subjects.names_of(subject, {id_ for pair in pairs for id_ in pair[:2]})
    return [Proposal(pair, names.get(pair.first, ""), names.get(pair.second, "")) for pair in pairs]


@transaction()
def tell_apart(subject: str, one_id: int, other_id: int) -> None:
    """Remember that two are not the same. They can still be merged by name."""
    one, other = subjects.get(subject, one_id), subjects.get(subject, other_id)
    if not one or not other or one is other:
        raise Refusal("One of the two has been merged or deleted since. Nothing was changed.", code="stale")
    pair = {"subject": subject, "first_id": min(one_id, other_id), "second_id": max(one_id, other_id)}
    if not db.session.scalar(select(DistinctPair.id).filter_by(**pair)):
        db.session.add(made := DistinctPair(**pair))
        audit.log(N_("Said that two are not the same"), made, names=[subjects.name_of(one), subjects.name_of(other)])


def _awaiting_a_fix() -> set[int]:
    """People whose name an open finding proposes to change. It may be two people, of whom a merge would lose one."""
    about = (
        (Finding.record_id == Credit.record_id) & (Finding.field == Credit.role) & (Finding.value == Credit.as_typed)
    )
    query = select(Credit.person_id).join(Finding, about).where(Finding.state == "open", Finding.proposal != "")
    return set(db.session.scalars(query))


def _rows(query: Any) -> list[Any]:
    return list(db.session.connection().execute(query).all())


def _load(subject: str) -> dict[int, Any]:
    if subject == "person":
        names = select(Person.id, Person.surname, Person.given + " " + Person.middle)
        return {id_: (surname, forenames) for id_, surname, forenames in _rows(names)}
    if subject == "record":
        columns = (getattr(Record, name) for name in records.Entry._fields)
        return {row[0]: records.Entry._make(row[1:]) for row in _rows(select(Record.id, *columns))}
    return dict(_rows(select(Heading.id, Heading.name).filter_by(kind=subject)))


def _search(subject: str, among: dict[int, Any]) -> list[Pair]:
    """Of pairs that are equally alike, those that more records have come first."""
    if subject == "record":
        disputed = select(Copy.entry_number).where(Copy.entry_disputed)
        claims = _rows(select(Copy.entry_number, Copy.record_id).where(Copy.entry_number.in_(disputed)))
        publishers = select(RecordHeading.record_id, Heading.sort_name).join(Heading).filter_by(kind="publisher")
        uses: dict[int, int] = {}
        pairs = records.pairs(among, [claim for claim in claims if claim[1] in among], dict(_rows(publishers)))
    else:
        link = Credit.person_id if subject == "person" else RecordHeading.heading_id
        uses = dict(_rows(select(link, func.count()).group_by(link)))
        if subject == "person":
            pairs = people.pairs(among, uses)
        else:
            pairs = headings.pairs(among, uses, drop_initials=subject == "publisher")
    return sorted(pairs, key=lambda pair: (-pair.score, -uses.get(pair.first, 0) - uses.get(pair.second, 0), pair))

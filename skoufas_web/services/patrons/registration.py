"""Registering a patron, and changing their details."""

import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import select

from skoufas_web.formats.records import PatronData
from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import ages, audit, clock, edits
from skoufas_web.services.common.edits import Marks, Values
from skoufas_web.services.patrons import fees, proxies, store

REQUIRED = ("first_name", "last_name", "address", "city", "province", "phone", "birthdate")
EXPECTED = tuple(name for name in REQUIRED if name != "province")  # of an import: few other systems have a province


class Places(NamedTuple):
    listed: list[str]  # the commonest first
    usual: str  # the one that most patrons share, if there is one


@transaction(Lock.CIRCULATION)
def register(person: PatronData, guardian: Patron | proxies.Person | None = None) -> Patron:
    """The patron is enrolled today, issued a card, and charged their group's fee if it has one."""
    _check({name: getattr(person, name) for name in (*REQUIRED, "enrolled_on")})
    _check_enrolment(person.birthdate, person.enrolled_on)
    minor = ages.is_under_age(person.birthdate)
    if minor and not guardian:
        raise Refusal(
            "A minor needs a guardian. Give the guardian’s card, or their details below.",
            code="needs_guardian",
            field="guardian_card",
        )
    if isinstance(guardian, proxies.Person):
        _check_guardian(guardian)
    [patron_id] = store.create([replace(person, enrolled_on=person.enrolled_on or clock.today())])
    patron = db.session.get_one(Patron, patron_id)
    audit.log(N_("Registered a patron"), patron)
    if guardian:
        proxies.add(patron, proxies.as_proxy(guardian), guardian=minor)
    fees.charge(patron)
    return patron


def _check_guardian(guardian: proxies.Person) -> None:
    for name in ("name", "phone", "birthdate"):
        if not getattr(guardian, name):
            raise Refusal("This field is required.", field="guardian_" + name, code="required")
    try:
        ages.check_birthdate(guardian.birthdate)
    except Refusal as refusal:
        refusal.field = "guardian_birthdate"
        raise


def extra_field(column: str) -> str:
    """The name of the form field for a column that a file brought and that we have no field for."""
    return f"extra_{zlib.crc32(column.encode()):x}"


def values(patron: Patron) -> Values:
    extras = {extra_field(column): text for column, text in patron.extras.items()}
    return {name: getattr(patron, name) for name in store.FIELDS} | extras


@transaction(Lock.CIRCULATION)
def edit(patron: Patron, typed: Values, seen: Marks) -> None:
    """Save only the fields that the editor changed from what they had `seen`, so that another's changes stay.

    A required field that an import left empty may stay empty. An extra field that is emptied is removed.
    """
    changed = edits.changes(values(patron), typed, seen)
    _check(changed)
    if changed.keys() & {"birthdate", "enrolled_on"}:
        _check_enrolment(changed.get("birthdate", patron.birthdate), changed.get("enrolled_on", patron.enrolled_on))
    if changed:
        extras = {column: changed.get(extra_field(column), text) for column, text in patron.extras.items()}
        fields = {name: value for name, value in changed.items() if name in store.FIELDS}
        if extras != patron.extras:
            fields["extras"] = {column: text for column, text in extras.items() if text}
        store.update({patron.id: replace(store.load([patron.id])[patron.id], **fields)})
        audit.log(N_("Edited a patron"), patron, fields=list(fields))


def missing(patron: Patron) -> list[str]:
    """The required fields that an import left empty."""
    return [name for name in EXPECTED if not getattr(patron, name)]


def places(field: str) -> Places:
    """The cities or the provinces of the latest patrons."""
    latest = db.session.scalars(select(getattr(Patron, field)).order_by(Patron.id.desc()).limit(500))
    counts = Counter(filter(None, latest))
    usual = next((place for place, count in counts.items() if count * 2 > counts.total()), "")
    return Places([place for place, _ in counts.most_common(50)], usual)


def _check_enrolment(birthdate: date | None, enrolled_on: date | None) -> None:
    if birthdate and enrolled_on and enrolled_on < birthdate:
        raise Refusal("The date enrolled cannot be before the birth date.", field="enrolled_on")


def _check(fields: Mapping[str, Any]) -> None:
    for name, value in fields.items():
        if name in REQUIRED and not value:
            raise Refusal("This field is required.", field=name, code="required")
    ages.check_birthdate(fields.get("birthdate"))
    if fields.get("enrolled_on") and fields["enrolled_on"] > clock.today():
        raise Refusal("The date enrolled cannot be in the future.", field="enrolled_on")

"""Registering a patron, and changing their details."""

import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from skoufas_web.formats.records import PatronData
from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import ages, audit, clock, edits
from skoufas_web.services.common.edits import Marks, Values
from skoufas_web.services.patrons import proxies, store

REQUIRED = ("first_name", "last_name", "address", "city", "province", "phone", "birthdate")


@transaction(Lock.CIRCULATION)
def register(person: PatronData, guardian: Patron | proxies.Person | None = None) -> Patron:
    """The patron is enrolled today and issued a card."""
    _check({name: getattr(person, name) for name in (*REQUIRED, "enrolled_on")})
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
    if changed:
        extras = {column: changed.get(extra_field(column), text) for column, text in patron.extras.items()}
        fields = {name: value for name, value in changed.items() if name in store.FIELDS}
        if extras != patron.extras:
            fields["extras"] = {column: text for column, text in extras.items() if text}
        store.update({patron.id: replace(store.load([patron.id])[patron.id], **fields)})
        audit.log(N_("Edited a patron"), patron, fields=list(fields))


def missing(patron: Patron) -> list[str]:
    """The required fields that an import left empty."""
    return [name for name in REQUIRED if not getattr(patron, name)]


def _check(fields: Mapping[str, Any]) -> None:
    for name, value in fields.items():
        if name in REQUIRED and not value:
            raise Refusal("This field is required.", field=name, code="required")
    ages.check_birthdate(fields.get("birthdate"))
    if fields.get("enrolled_on") and fields["enrolled_on"] > clock.today():
        raise Refusal("The date enrolled cannot be in the future.", field="enrolled_on")

"""Patrons who may be the person that is about to be registered."""

from rapidfuzz.distance import OSA
from sqlalchemy import select
from sqlalchemy.orm import selectinload

from skoufas_web.formats.records import PatronData
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron, PatronKey
from skoufas_web.search import folding
from skoufas_web.services.patrons import finding, keys

MOST = 10


def of(person: PatronData) -> list[Patron]:
    """Neither namesakes nor twins are duplicates: it takes the name and one thing more, or an identity document."""
    candidates = finding.search(f"{person.last_name} {person.first_name}", 100)
    same_document = select(PatronKey.patron_id).filter_by(key=keys.key(keys.DOCUMENT, keys.document(person.id_number)))
    query = select(Patron).options(selectinload(Patron.cards)).order_by(Patron.id).limit(500)
    candidates += db.session.scalars(query.where(Patron.id.in_(same_document)))
    if person.birthdate:
        candidates += db.session.scalars(query.filter_by(birthdate=person.birthdate))
    return [patron for patron in dict.fromkeys(candidates) if _likely(person, patron)][:MOST]


def _likely(new: PatronData, known: Patron) -> bool:
    if _same(keys.document(new.id_number), keys.document(known.id_number)):
        return True
    same_birth = new.birthdate == known.birthdate
    same_contact = (
        _same(keys.national(new.phone), keys.national(known.phone))
        or _same(new.email.casefold(), known.email.casefold())
        or _same(folding.sort_key(new.address), folding.sort_key(known.address))
    )
    same_first = _alike(new.first_name, known.first_name)
    swapped = _alike(new.first_name, known.last_name) and _alike(new.last_name, known.first_name)
    if swapped or (same_first and _alike(new.last_name, known.last_name)):
        return same_birth or same_contact or not known.birthdate
    return same_first and same_birth and same_contact  # a changed surname


def _same(one: str, other: str) -> bool:
    return bool(one) and one == other


def _alike(one: str, other: str) -> bool:
    """The same sound but for a slip, or one is the start of the other."""
    short, long = sorted((folding.sound_key(folding.sort_key(name)) for name in (one, other)), key=len)
    return bool(short) and (long.startswith(short) or OSA.distance(short, long) <= len(long) // 5)

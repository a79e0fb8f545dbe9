"""The people who may borrow and return for a patron. A minor's guardian is one of them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from sqlalchemy import bindparam, delete, exists, select
from sqlalchemy.orm import joinedload

from skoufas_web.messages import N_, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.base import keys_to
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Patron, Proxy, ProxyChange, ProxyLink
from skoufas_web.search.folding import words
from skoufas_web.services.common import ages, audit

_OF_PATRON = (
    select(ProxyLink).filter_by(patron_id=bindparam("patron")).order_by(ProxyLink.guardian.desc(), ProxyLink.id)
)
_SERVED_BY = (
    select(ProxyLink)
    .join(ProxyLink.proxy)
    .where(Proxy.own_patron_id == bindparam("patron"))
    .options(joinedload(ProxyLink.patron))
    .order_by(ProxyLink.id)
)


class Person(NamedTuple):
    """A proxy's own details."""

    name: str
    phone: str = ""
    email: str = ""
    birthdate: date | None = None


def is_minor(patron: Patron) -> bool:
    return ages.is_under_age(patron.birthdate)


def of_patron(patron_id: int) -> list[ProxyLink]:
    """Guardians first."""
    return list(db.session.scalars(_OF_PATRON, {"patron": patron_id}))


def guardians(patron_id: int) -> list[Proxy]:
    return [link.proxy for link in of_patron(patron_id) if link.guardian]


def names_of(patron_ids: Iterable[int]) -> dict[int, list[str]]:
    """A patron who has no proxy gives an empty list."""
    names: dict[int, list[str]] = defaultdict(list)
    query = select(ProxyLink.patron_id, Proxy.name).join(ProxyLink.proxy).order_by(ProxyLink.id)
    for patron_id, name in bulk.among(query, ProxyLink.patron_id, patron_ids):
        names[patron_id].append(name)
    return names


def served_by(patron_id: int) -> list[ProxyLink]:
    """The links in which this patron is the proxy."""
    return list(db.session.scalars(_SERVED_BY, {"patron": patron_id}))


def links_of(people: Iterable[Proxy]) -> list[ProxyLink]:
    """For whom these people may borrow, with those patrons loaded."""
    links = select(ProxyLink).where(ProxyLink.proxy_id.in_([proxy.id for proxy in people]))
    return list(db.session.scalars(links.options(joinedload(ProxyLink.patron)).order_by(ProxyLink.id)))


def changes(patron_id: int) -> list[ProxyChange]:
    return list(db.session.scalars(select(ProxyChange).filter_by(patron_id=patron_id).order_by(ProxyChange.id.desc())))


@transaction(Lock.CIRCULATION)
def link_patron(patron_id: int, guardian_patron_id: int) -> None:
    """Make one patron the guardian of another, as a file says. Doing it again changes nothing."""
    if patron_id != guardian_patron_id:
        proxy = as_proxy(db.session.get_one(Patron, guardian_patron_id))
        link = _link(patron_id, proxy) or ProxyLink(patron_id=patron_id, proxy=proxy)
        link.guardian = True
        db.session.add(link)


@transaction(Lock.CIRCULATION)
def as_proxy(someone: Patron | Person) -> Proxy:
    """The row for this person, which every patron who names them shares."""
    return for_patron(someone) if isinstance(someone, Patron) else for_person(someone)


def for_patron(patron: Patron) -> Proxy:
    found = db.session.scalar(select(Proxy).filter_by(own_patron_id=patron.id))
    return found or _new(_details_of(patron), patron.id)


def for_person(person: Person) -> Proxy:
    """The same name, phone and birth date mean the same person."""
    ages.check_birthdate(person.birthdate)
    if person.phone and person.birthdate:
        for known in db.session.scalars(select(Proxy).filter_by(birthdate=person.birthdate)):
            if _identity(known.name, known.phone) == _identity(person.name, person.phone):
                known.email = known.email or person.email
                return known
    return _new(person, None)


@transaction(Lock.CIRCULATION)
def add(patron: Patron, proxy: Proxy, *, guardian: bool = False, requested_by: int | None = None) -> None:
    """For a minor, `requested_by` is the proxy id of the guardian who asks. A first guardian asks for themselves."""
    link = _link(patron.id, proxy)
    if proxy.own_patron_id == patron.id:
        raise Refusal("A patron cannot be their own proxy.", code="own_proxy")
    if link and (link.guardian or not guardian):
        raise Refusal("%(name)s is already a proxy for this patron.", code="already_proxy", name=proxy.name)
    if guardian and ages.is_under_age(proxy.birthdate):
        raise Refusal("A guardian must be an adult.", code="minor_guardian")
    if is_minor(patron) and not guardians(patron.id):
        if not guardian:
            raise Refusal("This patron is a minor. Add a guardian first.", code="needs_guardian", field="guardian")
        asker: Proxy | None = proxy
    else:
        asker = _asker(patron, requested_by)
    link = link or ProxyLink(patron_id=patron.id, proxy=proxy)
    link.guardian = guardian
    db.session.add(link)
    _record(patron, "added", proxy, asker)
    audit.log(N_("Added a proxy"), patron)


@transaction(Lock.CIRCULATION)
def remove(patron: Patron, proxy: Proxy, *, requested_by: int | None = None) -> None:
    if not (link := _link(patron.id, proxy)):
        raise Refusal("That person is not a proxy for this patron.", code="not_proxy")
    if is_minor(patron) and guardians(patron.id) == [proxy]:
        raise Refusal("A minor needs a guardian. Add another guardian first.", code="last_guardian")
    _record(patron, "removed", proxy, _asker(patron, requested_by))
    db.session.delete(link)
    audit.log(N_("Removed a proxy"), patron)


@transaction(Lock.CIRCULATION)
def edit(patron: Patron, proxy: Proxy, person: Person, *, requested_by: int | None = None) -> None:
    """The new details hold for every patron who shares the proxy."""
    if proxy.own_patron_id:
        raise Refusal("This proxy is a patron. Change the details on their own page.", code="proxy_is_patron")
    ages.check_birthdate(person.birthdate)
    is_guardian = db.session.scalar(select(exists().where(ProxyLink.proxy_id == proxy.id, ProxyLink.guardian)))
    if is_guardian and ages.is_under_age(person.birthdate):
        raise Refusal("A guardian must be an adult.", code="minor_guardian", field="birthdate")
    _record(patron, "edited", proxy, _asker(patron, requested_by))
    proxy.name, proxy.phone, proxy.email, proxy.birthdate = person
    audit.log(N_("Edited a proxy"), patron)


def follow_patrons(patron_ids: list[int]) -> None:
    """Bring the details of proxies who are patrons up to date, inside the transaction that changed those patrons."""
    pairs = select(Proxy, Patron).join(Patron, Patron.id == Proxy.own_patron_id).where(Patron.id.in_(patron_ids))
    for proxy, patron in db.session.execute(pairs):
        proxy.name, proxy.phone, proxy.email, proxy.birthdate = _details_of(patron)


@transaction(Lock.CIRCULATION)
def forget_unused() -> None:
    """Delete the people whom no patron, change or loan names any more."""
    naming = (select(key.parent).where(key.parent.is_not(None)) for key in keys_to("proxies"))
    db.session.execute(delete(Proxy).where(*(Proxy.id.not_in(ids) for ids in naming)))


def _details_of(patron: Patron) -> Person:
    return Person(patron.name, patron.phone, patron.email, patron.birthdate)


def _identity(name: str, phone: str) -> tuple[list[str], str]:
    return sorted(words(name)), "".join(filter(str.isdigit, phone))


def _new(person: Person, own_patron_id: int | None) -> Proxy:
    proxy = Proxy(**person._asdict(), own_patron_id=own_patron_id)
    db.session.add(proxy)
    db.session.flush()
    return proxy


def _link(patron_id: int, proxy: Proxy) -> ProxyLink | None:
    return db.session.scalar(select(ProxyLink).filter_by(patron_id=patron_id, proxy_id=proxy.id))


def _asker(patron: Patron, requested_by: int | None) -> Proxy | None:
    """The guardian at whose request a minor's proxies change. An adult asks for themselves."""
    if not is_minor(patron):
        return None
    if not (known := guardians(patron.id)):
        raise Refusal("This patron is a minor. Add a guardian first.", code="needs_guardian")
    for guardian in known:
        if guardian.id == requested_by:
            return guardian
    raise Refusal("Choose the guardian who asks for this change.", code="needs_request", field="requested_by")


def _record(patron: Patron, change: str, proxy: Proxy, asker: Proxy | None) -> None:
    patron.version += 1
    entry = ProxyChange(patron_id=patron.id, change=change, proxy=proxy, user_id=audit.actor_id())
    entry.on_request, entry.requested_by = asker is not None, asker
    db.session.add(entry)

"""What patrons have yet to be told. It is read from the loans and holds as they stand, so nothing here goes stale."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, case, literal, select
from sqlalchemy.orm import aliased

from skoufas_web.messages import Message
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import batches, db
from skoufas_web.models.notices import Notice
from skoufas_web.models.patrons import Patron, Proxy, ProxyLink
from skoufas_web.services.common import clock, settings
from skoufas_web.services.notices import mail, steps
from skoufas_web.services.patrons import proxies

_BOOK = Record.title, Record.byline, Copy.barcode, Copy.volume


class Item(NamedTuple):
    """One thing to say about one book."""

    patron_id: int
    kind: str
    subject_id: int  # the hold's or the loan's
    deadline: date
    title: str
    byline: str
    barcode: str
    volume: str
    notice: Notice | None  # there once sending has been tried

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.subject_id}:{self.deadline}"


class Contact(NamedTuple):
    """A name, and one way to reach that person."""

    name: str
    at: str
    is_guardian: bool = False


@dataclass
class Letter:
    """All that one patron has yet to be told, and where it can go."""

    patron: Patron
    items: list[Item]
    email: Contact
    phone: Contact
    post: Contact

    @property
    def tried(self) -> list[Notice]:
        return [item.notice for item in self.items if item.notice]

    @property
    def failure(self) -> Message | None:
        return next((Message.from_json(notice.failure) for notice in self.tried if notice.failure), None)


def letters(patron_id: int | None = None) -> list[Letter]:
    """Everyone's, by name, or one patron's."""
    items = defaultdict(list)
    for query in (_about_loans(), _about_holds()):
        if patron_id is not None:
            query = query.where(query.selected_columns.patron_id == patron_id)
        for row in db.session.execute(query):
            items[row.patron_id].append(Item(*row))
    found = [letter for batch in batches(items) for letter in _addressed({one: items[one] for one in batch})]
    return sorted(found, key=lambda letter: (letter.patron.sort_name, letter.patron.id))


def _about_loans() -> Select[Any]:
    """Nobody is reminded on the day that they borrowed the book."""
    today = clock.today()
    kind = _kind_owed(today)
    horizon = today + timedelta(days=settings.current().due_soon_days)
    return (
        select(Loan.patron_id, kind, Loan.id, Loan.due_on, *_BOOK, Notice)
        .select_from(Loan)
        .join(Loan.copy)
        .join(Copy.record)
        .outerjoin(Notice, (Notice.loan_id == Loan.id) & (Notice.kind == kind) & (Notice.deadline == Loan.due_on))
        .where(Loan.returned_on.is_(None), Loan.state == "out", Loan.due_on <= horizon, Loan.lent_on != today)
        .where(kind.is_not(None), Notice.sent_at.is_(None))
        .order_by(Loan.due_on, Loan.id)
    )


def _kind_owed(today: date) -> ColumnElement[str]:
    """The latest notice whose day has come. Each waits for the one before it, so a late start skips none."""
    first, *later = [step for step in steps.listed() if step.days]
    whens: list[tuple[ColumnElement[bool], str]] = [(Loan.due_on >= today, "due_soon")]
    for before, step in reversed(list(pairwise([first, *later]))):
        sent = aliased(Notice)
        earlier = select(sent.id).where(sent.loan_id == Loan.id, sent.kind == before.kind, sent.deadline == Loan.due_on)
        long_ago = sent.sent_at < clock.start_of(today - timedelta(days=step.days - 1))
        whens.append((earlier.where(long_ago).correlate(Loan).exists(), step.kind))
    return case(*whens, (Loan.due_on <= today - timedelta(days=first.days), first.kind))


def _about_holds() -> Select[Any]:
    kind = literal("hold_ready")
    return (
        select(Hold.patron_id, kind, Hold.id, Hold.pickup_by, *_BOOK, Notice)
        .select_from(Hold)
        .join(Hold.held_copy)
        .join(Hold.record)
        .join(Hold.patron)
        .outerjoin(Notice, (Notice.hold_id == Hold.id) & (Notice.deadline == Hold.pickup_by))
        .where(Hold.ended_at.is_(None), Hold.state == "ready", Hold.pickup_by >= clock.today())
        .where(Patron.closed_on.is_(None), Notice.sent_at.is_(None))
        .order_by(Hold.pickup_by, Hold.id)
    )


class _Person(NamedTuple):
    name: str
    email: str
    phone: str
    post: str


def _addressed(items: dict[int, list[Item]]) -> Iterator[Letter]:
    patrons = db.session.scalars(select(Patron).where(Patron.id.in_(items))).all()
    guardians = _guardians([patron.id for patron in patrons if proxies.is_minor(patron)])
    for patron in patrons:
        own = _Person(full_name(patron), mail.address_in(patron.email), patron.phone, _postal(patron))
        ways = {way: _contact(way, own, guardians[patron.id]) for way in ("email", "phone", "post")}
        yield Letter(patron, items[patron.id], **ways)


def full_name(patron: Patron) -> str:
    return f"{patron.first_name} {patron.last_name}".strip()


def _contact(way: str, own: _Person, guardians: list[_Person]) -> Contact:
    """The patron's own address or number, or else that of the first guardian who has one."""
    person = next((one for one in (own, *guardians) if getattr(one, way)), own)
    return Contact(person.name, getattr(person, way), is_guardian=person is not own)


def _guardians(patron_ids: list[int]) -> dict[int, list[_Person]]:
    """Only a guardian who is a patron too has a postal address."""
    query = (
        select(ProxyLink.patron_id, Proxy, Patron)
        .join(ProxyLink.proxy)
        .outerjoin(Patron, Patron.id == Proxy.own_patron_id)
        .where(ProxyLink.patron_id.in_(patron_ids), ProxyLink.guardian)
        .order_by(ProxyLink.id)
    )
    found = defaultdict(list)
    for ward_id, proxy, as_patron in db.session.execute(query):
        name, post = (full_name(as_patron), _postal(as_patron)) if as_patron else (proxy.name, "")
        found[ward_id].append(_Person(name, mail.address_in(proxy.email), proxy.phone, post))
    return found


def _postal(patron: Patron) -> str:
    lines = (patron.address, f"{patron.postal_code} {patron.city}".strip(), patron.province)
    return "\n".join(filter(None, lines)) if patron.address else ""

"""Scans that were made while the server was away. Nobody is there to ask, so what needs a person is kept for one."""

import dataclasses
import secrets
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from sqlalchemy import delete, func, select
from sqlalchemy.orm import InstrumentedAttribute, joinedload

from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.desk import UnsettledScan
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.search.folding import words
from skoufas_web.services.circulation.privacy import RETRY_TIME
from skoufas_web.services.common import audit, clock, codes
from skoufas_web.services.desk.answers import Answer, refused

MOST_SHOWN = 100
SAMPLE = 2000

_WAITING = UnsettledScan.settled.is_(False)


def catch_up(act: Callable[[], Answer], *, key: str, typed: str, card: str, waited: timedelta) -> Answer:
    """Act on a queued scan. Its answer never asks, so that the scans behind it go on."""
    if key and (kept := db.session.scalar(select(UnsettledScan).filter_by(request_key=key))):
        return _again(kept)
    try:
        answer = act()
    except Refusal as reason:
        answer = refused(reason)
    if answer.outcome == "opened" or answer.undone or (answer.outcome in ("lent", "returned") and not answer.alert):
        return answer
    closes = answer.closes or (not answer.copy and shape(typed) in _shapes(Card.old_barcode))
    with transaction(Lock.CIRCULATION):
        if not db.session.scalar(select(UnsettledScan.id).filter_by(request_key=key)):  # another tab may have sent it
            row = UnsettledScan(request_key=key or secrets.token_hex(16), typed=typed, user_id=audit.actor_id())
            row.scanned_at, row.copy, row.card = clock.now() - waited, answer.copy, None if closes else codes.card(card)
            said = [message.to_json() for message in (answer.headline, *answer.remarks)]
            row.answer = {"said": said, "outcome": answer.outcome, "closes": closes}
            db.session.add(row)
    return dataclasses.replace(answer, waits=True, closes=closes, yes=None, choices=[], offers=[], follow_ups=[])


def _again(kept: UnsettledScan) -> Answer:
    headline, *remarks = said(kept) or [Message("This scan was already saved.")]
    outcome, closes = kept.answer.get("outcome", "noted"), kept.answer.get("closes", False)
    return Answer(outcome, headline, kept.copy, remarks, closes=closes, waits=not kept.settled)


def said(scan: UnsettledScan) -> list[Message]:
    return [Message.from_json(one) for one in scan.answer.get("said", ())]


def count() -> int:
    return db.session.scalar(select(func.count()).where(_WAITING)) or 0


def waiting() -> list[UnsettledScan]:
    """The oldest first."""
    loaded = (
        joinedload(UnsettledScan.user),
        joinedload(UnsettledScan.copy).joinedload(Copy.record),
        joinedload(UnsettledScan.card).joinedload(Card.patron),
    )
    query = select(UnsettledScan).where(_WAITING).options(*loaded).order_by(UnsettledScan.id)
    return list(db.session.scalars(query.limit(MOST_SHOWN)))


@transaction(Lock.CIRCULATION)
def settle(scan_id: int) -> None:
    """The row stays for as long as a browser might send its scan again."""
    if (scan := db.session.get(UnsettledScan, scan_id)) and not scan.settled:
        scan.settled, scan.typed, scan.card = True, "", None
        scan.answer = {"closes": scan.answer.get("closes", False)}
        audit.log(N_("Settled a scan from an outage"), scan.copy)
    db.session.execute(delete(UnsettledScan).where(~_WAITING, UnsettledScan.scanned_at < clock.now() - RETRY_TIME))


def forget(patron: Patron, names_them: Callable[[Any], bool]) -> None:
    """Part of erasing a patron. The scan still waits, with its book; whatever was typed or said of the patron goes."""
    own_words = set(words(patron.name))
    for scan in db.session.scalars(select(UnsettledScan).where(_WAITING)).all():
        values = [scan.typed, *(str(value) for message in said(scan) for value in message.values.values())]
        named = any(own_words.issuperset(words(value) or [""]) for value in values)
        if named or names_them(values) or (scan.card and scan.card.patron_id == patron.id):
            scan.typed, scan.answer = "", scan.answer | {"said": [Message("Not kept").to_json()]}


def shape(code: str) -> str:
    """A code's first sign and its length, which in most libraries tell a card from a book."""
    return f"{code[:1].upper()}{len(code)}"


def card_shapes() -> dict[str, bool]:
    """The shapes of the cards' old barcodes, and whether only cards have each. With them the desk guesses alone."""
    of_cards = _shapes(Card.old_barcode)
    of_copies = _shapes(Copy.old_barcode) | _shapes(Copy.entry_number) if of_cards else set()
    return {one: one not in of_copies for one in sorted(of_cards)}


def _shapes(column: InstrumentedAttribute[str]) -> set[str]:
    sample = select(column.label("code")).where(column != "").order_by(column.class_.id.desc()).limit(SAMPLE).subquery()
    rows = db.session.execute(select(func.substr(sample.c.code, 1, 1), func.length(sample.c.code)).distinct())
    return {shape(first * length) for first, length in rows}

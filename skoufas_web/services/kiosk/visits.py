"""A patron at a kiosk: a card, perhaps a PIN, then books. What the desk would ask about, the kiosk sends there."""

import secrets
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import delete, func, select

from skoufas_web.formats.values.identifiers import isbn13
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.kiosks import Kiosk, KioskVisit
from skoufas_web.models.patrons import Card
from skoufas_web.services.circulation import loans, standing, timeline
from skoufas_web.services.circulation.states import Situation, asks_for
from skoufas_web.services.common import clock, codes
from skoufas_web.services.kiosk import pins

PIN_SECONDS = 30


class Reply(NamedTuple):
    """No text here may come from a refusal, since those name other patrons and repeat what staff wrote."""

    outcome: str  # opened, lent, noted or refused
    text: Message | None = None
    copy: Copy | None = None


ASK = Reply("refused", Message("Please ask at the desk."))
CARD_FIRST = Reply("refused", Message("Scan your card first."))
NOT_KNOWN = Reply("refused", Message("That code is not known. Scan your card again, or ask at the desk."))
NOT_OUR_LABEL = Reply("refused", Message("That is the publisher’s barcode. Scan the library’s own label."))
NOT_LENT = Message("This book was not lent. Please ask at the desk.")


def current(kiosk: Kiosk) -> KioskVisit | None:
    """One that ends too far ahead began while the clock was wrong."""
    now = clock.now()
    running = KioskVisit.ends_at.between(now, now + timedelta(seconds=kiosk.seconds + PIN_SECONDS))
    return db.session.scalar(select(KioskVisit).filter_by(kiosk_id=kiosk.id).where(running))


def lent_in(visit: KioskVisit) -> list[Loan]:
    """The latest first. What the patron had before is not shown, since anyone may hold their card."""
    new = [loan for loan in loans.open_loans(visit.card.patron_id) if loan.id > visit.after_loan_id]
    return sorted(new, key=lambda loan: -loan.id)


@transaction(Lock.CIRCULATION)
def end(kiosk: Kiosk) -> None:
    db.session.execute(delete(KioskVisit).filter_by(kiosk_id=kiosk.id))


def scan(kiosk: Kiosk, key: str, typed: str) -> Reply:
    """`key` is that of the visit which the page shows. It can end a visit, but never chooses the patron."""
    visit = _shown(kiosk, key)
    if visit and not visit.admitted and pins.SHAPE.fullmatch(typed):
        return _try_pin(kiosk, key, visit.card.patron_id, typed)
    with transaction(Lock.CIRCULATION):
        visit, (cards, copies) = _shown(kiosk, key), codes.resolve(typed)
        if visit and not cards and (copies or _is_isbn(typed) or not visit.admitted):
            _prolong(kiosk, visit)
            if not visit.admitted:
                return Reply("refused", Message("Type your PIN first. It has 4 to 8 digits."))
            if len(copies) == 1:
                return _lend(kiosk, visit.card, copies[0])
            return Reply("refused", NOT_LENT) if copies else NOT_OUR_LABEL
        end(kiosk)  # even an unknown code may be the next patron's card, and their books must not go to this one
        if not cards:
            return CARD_FIRST if copies or _is_isbn(typed) else NOT_KNOWN
        return _begin(kiosk, cards[0]) if len(cards) == 1 and not copies else ASK


def _is_isbn(typed: str) -> bool:
    """As a back cover has it. Ten digits could as well be a card."""
    return typed.startswith(("978", "979")) and bool(isbn13(typed[:13])) and len(typed) >= 13


def _shown(kiosk: Kiosk, key: str) -> KioskVisit | None:
    visit = current(kiosk)
    return visit if visit and visit.key == key else None


def _prolong(kiosk: Kiosk, visit: KioskVisit) -> None:
    seconds = kiosk.seconds if visit.admitted else max(kiosk.seconds, PIN_SECONDS)
    visit.ends_at = clock.now() + timedelta(seconds=seconds)


def _begin(kiosk: Kiosk, card: Card) -> Reply:
    patron = card.patron
    if standing.bar(patron, card) or patron.warning or (kiosk.asks_pin and pins.state(patron.id) != "set"):
        return ASK
    visit = KioskVisit(kiosk_id=kiosk.id, card_id=card.id, key=secrets.token_hex(8), admitted=not kiosk.asks_pin)
    visit.after_loan_id = db.session.scalar(select(func.max(Loan.id))) or 0
    _prolong(kiosk, visit)
    db.session.add(visit)
    return Reply("opened")


def _try_pin(kiosk: Kiosk, key: str, patron_id: int, typed: str) -> Reply:
    is_right = pins.matches(patron_id, typed)
    with transaction(Lock.CIRCULATION):
        if not (visit := _shown(kiosk, key)):
            return CARD_FIRST
        if not is_right and pins.state(patron_id) != "set":
            end(kiosk)
            return ASK
        visit.admitted = is_right
        _prolong(kiosk, visit)
    return Reply("opened") if is_right else Reply("refused", Message("That PIN is wrong. Try again."))


def _lend(kiosk: Kiosk, card: Card, copy: Copy) -> Reply:
    now = Situation.of(copy)
    own = [hold for hold in now.holds if hold.patron_id == card.patron_id and asks_for(hold, copy)]
    if now.reservation not in own and any(hold.state == "ready" for hold in own):
        return Reply("refused", Message("Another copy is set aside for you. Please ask at the desk."), copy)
    try:
        loan = loans.hand_over(now, card.patron, card=card).loan
    except Refusal as reason:  # raised before anything has changed
        if reason.code == "already_has_it" and now.loan:
            return Reply("noted", Message("You have this book until %(due)s.", due=now.loan.due_on), copy)
        return Reply("refused", NOT_LENT, copy)
    timeline.note(copy.id, N_("Self-checkout at “%(name)s”"), name=kiosk.name)
    return Reply("lent", Message("Lent until %(due)s", due=loan.due_on), copy)

"""A patron at the counter: what the clerk is told of them, and the buttons that put it right there and then."""

from datetime import timedelta

from skoufas_web.messages import Message, Money
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Card
from skoufas_web.services.circulation import debts, holds, remarks
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.common import codes
from skoufas_web.services.desk import answers
from skoufas_web.services.desk.answers import Answer, FollowUp
from skoufas_web.services.patrons import cards, fees


def open_card(card: Card, headline: Message | None = None) -> Answer:
    said, patron = remarks.on_patron(card), card.patron
    answer = Answer("opened", headline or Message("%(name)s is at the desk.", name=patron.name), None, said, bool(said))
    answer.card = card
    if said:  # whatever there is to pay has its remark
        answer.follow_ups = ways_to_pay(debts.balance(patron.id), patron=patron.id)
        if fees.due(patron, timedelta()):
            answer.follow_ups.append(FollowUp(Message("Charge the membership fee"), {"do": "fee", "of": card.barcode}))
    return answer


def ways_to_pay(cents: int, **whose: int) -> list[FollowUp]:
    """`whose` is a `patron` for all their debts, or a `loan` for its own."""
    labels = {"cash": Message("Paid in cash"), "card": Message("Paid by card")}
    fields: dict[str, str | int] = {"do": "pay", "owed": cents, **whose}
    return [FollowUp(label, fields | {"method": method}) for method, label in labels.items()] if cents else []


def pay(key: str, method: str, owed: int, *, patron_id: int | None, loan_id: int | None) -> Answer:
    """All that the clerk was shown, and only if that is still what is owed."""

    def act() -> Answer:
        loan = db.session.get(Loan, loan_id) if loan_id else None
        charges = list(filter(None, [debts.of_loan(loan)])) if loan else debts.of_patron(patron_id or 0)
        paid = Money(debts.pay(charges, method, expected=owed))
        return Answer(
            "noted", Message("A payment of %(amount)s is recorded.", amount=paid), loan.copy if loan else None
        )

    return answers.once(key, act)


def renew_card(barcode: str) -> Answer:
    cards.renew(card := known_card(barcode))
    return open_card(card, Message("The card is renewed until %(day)s.", day=card.expires_on))


def charge_fee(barcode: str) -> Answer:
    fees.charge((card := known_card(barcode)).patron)
    return open_card(card)


def place_hold(barcode: str, record_id: int | None, volume: str) -> Answer:
    patron = known_card(barcode).patron
    if not (record := db.session.get(Record, record_id or 0)):
        raise refusal("nothing_to_hold")
    holds.place(patron, record, volume=volume)
    book = " · ".join(filter(None, (record.title, volume)))
    title = Message(book.replace("%", "%%"))
    return Answer("noted", Message("The hold for %(name)s is placed.", name=patron.name), None, [title])


def known_card(barcode: str) -> Card:
    if not (card := codes.card(barcode)):
        raise refusal("unknown_card", typed=barcode)
    return card

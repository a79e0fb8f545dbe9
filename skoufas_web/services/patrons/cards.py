"""A patron's cards. Loans, holds and debts belong to the patron, so they stay whatever happens to a card."""

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.services.common import ages, audit, barcodes, clock
from skoufas_web.services.patrons import fees


@transaction(Lock.CIRCULATION)
def issue(patron: Patron) -> Card:
    """A card for a patron who has no valid one."""
    if patron.card and patron.card.status(clock.today()) == "valid":
        raise Refusal("This patron already has a valid card.", code="has_card")
    return _add(patron)


@transaction(Lock.CIRCULATION)
def renew(card: Card) -> None:
    """It never shortens a card's life."""
    _check_not_lost(card)
    _check_open(card.patron)
    card.expires_on = max(card.expires_on, ages.card_expiry(card.patron.birthdate))
    _note(N_("Renewed a card"), card.patron)
    fees.charge(card.patron)


@transaction(Lock.CIRCULATION)
def report_lost(card: Card) -> None:
    _check_not_lost(card)
    card.lost = True
    _note(N_("Reported a card lost"), card.patron)


@transaction(Lock.CIRCULATION)
def replace(card: Card) -> Card:
    """Report a card lost and issue another, both or neither."""
    report_lost(card)
    return _add(card.patron)


def _add(patron: Patron) -> Card:
    _check_open(patron)
    card = Card(patron=patron, barcode=barcodes.issue("card")[0], expires_on=ages.card_expiry(patron.birthdate))
    db.session.add(card)
    _note(N_("Issued a card"), patron)
    fees.charge(patron)
    return card


def _check_not_lost(card: Card) -> None:
    if card.lost:
        raise Refusal("That card has already been reported lost.", code="card_lost")


def _check_open(patron: Patron) -> None:
    if patron.closed_on:
        raise Refusal("This account is closed. Reopen it first.", code="account_closed")


def _note(action: str, patron: Patron) -> None:
    patron.version += 1
    audit.log(action, patron)

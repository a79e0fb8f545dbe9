"""What patrons may do for themselves. The rules are the desk's, and nothing can be overridden."""

from collections.abc import Iterator
from contextlib import contextmanager

from skoufas_web.messages import Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.patrons import Patron
from skoufas_web.services.circulation import holds, loans, standing
from skoufas_web.services.common import audit, settings
from skoufas_web.services.kiosk import pins


def obstacle(patron: Patron) -> Refusal | None:
    """What keeps the patron from borrowing, in words for the patron. The reason for a block is the staff's own."""
    reason = standing.bar(patron)
    if reason and reason.code == "blocked":
        return Refusal("Your account is blocked. Please ask at the desk.", code="blocked")
    return reason


def renew(loan: Loan) -> None:
    with _by_themselves(loan.patron):
        loans.renew(loan)


def place_hold(patron: Patron, record: Record, copy: Copy | None, volume: str | None = None) -> Hold:
    try:
        with _by_themselves(patron):
            return holds.place(patron, record, copy, volume)
    except Refusal as refusal:
        if refusal.code == "hold_exists":
            raise Refusal("You already have a hold on this book.", code=refusal.code) from None
        if refusal.code == "hold_on_own_loan":
            raise Refusal("You already have this book on loan.", code=refusal.code) from None
        raise


def cancel_hold(hold: Hold) -> None:
    """Even a patron who may not borrow can give up their place."""
    with _by_themselves(None):
        holds.cancel(hold)


def choose_pin(patron: Patron, pin: str) -> None:
    with _by_themselves(None):
        pins.choose(patron, pin)


@contextmanager
def _by_themselves(borrower: Patron | None) -> Iterator[None]:
    """Their login signs nothing, since a copy's timeline and the audit log outlast the loan's link to the patron."""
    if not settings.current().self_service:
        raise Refusal("In this library, staff renew loans and handle holds. Please ask at the desk.", code="staff_only")
    if borrower and (reason := obstacle(borrower)):
        raise reason
    login_id = audit.actor_id()
    audit.act_as(None)
    try:
        yield
    finally:
        audit.act_as(login_id)

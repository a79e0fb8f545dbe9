"""Whether a patron's account is open, and whether staff have blocked it."""

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services.circulation import holds
from skoufas_web.services.common import audit, clock


@transaction(Lock.CIRCULATION)
def block(patron: Patron, reason: str) -> None:
    if not reason.strip():
        raise Refusal("Give the reason for the block.", field="reason", code="no_reason")
    patron.blocked, patron.block_reason = True, reason.strip()
    patron.version += 1
    audit.log(N_("Blocked a patron"), patron)


@transaction(Lock.CIRCULATION)
def unblock(patron: Patron) -> None:
    if patron.blocked:
        patron.blocked, patron.block_reason = False, ""
        patron.version += 1
        audit.log(N_("Lifted a block"), patron)


@transaction(Lock.CIRCULATION)
def close(patron: Patron) -> None:
    """Holds are cancelled, so that nobody waits behind them. Loans and debts stay until they are settled."""
    if not patron.closed_on:
        patron.closed_on = clock.today()
        patron.version += 1
        for hold, _place in holds.of_patron(patron.id):
            holds.cancel(hold)
        audit.log(N_("Closed an account"), patron)


@transaction(Lock.CIRCULATION)
def reopen(patron: Patron) -> None:
    if patron.closed_on:
        patron.closed_on = None
        patron.version += 1
        audit.log(N_("Reopened an account"), patron)

"""Whether a patron may borrow, renew and place holds."""

from sqlalchemy import bindparam, func, select

from skoufas_web.messages import N_, Message, Money, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Card, Patron, Proxy, ProxyLink
from skoufas_web.services.circulation import debts
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.common import clock, settings

LOANS_OUT = select(func.count()).where(
    Loan.patron_id == bindparam("patron"), Loan.returned_on.is_(None), Loan.state == "out"
)
_TOTALS = select(LOANS_OUT.scalar_subquery(), debts.BALANCE.scalar_subquery())


def bar(patron: Patron, card: Card | None = None) -> Refusal | None:
    """What stops the patron, and cannot be overridden. `card` is the one that was shown, if any was."""
    if patron.closed_on:
        return refusal("account_closed", day=patron.closed_on)
    if patron.blocked:
        return refusal("blocked", reason=patron.block_reason or Message(N_("no reason was given")))
    if not (card := card or patron.card):
        return refusal("no_card")
    if card.lost:
        return refusal("card_lost")
    return refusal("card_expired", day=card.expires_on) if card.expires_on < clock.today() else None


def require_good(patron: Patron, card: Card | None = None) -> None:
    if reason := bar(patron, card):
        raise reason


def totals(patron_id: int) -> tuple[int, int]:
    """How many books the patron has out, and how many cents they owe."""
    return bulk.fetch(_TOTALS, patron=patron_id).tuples().one()


def limits_reached(patron: Patron, *, new_loan: bool) -> list[Refusal]:
    rules, reasons = settings.current(), []
    count, owed = totals(patron.id)
    if new_loan and count >= rules.loans_per_patron:
        reasons.append(refusal("loan_limit", count=count, limit=rules.loans_per_patron))
    if 0 < rules.blocking_debt_cents <= owed:
        reasons.append(refusal("debt_limit", owed=Money(owed), limit=Money(rules.blocking_debt_cents)))
    return reasons


def proxy_for(patron_id: int | None, proxy_id: int) -> Proxy:
    link = db.session.scalar(select(ProxyLink).filter_by(patron_id=patron_id, proxy_id=proxy_id))
    if not link:
        raise refusal("not_a_proxy")
    return link.proxy

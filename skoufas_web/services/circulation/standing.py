"""Whether a patron may borrow, renew and place holds."""

from typing import NamedTuple

from sqlalchemy import bindparam, func, select

from skoufas_web.formats.records import RuleData
from skoufas_web.messages import N_, Message, Money, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.circulation import Loan, Rule
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Card, Patron, Proxy, ProxyLink
from skoufas_web.services.circulation import debts
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.common import clock, settings
from skoufas_web.services.rules import names, table
from skoufas_web.services.rules.terms import Terms, decide

LOANS_OUT = select(func.count()).where(
    Loan.patron_id == bindparam("patron"), Loan.returned_on.is_(None), Loan.state == "out"
)
OVERDUE = LOANS_OUT.where(Loan.due_on < bindparam("today"))
_OF_TYPE = LOANS_OUT.join_from(Loan, Copy).where(Copy.type == bindparam("type"))
_FITS = ((Rule.patron_group == names.BLANK) | (Rule.patron_group == bindparam("group"))) & (
    (Rule.copy_type == names.BLANK) | (Rule.copy_type == bindparam("type"))
)
# The rules that might decide come with the patron's totals, so that they cost a scan no query of their own.
_STANDING = (
    select(*(one.scalar_subquery() for one in (LOANS_OUT, _OF_TYPE, OVERDUE, debts.BALANCE)), *table.COLUMNS)
    .outerjoin_from(Patron, Rule, _FITS)
    .where(Patron.id == bindparam("patron"))
)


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


class Standing(NamedTuple):
    """A patron's terms for one loan type, and how much of them is used."""

    terms: Terms
    out: int
    out_of_type: int
    owed_cents: int
    running_cents: int  # of the fines on overdue loans, where those count

    def limits_reached(self, *, new_loan: bool) -> list[Refusal]:
        terms, reasons = self.terms, []
        if new_loan and self.out >= terms.limit:
            reasons.append(refusal("loan_limit", count=self.out, limit=terms.limit))
        elif new_loan and terms.rule and terms.type_limit is not None and self.out_of_type >= terms.type_limit:
            facts = {"type": terms.rule.copy_type, "count": self.out_of_type, "limit": terms.type_limit}
            reasons.append(refusal("type_limit", **facts))
        blocking, owed = settings.current().blocking_debt_cents, self.owed_cents + self.running_cents
        if 0 < blocking <= owed:
            name = "running_debt_limit" if self.running_cents else "debt_limit"
            reasons.append(refusal(name, owed=Money(owed), limit=Money(blocking)))
        return reasons


def of(patron: Patron, copy_type: str = "") -> Standing:
    """One query, and a second only for a patron with overdue books."""
    usual, today = settings.current(), clock.today()
    rows = bulk.fetch(_STANDING, patron=patron.id, group=patron.group, type=copy_type, today=today).all()
    out, out_of_type, overdue, owed = rows[0][:4]
    rules = [RuleData(*row[4:]) for row in rows if row.patron_group is not None]
    counted = overdue and usual.count_running_fines and usual.blocking_debt_cents
    running = debts.running(patron.id, today) if counted else 0
    return Standing(decide(patron.group, copy_type, rules), out, out_of_type, owed, running)


def proxy_for(patron_id: int | None, proxy_id: int) -> Proxy:
    link = db.session.scalar(select(ProxyLink).filter_by(patron_id=patron_id, proxy_id=proxy_id))
    if not link:
        raise refusal("not_a_proxy")
    return link.proxy

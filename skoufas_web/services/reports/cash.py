"""The money that changed hands. A payment that was undone is gone from its table, and so from here."""

from collections import Counter, defaultdict
from datetime import date, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Select, case, func, select

from skoufas_web.messages import N_
from skoufas_web.models.circulation import Debt, Loan, Payment
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.models.users import User
from skoufas_web.services.circulation.debts import CHARGES
from skoufas_web.services.common import clock
from skoufas_web.services.reports.listing import Scope
from skoufas_web.services.reports.queries import COPY, EMPLOYEE, PATRON

_WAYS = {"cash": N_("Paid in cash"), "card": N_("Paid by card"), "refund": N_("Given back")}
_CENTS = case((Payment.kind == "refund", -Payment.cents), else_=Payment.cents).label("cents")


class Takings(NamedTuple):
    day: date
    employee_id: int | None
    employee: str | None
    cash: int
    card: int
    refund: int  # below zero
    cents: int


def _made(scope: Scope, *more: Any) -> Select[Any]:
    query = select(Payment.made_at, Payment.user_id, EMPLOYEE, _CENTS, *more).select_from(Payment)
    if scope.start:
        query = query.where(Payment.made_at >= clock.start_of(scope.start))
    if scope.end:
        query = query.where(Payment.made_at < clock.start_of(scope.end + timedelta(days=1)))
    if scope.employee_id:
        query = query.where(Payment.user_id == scope.employee_id)
    return query.outerjoin(User, User.id == Payment.user_id)


def by_day(scope: Scope) -> list[Takings]:
    """Summed here, since only Python knows the library's day in both databases."""
    sums: dict[tuple[date, int | None, str | None], Counter[str]] = defaultdict(Counter)
    for moment, user_id, name, cents, kind in db.session.execute(_made(scope, Payment.kind)):
        sums[clock.local(moment).date(), user_id, name][kind] += cents
    rows = [Takings(*who, of["cash"], of["card"], of["refund"], of.total()) for who, of in sums.items()]
    return sorted(rows, key=lambda row: (-row.day.toordinal(), not row.employee, row.employee))


def payments(scope: Scope) -> Select[Any]:
    """A payment that settled several debts has a row for each."""
    words = case(_WAYS, value=Payment.kind).label("way"), case(CHARGES, value=Debt.kind).label("charge")
    query = _made(scope, Patron.id.label("patron_id"), PATRON, *COPY, *words).join(Payment.debt)
    query = query.outerjoin(Debt.loan).outerjoin(Loan.copy).outerjoin(Copy.record)
    query = query.outerjoin(Patron, Patron.id == func.coalesce(Debt.patron_id, Loan.patron_id))
    return query.order_by(Payment.made_at.desc(), Payment.id.desc())

"""The rows of each report."""

from collections import Counter
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, Subquery, case, func, select

from skoufas_web.messages import N_
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Debt, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.models.users import Level, User
from skoufas_web.search import dewey
from skoufas_web.services.circulation.debts import CHARGES
from skoufas_web.services.circulation.states import GONE
from skoufas_web.services.common import clock
from skoufas_web.services.reports.listing import Scope

MOST_BORROWED = 500

_PATRON = Patron.name.label("patron")
_EMPLOYEE = func.coalesce(func.nullif(User.full_name, ""), User.username).label("employee")
_RECORD = (Record.id.label("record_id"), Record.title, Record.byline, Record.call_number)


class Month(NamedTuple):
    month: date
    loans: int


class DeweyClass(NamedTuple):
    number: str
    name: str
    loans: int


def _within(scope: Scope) -> list[ColumnElement[bool]]:
    conditions = [Loan.lent_on >= scope.start] if scope.start else []
    conditions += [Loan.lent_on <= scope.end] if scope.end else []
    return conditions + ([Loan.lent_by_id == scope.employee_id] if scope.employee_id else [])


def _loans(*more: Any) -> Select[Any]:
    """Loans with their book and, unless they have become anonymous, their patron."""
    own = Loan.patron_id, Loan.copy_id, Loan.state, Loan.lent_on, Loan.due_on, Loan.returned_on
    query = select(*own, _PATRON, Patron.phone, Copy.barcode, *_RECORD, *more).select_from(Loan)
    return query.join(Loan.copy).join(Copy.record).outerjoin(Loan.patron)


def _out() -> Select[Any]:
    fined = func.coalesce(Debt.fine_cents, 0).label("fined")
    query = _loans(fined, Loan.fine_per_day_cents, Loan.fine_cap_cents).outerjoin(Debt, Debt.loan_id == Loan.id)
    return query.where(Loan.returned_on.is_(None), Loan.state == "out").order_by(Loan.due_on, Patron.sort_name, Loan.id)


def due_today(_scope: Scope) -> Select[Any]:
    return _out().where(Loan.due_on == clock.today())


def overdue(_scope: Scope) -> Select[Any]:
    return _out().where(Loan.due_on < clock.today())


def not_back(_scope: Scope) -> Select[Any]:
    status = case((Loan.state == "lost", N_("Lost")), else_=N_("Claims returned")).label("status")
    query = _loans(status, func.coalesce(Debt.owed_cents, 0).label("owed")).outerjoin(Debt, Debt.loan_id == Loan.id)
    return query.where(Loan.returned_on.is_(None), Loan.state != "out").order_by(Loan.due_on, Loan.id)


def unpaid_debts(_scope: Scope) -> Select[Any]:
    """Those of loans, and the other charges."""
    book = Loan.copy_id, Loan.due_on, Copy.barcode, *_RECORD
    debt = case(CHARGES, value=Debt.kind).label("charge"), Debt.amount_cents, Debt.owed_cents.label("owed")
    query = select(Patron.id.label("patron_id"), _PATRON, Patron.phone, *book, *debt).select_from(Debt)
    query = query.outerjoin(Debt.loan).outerjoin(Loan.copy).outerjoin(Copy.record)
    query = query.outerjoin(Patron, Patron.id == func.coalesce(Debt.patron_id, Loan.patron_id))
    return query.where(Debt.state == "unpaid").order_by(Patron.sort_name, Patron.id, Debt.id)


def loans(scope: Scope) -> Select[Any]:
    query = _loans(_EMPLOYEE).outerjoin(Loan.lent_by).where(*_within(scope))
    return query.order_by(Loan.lent_on.desc(), Loan.id.desc())


def loan_ids(scope: Scope) -> Select[Any]:
    return select(Loan.id).where(*_within(scope))


def by_employee(scope: Scope) -> Select[Any]:
    counts = select(Loan.lent_on, Loan.lent_by_id, func.count().label("loans")).where(*_within(scope))
    daily = counts.group_by(Loan.lent_on, Loan.lent_by_id).subquery()
    query = select(daily, _EMPLOYEE).outerjoin(User, User.id == daily.c.lent_by_id)
    return query.order_by(daily.c.lent_on.desc(), _EMPLOYEE.nulls_last(), daily.c.lent_by_id)


def per_month(scope: Scope) -> list[Month]:
    """Every month from the first loan in the scope on, the quiet ones too."""
    counts: Counter[int] = Counter()
    daily = select(Loan.lent_on, func.count()).where(*_within(scope)).group_by(Loan.lent_on)
    for day, count in db.session.execute(daily):
        counts[_month_number(day)] += count
    if not counts:
        return []
    last = max(*counts, _month_number(min(scope.end or date.max, clock.today())))
    return [Month(date(n // 12, n % 12 + 1, 1), counts[n]) for n in range(min(counts), last + 1)]


def _month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


def _per_record(scope: Scope) -> Subquery:
    """Loans are counted by copy first, so that a copy is looked up once however often it went out."""
    counts = select(Loan.copy_id, func.count().label("loans")).where(*_within(scope)).group_by(Loan.copy_id).subquery()
    query = select(Copy.record_id, func.sum(counts.c.loans).label("loans")).join(counts, counts.c.copy_id == Copy.id)
    return query.group_by(Copy.record_id).subquery()


def per_class(scope: Scope) -> list[DeweyClass]:
    lent, digit = _per_record(scope), func.substr(Record.dewey, 1, 1).label("digit")
    query = select(digit, func.sum(lent.c.loans)).join(lent, lent.c.record_id == Record.id).group_by("digit")
    if not (counts := {first: int(count) for first, count in db.session.execute(query)}):
        return []
    classes = [DeweyClass(dewey.written(first), dewey.name(first), counts.get(first, 0)) for first in "0123456789"]
    return classes + ([DeweyClass("", N_("No Dewey number"), counts[""])] if "" in counts else [])


def most_borrowed(scope: Scope) -> list[Any]:
    lent = _per_record(scope)
    top = select(lent).order_by(lent.c.loans.desc(), lent.c.record_id).limit(MOST_BORROWED).subquery()
    query = select(*_RECORD, _copies_held().scalar_subquery().label("copies"), top.c.loans)
    query = query.join(top, top.c.record_id == Record.id).order_by(top.c.loans.desc(), Record.sort_title, Record.id)
    return list(db.session.execute(query))


def _copies_held() -> Select[Any]:
    return select(func.count()).where(Copy.record_id == Record.id, Copy.status.not_in(GONE))


def never_borrowed(scope: Scope) -> Select[Any]:
    """Titles with a copy that could have been lent, and no loan of any copy."""
    held = select(Copy.id).where(Copy.record_id == Record.id, Copy.status.not_in(GONE))
    went_out = loan_ids(scope).where(Loan.copy_id == Copy.id)
    lent = select(Copy.id).where(Copy.record_id == Record.id, went_out.exists())
    query = select(*_RECORD, Record.year, _copies_held().scalar_subquery().label("copies"))
    return query.where(~lent.exists(), held.exists()).order_by(Record.shelf_key, Record.id)


def employees() -> dict[int, str]:
    """Past ones too, since loans name them."""
    query = select(User.id, _EMPLOYEE).where(User.level != Level.PATRON).order_by(_EMPLOYEE)
    return dict(db.session.execute(query).tuples().all())

"""The rows of each report."""

from collections import Counter
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Integer, Select, Subquery, case, cast, func, literal, select, union_all
from sqlalchemy.orm import aliased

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


def _name_of(user: Any) -> ColumnElement[str]:
    return func.coalesce(func.nullif(user.full_name, ""), user.username)


PATRON = Patron.name.label("patron")
EMPLOYEE = _name_of(User).label("employee")
_RECORD = (Record.id.label("record_id"), Record.title, Record.byline, Record.call_number)
_VOLUME = case((Copy.volume == "", ""), (Record.title == "", Copy.volume), else_=", " + Copy.volume)
COPY = (Record.id.label("record_id"), (Record.title + _VOLUME).label("title"), Record.call_number, Copy.barcode)


class Month(NamedTuple):
    month: date
    loans: int


class DeweyClass(NamedTuple):
    number: str
    name: str
    loans: int


def _within(scope: Scope, day: Any = Loan.lent_on, employee: Any = Loan.lent_by_id) -> list[ColumnElement[bool]]:
    conditions = [day >= scope.start] if scope.start else []
    conditions += [day <= scope.end] if scope.end else []
    return conditions + ([employee == scope.employee_id] if scope.employee_id else [])


def _back_within(scope: Scope) -> list[ColumnElement[bool]]:
    return [Loan.state == "returned", *_within(scope, Loan.returned_on, Loan.received_by_id)]


def _in_group(scope: Scope) -> list[ColumnElement[bool]]:
    """The group that the patron is in now, which is where they can be found."""
    return [Patron.group == scope.group] if scope.group else []


def _loans(*more: Any) -> Select[Any]:
    """Loans with their book and, unless they have become anonymous, their patron."""
    own = Loan.patron_id, Loan.copy_id, Loan.state, Loan.lent_on, Loan.due_on, Loan.returned_on
    query = select(*own, PATRON, Patron.phone, *COPY, *more).select_from(Loan)
    return query.join(Loan.copy).join(Copy.record).outerjoin(Loan.patron)


def _out() -> Select[Any]:
    fined = func.coalesce(Debt.fine_cents, 0).label("fined")
    query = _loans(fined, Loan.fine_per_day_cents, Loan.fine_cap_cents).outerjoin(Debt, Debt.loan_id == Loan.id)
    return query.where(Loan.returned_on.is_(None), Loan.state == "out").order_by(Loan.due_on, Patron.sort_name, Loan.id)


def due_today(scope: Scope) -> Select[Any]:
    return _out().where(Loan.due_on == clock.today(), *_in_group(scope))


def overdue(scope: Scope) -> Select[Any]:
    return _out().where(Loan.due_on < clock.today(), *_in_group(scope))


def not_back(_scope: Scope) -> Select[Any]:
    status = case((Loan.state == "lost", N_("Lost")), else_=N_("Claims returned")).label("status")
    query = _loans(status, func.coalesce(Debt.owed_cents, 0).label("owed")).outerjoin(Debt, Debt.loan_id == Loan.id)
    return query.where(Loan.returned_on.is_(None), Loan.state != "out").order_by(Loan.due_on, Loan.id)


def unpaid_debts(scope: Scope) -> Select[Any]:
    """Those of loans, and the other charges."""
    book = Loan.copy_id, Loan.due_on, *COPY
    debt = case(CHARGES, value=Debt.kind).label("charge"), Debt.amount_cents, Debt.owed_cents.label("owed")
    query = select(Patron.id.label("patron_id"), PATRON, Patron.phone, *book, *debt).select_from(Debt)
    query = query.outerjoin(Debt.loan).outerjoin(Loan.copy).outerjoin(Copy.record)
    query = query.outerjoin(Patron, Patron.id == func.coalesce(Debt.patron_id, Loan.patron_id))
    return query.where(Debt.state == "unpaid", *_in_group(scope)).order_by(Patron.sort_name, Patron.id, Debt.id)


def _handled() -> Select[Any]:
    receiver = aliased(User)
    query = _loans(EMPLOYEE, _name_of(receiver).label("receiver")).outerjoin(Loan.lent_by)
    return query.outerjoin(receiver, receiver.id == Loan.received_by_id)


def loans(scope: Scope) -> Select[Any]:
    return _handled().where(*_within(scope)).order_by(Loan.lent_on.desc(), Loan.id.desc())


def returns(scope: Scope) -> Select[Any]:
    return _handled().where(*_back_within(scope)).order_by(Loan.returned_on.desc(), Loan.id.desc())


def return_ids(scope: Scope) -> Select[Any]:
    return select(Loan.id).where(*_back_within(scope))


def loan_ids(scope: Scope) -> Select[Any]:
    return select(Loan.id).where(*_within(scope))


def by_employee(scope: Scope) -> Select[Any]:
    out, back = (
        (Loan.lent_on.label("day"), Loan.lent_by_id.label("employee_id")),
        (Loan.returned_on, Loan.received_by_id),
    )
    both = union_all(
        select(*out, func.count().label("loans"), literal(0).label("returns")).where(*_within(scope)).group_by(*out),
        select(*back, literal(0), func.count()).where(*_back_within(scope)).group_by(*back),
    ).subquery()
    who = both.c.day, both.c.employee_id
    sums = (cast(func.sum(both.c[name]), Integer).label(name) for name in ("loans", "returns"))
    daily = select(*who, *sums).group_by(*who).subquery()
    query = select(daily, EMPLOYEE).outerjoin(User, User.id == daily.c.employee_id)
    return query.order_by(daily.c.day.desc(), EMPLOYEE.nulls_last(), daily.c.employee_id)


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
    query = select(User.id, EMPLOYEE).where(User.level != Level.PATRON).order_by(EMPLOYEE)
    return dict(db.session.execute(query).tuples().all())

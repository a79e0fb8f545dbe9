"""Loans, holds and debts as plain records, each with its patron's id."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from sqlalchemy import case, func, select
from sqlalchemy.orm import aliased

from skoufas_web.formats.records import DebtData, HoldData, LoanData
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Debt, Hold, Loan, Payment
from skoufas_web.models.copies import Copy
from skoufas_web.models.patrons import Card
from skoufas_web.models.users import User
from skoufas_web.services.common import clock


def _card(patron_id: Any) -> Any:
    """The patron's newest card that is not lost."""
    cards = select(Card.barcode).where(Card.patron_id == patron_id)
    return cards.order_by(Card.lost, Card.id.desc()).limit(1).scalar_subquery()


def _loans(ids: list[int]) -> list[tuple[int | None, LoanData]]:
    lender, receiver = aliased(User), aliased(User)
    status = case((Loan.returned_on.is_(None) & Copy.status.in_(("LOST", "CR")), Copy.status), else_="")
    query = (
        select(Loan.patron_id, Copy.barcode, _card(Loan.patron_id), Loan.lent_on, Loan.due_on, Loan.returned_on)
        .add_columns(lender.username, receiver.username, Loan.note, status)
        .join_from(Loan, Copy)
        .outerjoin(lender, lender.id == Loan.lent_by_id)
        .outerjoin(receiver, receiver.id == Loan.received_by_id)
        .order_by(Loan.id)
    )
    return [
        (patron_id, LoanData(barcode, number or "", lent_on, due_on, returned_on, lent_by or "", back_by or "", *rest))
        for patron_id, barcode, number, lent_on, due_on, returned_on, lent_by, back_by, *rest in bulk.among(
            query, Loan.id, ids
        )
    ]


def _holds(ids: list[int]) -> list[tuple[int | None, HoldData]]:
    """Only those that are open."""
    wanted, held = aliased(Copy), aliased(Copy)
    query = (
        select(Hold.patron_id, _card(Hold.patron_id).label("card"), Record.internal_id.label("book_id"))
        .add_columns(wanted.barcode, Hold.volume, Hold.placed_at.label("placed_on"))
        .add_columns(held.barcode.label("held_barcode"), Hold.pickup_by)
        .join_from(Hold, Record)
        .outerjoin(wanted, wanted.id == Hold.copy_id)
        .outerjoin(held, held.id == Hold.held_copy_id)
        .where(Hold.ended_at.is_(None))
    )
    return [(row[0], HoldData(**_fields(row))) for row in bulk.among(query.order_by(Hold.id), Hold.id, ids)]


def _debts(ids: list[int]) -> list[tuple[int | None, DebtData]]:
    owner = func.coalesce(Debt.patron_id, Loan.patron_id)
    paid = select(func.max(Payment.made_at)).where(Payment.debt_id == Debt.id).scalar_subquery()
    own = [getattr(Debt, name) for name in DebtData.__slots__ if name != "patron_id" and name in Debt.__table__.c]
    query = (
        select(owner, _card(owner).label("card"), Copy.barcode, Loan.lent_on, *own, paid.label("paid_on"))
        .add_columns(Debt.created_at.label("charged_on"), Debt.settled_at.label("settled_on"))
        .select_from(Debt)
        .outerjoin(Loan, Loan.id == Debt.loan_id)
        .outerjoin(Copy, Copy.id == Loan.copy_id)
    )
    return [(row[0], DebtData(**_fields(row))) for row in bulk.among(query.order_by(Debt.id), Debt.id, ids)]


def _fields(row: Any) -> dict[str, Any]:
    """All but the first column, with moments as the library's days."""
    given = ((name, value) for name, value in zip(row._fields[1:], row[1:], strict=True) if value is not None)
    return {name: _day(value) if isinstance(value, datetime) else value for name, value in given}


def _day(moment: datetime) -> date:
    return clock.local(moment).date()


LOADERS: dict[str, tuple[Any, Callable[[list[int]], list[Any]]]] = {
    "loans": (Loan, _loans),
    "holds": (Hold, _holds),
    "debts": (Debt, _debts),
}

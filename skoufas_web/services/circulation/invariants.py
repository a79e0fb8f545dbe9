"""What must always be true across tables. What one table can promise, its constraints do."""

import functools
from itertools import groupby
from typing import Any

from sqlalchemy import Select, case, func, select

from skoufas_web.messages import N_, Message
from skoufas_web.models.circulation import Debt, Hold, Loan, Payment
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.services.circulation.states import STATUS_OF_LOAN
from skoufas_web.services.rules import names

_SIGNED = case((Payment.kind == "refund", -Payment.cents), else_=Payment.cents)
_TAKEN = select(func.coalesce(func.sum(_SIGNED), 0)).where(Payment.debt_id == Debt.id).scalar_subquery()


@functools.cache
def _rules() -> dict[str, Select[Any]]:
    """Each query finds the barcodes of the copies that break its rule."""
    copies = select(Copy.barcode)
    is_open = (Loan.copy_id == Copy.id) & Loan.returned_on.is_(None)
    on_loan = copies.join(Loan, is_open)
    reserved = copies.join(Hold, (Hold.held_copy_id == Copy.id) & (Hold.state == "ready"))
    asked_for = copies.join(Hold, (Hold.copy_id == Copy.id) & Hold.ended_at.is_(None))
    indebted = copies.join(Loan, Loan.copy_id == Copy.id).join(Debt)
    return {
        N_("Copy %(barcode)s has more than one open loan."): on_loan.group_by(Copy.barcode).having(func.count() > 1),
        N_("The status of copy %(barcode)s does not match its open loan."): on_loan.where(
            Copy.status != case(STATUS_OF_LOAN, value=Loan.state)
        ),
        N_("Copy %(barcode)s is marked as on loan, but has no open loan."): copies.where(
            Copy.status.in_(("OUT", "CR")), ~select(Loan.id).where(is_open).exists()
        ),
        N_("Copy %(barcode)s is set aside for a hold, but is not in."): reserved.where(Copy.status != "IN"),
        N_("Copy %(barcode)s is set aside for a hold on something else."): reserved.where(
            (Hold.record_id != Copy.record_id) | (Hold.copy_id != Copy.id)
        ),
        N_("Copy %(barcode)s is set aside for a hold on another volume."): reserved.where(
            Hold.copy_id.is_(None), Hold.volume != Copy.volume
        ),
        N_("Copy %(barcode)s is set aside for a hold, but is not for loan."): reserved.where(Copy.not_for_loan),
        N_("A hold on copy %(barcode)s names another record."): asked_for.where(Hold.record_id != Copy.record_id),
        N_("A hold waits for copy %(barcode)s, which is discarded."): asked_for.where(Copy.status == "DISCARD"),
        N_("The payments for copy %(barcode)s do not add up to what its debt shows."): indebted.where(
            Debt.paid_cents != _TAKEN
        ),
        N_("Copy %(barcode)s is not lost, but a debt still includes its cost."): indebted.where(
            Loan.state.not_in(("lost", "written_off")), Debt.amount_cents != Debt.fine_cents
        ),
        N_("A debt for copy %(barcode)s is unpaid, but belongs to no patron."): indebted.where(
            Debt.state == "unpaid", Loan.patron_id.is_(None)
        ),
    }


def broken() -> list[Message]:
    found = [Message(text, barcode=code) for text, query in _rules().items() for code in db.session.scalars(query)]
    for number in db.session.scalars(select(Debt.id).where(Debt.loan_id.is_(None), Debt.paid_cents != _TAKEN)):
        found.append(Message("The payments for charge %(number)s do not add up to what it shows.", number=number))
    for kind in names.MEMBERS:
        for _, spellings in groupby(names.listed(kind), names.key):
            if len(alike := list(spellings)) > 1:
                found.append(
                    Message("A group or a loan type is spelt in several ways: %(names)s.", names=", ".join(alike))
                )
    return found

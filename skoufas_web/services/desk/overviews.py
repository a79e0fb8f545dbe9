"""All that staff see of circulation on a patron's page, a copy's page and a slip, in a fixed number of queries."""

from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import contains_eager

from skoufas_web.models.circulation import Debt, Hold, Loan, Payment
from skoufas_web.models.copies import Copy, CopyStatus
from skoufas_web.models.database import db
from skoufas_web.services.circulation import debts, holds, loans, timeline
from skoufas_web.services.circulation.states import Situation
from skoufas_web.services.common import clock
from skoufas_web.services.holdings import copy_status, statuses


class PatronOverview(NamedTuple):
    loans: list[Loan]
    running_fines: dict[int, int]  # by loan id: what returning it today would add
    holds: list[holds.Queued]
    unpaid: list[Debt]
    settled: list[Debt]
    balance: int
    last_payment: list[Payment]


class CopyOverview(NamedTuple):
    present: Loan | None
    previous: Loan | None
    reservation: Hold | None
    line: list[holds.Queued]
    labels: dict[str, str]  # by status code
    choices: list[CopyStatus]
    timeline: list[timeline.Line]


class Visit(NamedTuple):
    returned: list[Loan]
    payments: list[Payment]


def of_patron(patron_id: int) -> PatronOverview:
    out, charges, today = loans.open_loans(patron_id), debts.of_patron(patron_id), clock.today()
    fined = {debt.loan_id: debt.fine_cents for debt in charges}
    return PatronOverview(
        loans=out,
        running_fines={loan.id: debts.fine(loan, today, fined.get(loan.id, 0)) for loan in out},
        holds=holds.of_patron(patron_id),
        unpaid=[debt for debt in charges if debt.owed_cents],
        settled=[
            debt for debt in reversed(charges) if not debt.owed_cents and (debt.amount_cents or debt.refund_cents)
        ],
        balance=sum(debt.owed_cents for debt in charges),
        last_payment=debts.last_payment(charges),
    )


def of_copy(copy: Copy) -> CopyOverview:
    now, latest = Situation.of(copy), loans.latest(copy.id)
    return CopyOverview(
        present=now.loan,
        previous=next((loan for loan in latest if loan.returned_on), None),
        reservation=now.reservation,
        line=holds.of_copy(copy),
        labels=statuses.descriptions(),
        choices=copy_status.choices(now),
        timeline=timeline.of_copy(copy.id),
    )


def today_of(patron_id: int) -> Visit:
    """What the patron brought back and paid today."""
    today = clock.today()
    recent = db.session.scalars(
        select(Payment)
        .join(Debt)
        .where(debts.OWN, Payment.made_at > clock.now() - timedelta(days=2))
        .options(contains_eager(Payment.debt).joinedload(Debt.loan).joinedload(Loan.copy).joinedload(Copy.record))
        .order_by(Payment.id),
        {"patron": patron_id},
    )
    payments = [payment for payment in recent if clock.local(payment.made_at).date() == today]
    return Visit(
        list(db.session.scalars(loans.history(patron_id).filter_by(returned_on=today, state="returned"))), payments
    )

"""Fines, the cost of lost copies, other charges, and how they are settled. Payments are recorded, never processed."""

from collections.abc import Iterable
from datetime import date, datetime

from sqlalchemy import bindparam, func, literal_column, select, union_all
from sqlalchemy.orm import joinedload

from skoufas_web import limits
from skoufas_web.messages import N_, Money
from skoufas_web.models.circulation import Debt, Loan, Payment
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services.circulation import calendar
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.common import audit, clock
from skoufas_web.services.rules import terms

# What a debt that has no loan is for.
CHARGES = {"damage": N_("Damage"), "card": N_("A new card"), "fee": N_("Membership fee"), "other": N_("Other charge")}

# SQLite plans a statement anew at every use if a partial index depends on one of its parameters, so this is none.
_OWED = select(func.coalesce(func.sum(Debt.owed_cents), 0)).where(Debt.state == literal_column("'unpaid'"))
BALANCE = select(
    _OWED.join(Loan).where(Loan.patron_id == bindparam("patron")).scalar_subquery()
    + _OWED.where(Debt.patron_id == bindparam("patron")).scalar_subquery()
)
OWN = Debt.id.in_(
    union_all(
        select(Debt.id).join(Loan).where(Loan.patron_id == bindparam("patron")).correlate(None),
        select(Debt.id).where(Debt.patron_id == bindparam("patron")).correlate(None),
    )
)
_OF_PATRON = (
    select(Debt)
    .where(OWN)
    .options(joinedload(Debt.loan).joinedload(Loan.copy).joinedload(Copy.record), joinedload(Debt.payments))
    .order_by(Debt.id)
)


def of_patron(patron_id: int) -> list[Debt]:
    """Settled ones too, the oldest first, with loan, copy, record and payments loaded."""
    return list(db.session.scalars(_OF_PATRON, {"patron": patron_id}).unique())


def balance(patron_id: int) -> int:
    return db.session.execute(BALANCE, {"patron": patron_id}).scalar_one()


def of_loan(loan: Loan) -> Debt | None:
    return db.session.scalar(select(Debt).filter_by(loan_id=loan.id))


def fine(loan: Loan, day: date, charged: int = 0) -> int:
    """The fine that a loan which is out has run up by `day`, on top of what it was `charged` before."""
    per_day, cap = terms.fine_of(loan)
    room = max(0, min(cap or limits.CENTS, limits.CENTS) - charged)
    if loan.state != "out" or not per_day:
        return 0
    days = calendar.days_late(loan.due_on, day, most=room // per_day + 1)
    return min(room, days * per_day)


def running(patron_id: int, day: date) -> int:
    """The fines that the patron's overdue loans have run up, and that are not charged yet."""
    late = select(Loan, Debt.fine_cents).outerjoin(Debt).where(Loan.patron_id == patron_id, Loan.due_on < day)
    rows = db.session.execute(late.where(Loan.returned_on.is_(None)))
    return sum(fine(loan, day, charged or 0) for loan, charged in rows)


@transaction(Lock.CIRCULATION)
def add_charge(patron: Patron, kind: str, cents: int, note: str = "", *, expected: int | None = None) -> Debt:
    """`expected` is as in `pay`. A membership fee is charged by services.patrons.fees."""
    if kind not in CHARGES or kind == "fee" or (kind == "other" and not note):
        raise refusal("unknown_charge")
    if not 0 < cents <= limits.CENTS:
        raise refusal("wrong_amount", owed=Money(limits.CENTS))
    if expected not in (None, balance(patron.id)):
        raise refusal("balance_changed")
    db.session.add(debt := Debt(kind=kind, patron_id=patron.id, amount_cents=cents, note=note))
    audit.log(N_("Added a charge"), patron, cents=cents)
    return debt


def charge(loan: Loan, *, late_until: date | None = None, cost_cents: int = 0) -> tuple[int, int]:
    """Bring the loan's debt up to date before the loan changes. Returns what is now owed, and what is to be refunded.

    A fine once charged stays, and so does its waiver. When the cost falls away, what was paid of it goes back.
    """
    if not loan.patron_id:
        return 0, 0
    debt = of_loan(loan)
    fined = debt.fine_cents if debt else 0
    fined += fine(loan, late_until, fined) if late_until else 0
    amount = min(fined + cost_cents, limits.CENTS)
    if not debt:
        if amount:
            db.session.add(Debt(loan_id=loan.id, amount_cents=amount, fine_cents=fined))
        return amount, 0
    refund = max(0, debt.paid_cents + debt.fine_waived_cents - amount)
    if not amount and not debt.paid_cents and not debt.reason:
        debt.reason = N_("The copy is no longer lost.")
    debt.amount_cents, debt.fine_cents = amount, fined
    debt.paid_cents -= refund
    debt.refund_cents += refund
    debt.waived_cents = min(debt.waived_cents, amount - debt.paid_cents)
    _set_state(debt)
    if refund:
        _note_payment(debt, "refund", refund, clock.now())
    return debt.owed_cents, refund


@transaction(Lock.CIRCULATION)
def pay(debts: Iterable[Debt], method: str, cents: int | None = None, *, expected: int | None = None) -> int:
    """Record a payment of all that is owed, or of `cents`, which go to the oldest debts first. Returns the sum.

    `expected` is the balance that the clerk was looking at, so that a form sent twice pays once.
    """
    unpaid = sorted((debt for debt in debts if debt.owed_cents), key=lambda debt: debt.id)
    owed = sum(debt.owed_cents for debt in unpaid)
    left = total = owed if cents is None else cents
    if method not in ("cash", "card"):
        raise refusal("unknown_method")
    if not owed:
        raise refusal("nothing_owed")
    if expected not in (None, owed):
        raise refusal("balance_changed")
    if not 0 < total <= owed:
        raise refusal("wrong_amount", owed=Money(owed))
    moment = clock.now()  # the parts of one payment share it
    for debt in unpaid:
        if part := min(left, debt.owed_cents):
            left -= part
            debt.paid_cents += part
            debt.method = method
            _set_state(debt)
            _note_payment(debt, method, part, moment)
    audit.log(N_("Recorded a payment"), cents=total, method=method)
    return total


def last_payment(debts: Iterable[Debt]) -> list[Payment]:
    """The parts of the latest payment, while it can be undone: on its own day, before any refund or waiver."""
    parts = sorted((part for debt in debts for part in debt.payments), key=lambda part: part.id)
    latest = [part for part in parts if part.made_at == parts[-1].made_at]
    is_today = bool(latest) and clock.local(latest[0].made_at).date() == clock.today()
    return latest if is_today and not any(part.kind == "refund" or part.debt.waived_cents for part in latest) else []


@transaction(Lock.CIRCULATION)
def undo_payment(patron_id: int, payment_id: int | None) -> None:
    """Strike out a payment that was recorded by mistake. `payment_id` is that of its first part."""
    parts = last_payment(of_patron(patron_id))
    if not parts or parts[0].id != payment_id:
        raise refusal("balance_changed")
    for part in parts:
        part.debt.paid_cents -= part.cents
        _set_state(part.debt)
        db.session.delete(part)
    audit.log(N_("Undid a payment"), cents=sum(part.cents for part in parts), method=parts[0].kind)


@transaction(Lock.CIRCULATION)
def waive(debt: Debt, reason: str) -> None:
    """Let go of what is still owed. Payments count towards the fine before the cost."""
    if not reason.strip():
        raise refusal("no_reason")
    if not (owed := debt.owed_cents):
        raise refusal("nothing_owed")
    debt.reason = reason.strip()
    debt.waived_cents += owed
    debt.fine_waived_cents = max(debt.fine_waived_cents, debt.fine_cents - debt.paid_cents)
    _set_state(debt)
    audit.log(N_("Waived a debt"), debt, cents=owed)


def _set_state(debt: Debt) -> None:
    state = "unpaid" if debt.owed_cents else "waived" if debt.waived_cents or not debt.method else "paid"
    if state != debt.state:
        debt.state = state
        debt.settled_at, debt.settled_by_id = (None, None) if debt.owed_cents else (clock.now(), audit.actor_id())


def _note_payment(debt: Debt, kind: str, cents: int, moment: datetime) -> None:
    db.session.add(Payment(debt_id=debt.id, kind=kind, cents=cents, made_at=moment, user_id=audit.actor_id()))

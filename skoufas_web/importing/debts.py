"""Importing debts, with what has been paid or waived. A debt that is on file is never changed by a file."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import func, select

from skoufas_web import limits
from skoufas_web.formats.records import DebtData
from skoufas_web.importing import parties
from skoufas_web.importing.plan import Plan, Step
from skoufas_web.importing.source import Advance
from skoufas_web.messages import Message, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.circulation import Debt, Loan, Payment
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.services.circulation.debts import CHARGES
from skoufas_web.services.common import clock

_KINDS = ("loan", *CHARGES)
_AMOUNTS = ("amount_cents", "fine_cents", "paid_cents", "waived_cents", "fine_waived_cents", "refund_cents")
_CHANGED = Message("The debt has been paid, waived or changed since.")


class DebtsPlan(Plan):
    column = ImportRow.subject_id

    def library_state(self) -> tuple[Any, ...]:
        loans = select(func.max(Loan.id), func.count(Loan.returned_on), func.count(Loan.patron_id))
        return *super().library_state(), db.session.scalar(select(func.max(Debt.id))), *db.session.execute(loans).one()

    def raw_of(self, step: Step) -> str:
        return parties.anonymous(step)

    def decide(self) -> None:
        self.owners: dict[Step, tuple[int | None, Any]] = {}  # the patron, and the loan if it is a loan's
        found = self._find_parties()
        loans, charges = defaultdict(list), defaultdict(list)
        query = select(Loan.id, Loan.copy_id, Loan.patron_id, Loan.lent_on, Loan.state, Debt.id.label("debt_id"))
        query = query.outerjoin(Debt, Debt.loan_id == Loan.id).order_by(Loan.id)
        for loan in bulk.among(query, Loan.copy_id, {copy_id for _, copy_id in found.values() if copy_id}):
            loans[loan.copy_id].append(loan)
        others = select(Debt.id, Debt.patron_id, Debt.kind, Debt.amount_cents, Debt.note, Debt.created_at)
        for debt in db.session.execute(others.where(Debt.loan_id.is_(None)).order_by(Debt.id)):
            charges[debt[1:5]].append(debt)
        for step, (patron_id, copy_id) in found.items():
            try:
                loan = _take_loan(step.data, patron_id, loans[copy_id]) if copy_id else None
                step.data = _completed(step.data, loan.patron_id if loan else patron_id, loan)
            except Refusal as refusal:
                step.skip(refusal.message)
            else:
                self.owners[step] = patron_id, loan
                alike = charges[patron_id, step.data.kind, step.data.amount_cents, step.data.note]
                step.target = loan.debt_id if loan else _take_charge(step.data, alike)
        for step in self.allowed_by_mode():
            if step.target:
                step.leave()
            else:
                step.outcome = "created"

    def _find_parties(self) -> dict[Step, tuple[int | None, int | None]]:
        steps, today = self.undecided(), clock.today()
        named = parties.Parties(self, [step.data for step in steps])
        found = {}
        for step in steps:
            step.line = step.line._replace(fingerprint="")  # it would tell who had the book
            debt: DebtData = step.data
            kind = debt.kind.lower() or ("loan" if debt.barcode else "other")
            step.data = replace(debt, kind=kind, method=debt.method.lower())
            try:
                parties.check_days([debt.charged_on, debt.paid_on, debt.settled_on], [debt.covers_until], today)
                if kind not in _KINDS:
                    raise Refusal("The kind of a debt is one of these: %(kinds)s.", kinds=", ".join(_KINDS))
                found[step] = (
                    named.patron(debt.card, debt.patron_id),
                    named.copy(debt.barcode) if kind == "loan" else None,
                )
            except Refusal as refusal:
                step.skip(refusal.message)
        return found

    def apply(self, run: Import, advance: Advance) -> None:
        made, now = {}, parties.local_now()
        for step in self.having("created"):
            given, (patron_id, loan) = step.data, self.owners[step]
            kept = (*_AMOUNTS, "kind", "method", "reason", "note", "covers_until")
            debt = made[step] = Debt(**{name: getattr(given, name) for name in kept})
            debt.loan_id, debt.patron_id = (loan.id, None) if loan else (None, patron_id)
            debt.created_at, debt.state = parties.moment_of(given.charged_on, now), _state(given)
            if debt.state != "unpaid":
                debt.settled_at = parties.moment_of(given.settled_on or given.paid_on, now)
            db.session.add(debt)
            paid_at = parties.moment_of(given.paid_on or given.settled_on, now)
            for kind, cents in ((given.method, given.paid_cents + given.refund_cents), ("refund", given.refund_cents)):
                if cents:
                    db.session.add(Payment(debt=debt, kind=kind, cents=cents, made_at=paid_at))
            # A file of loans does not tell one that was written off from one that came back. The cost here does.
            is_written_off = bool(loan) and loan.state == "returned" and given.fine_cents < given.amount_cents
            step.undo = {
                "amounts": [getattr(given, name) for name in _AMOUNTS],
                "written_off": is_written_off and loan.id,
            }
        db.session.flush()
        for step, debt in made.items():
            step.target = debt.id
        bulk.change(Loan.id, _written_off(step.undo for step in made), state="written_off")

    @staticmethod
    def undo(run: Import, rows: Sequence[Any]) -> dict[int, Message]:
        query = select(Debt.id, *(getattr(Debt, name) for name in _AMOUNTS))
        standing = {id_: amounts for id_, *amounts in bulk.among(query, Debt.id, [row.target for row in rows])}
        left = {row.id: _CHANGED for row in rows if standing.get(row.target) not in (None, row.undo["amounts"])}
        gone = [row for row in rows if row.id not in left]
        bulk.remove(Debt.id, [row.target for row in gone])
        bulk.change(Loan.id, _written_off(row.undo for row in gone), Loan.state == "written_off", state="returned")
        return left


def _written_off(notes: Any) -> list[int]:
    return [note["written_off"] for note in notes if note["written_off"]]


def _take_loan(debt: DebtData, patron_id: int | None, loans: list[Any]) -> Any:
    """With no day, the patron's latest loan of the copy."""
    fitting = [loan for loan in loans if debt.lent_on in (None, loan.lent_on) and loan.patron_id in (patron_id, None)]
    fitting = [loan for loan in fitting if loan.patron_id == patron_id] or fitting
    if not fitting:
        raise Refusal("The patron has no such loan of this copy. Import the loans first.")
    loans.remove(loan := min(fitting, key=lambda loan: not loan.debt_id) if debt.lent_on else fitting[-1])
    return loan


def _take_charge(debt: DebtData, alike: list[Any]) -> int | None:
    same = next((one for one in alike if debt.charged_on in (None, clock.local(one.created_at).date())), None)
    if same:
        alike.remove(same)
    return same.id if same else None


def _completed(given: DebtData, patron_id: int | None, loan: Any) -> Any:
    """The debt with every amount filled in, if it is one that the library could have run up itself."""
    if given.amount_cents is None:
        raise Refusal("The row has no amount.")
    amounts: dict[str, Any] = {name: getattr(given, name) or 0 for name in _AMOUNTS}
    if loan and given.fine_cents is None and loan.state not in ("lost", "written_off"):
        amounts["fine_cents"] = given.amount_cents
    debt: Any = replace(given, **amounts)
    if not all(0 <= cents <= limits.CENTS for cents in amounts.values()):
        raise Refusal("An amount in this row is below zero or too large.")
    if max(debt.paid_cents + debt.waived_cents, debt.fine_cents) > debt.amount_cents:
        raise Refusal("What is paid, waived or fined is more than the whole debt.")
    if debt.method not in ("cash", "card") and (debt.method or debt.paid_cents or debt.refund_cents):
        raise Refusal("Say how the debt was paid: cash or card.")
    if _state(debt) == "waived" and not debt.reason:
        raise Refusal("Give the reason why nothing is owed.")
    if _state(debt) == "unpaid" and not patron_id:
        raise Refusal("The row names no card.")
    if loan and not loan.debt_id and loan.state in ("out", "claimed") and debt.fine_cents < debt.amount_cents:
        raise Refusal("The debt includes the cost of a copy that is not lost.")
    return debt


def _state(debt: Any) -> str:
    if debt.paid_cents + debt.waived_cents < debt.amount_cents:
        return "unpaid"
    return "waived" if debt.waived_cents or not debt.method else "paid"

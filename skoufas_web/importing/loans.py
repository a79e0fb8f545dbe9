"""Importing loans. A loan that is on file is never changed by a file: returns and renewals belong to the desk."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields
from datetime import date
from operator import attrgetter
from typing import Any

from sqlalchemy import func, select

from skoufas_web import limits
from skoufas_web.formats.records import LoanData
from skoufas_web.importing.history import History
from skoufas_web.importing.plan import Plan, Step
from skoufas_web.importing.source import Advance, digest
from skoufas_web.messages import Message, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.circulation import Debt, Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.models.users import Level, User
from skoufas_web.services.circulation import calendar, holds, loans
from skoufas_web.services.circulation.states import Situation
from skoufas_web.services.common import barcodes, clock
from skoufas_web.services.logins import users

_impersonal = attrgetter(*(field.name for field in fields(LoanData) if field.name not in ("card", "note")))
_NOT_WITH_PATRON = ("LOST", "CR")
_CHANGED = Message("The loan has been returned, renewed or paid for since.")


class LoansPlan(Plan):
    column = ImportRow.subject_id

    def library_state(self) -> tuple[Any, ...]:
        counted = select(func.max(Loan.id), func.count(Loan.returned_on))
        return *super().library_state(), *db.session.execute(counted).one()

    def raw_of(self, step: Step) -> str:
        """Who had the book is kept with the loan alone, so that it is gone once the loan is made anonymous."""
        return step.line.raw if step.outcome == "skipped" else bulk.as_json({"barcode": step.data.barcode})

    def decide(self) -> None:
        for step in self.undecided():
            if step.data.lent_on:  # for the same reason, no digest of the card is kept
                step.line = step.line._replace(fingerprint=digest(*_impersonal(step.data)))
        History(self).recognise_repeats()
        self.parties: dict[Step, tuple[int, int | None]] = {}  # the copy and the patron
        self._find_parties()
        self._match()
        copy_ids = {copy_id for copy_id, _ in self.parties.values()}
        out = bulk.present(Loan.copy_id, copy_ids, Loan.returned_on.is_(None))
        lost = bulk.present(Copy.id, copy_ids, Copy.status == "LOST")
        for step in self.allowed_by_mode():
            copy_id, patron_id = self.parties[step]
            if step.target:
                step.leave()
            elif step.data.returned_on:
                step.outcome = "created"
            elif copy_id in out:
                step.skip(Message("The copy is already on loan."))
            elif not patron_id and copy_id not in lost:
                step.skip(Message("The row names no card."))
            else:
                step.outcome = "created"
                out.add(copy_id)

    def _find_parties(self) -> None:
        steps, today = self.undecided(), clock.today()
        codes = {step.data.barcode for step in steps}
        copies = _by_barcode(Copy, Copy.id, codes)
        numbered = bulk.owners(Copy.entry_number, Copy.id, {code.lstrip("0") for code in codes} | codes)
        patrons = _by_barcode(Card, Card.patron_id, {step.data.card for step in steps})
        for step in steps:
            loan: LoanData = step.data
            found = copies[loan.barcode] or set(numbered[loan.barcode] or numbered[loan.barcode.lstrip("0")])
            try:
                _check_days(loan, today)
                _check_parties(loan, found, patrons[loan.card])
            except Refusal as refusal:
                step.skip(refusal.message)
            else:
                self.parties[step] = min(found), min(patrons[loan.card], default=None)

    def _match(self) -> None:
        query = select(Loan.id, Loan.copy_id, Loan.patron_id, Loan.lent_on, Loan.returned_on).order_by(Loan.id)
        on_file = defaultdict(list)
        for loan in bulk.among(query, Loan.copy_id, {copy_id for copy_id, _ in self.parties.values()}):
            on_file[loan.copy_id].append(loan)
        for step in sorted(self.undecided(), key=lambda step: not step.data.returned_on):
            copy_id, patron_id = self.parties[step]
            if fitting := [loan for loan in on_file[copy_id] if _is_same_loan(step.data, patron_id, loan)]:
                same = next((loan for loan in fitting if loan.returned_on == step.data.returned_on), fitting[0])
                on_file[copy_id].remove(same)
                step.target = same.id
                if step.data.returned_on and not same.returned_on:
                    step.skip(Message("This loan is still open here. Take the copy back at the desk."))

    def apply(self, run: Import, advance: Advance) -> None:
        steps = self.having("created")
        staff = dict(
            db.session.execute(select(User.username_key, User.id).where(User.level != Level.PATRON)).tuples().all()
        )
        past: list[Step] = []
        for done, step in enumerate(steps):  # in the order of the file, which is the order of an export
            if step.data.returned_on:
                past.append(step)
            else:
                self._add_past(past, staff)
                self._add_open(step, staff)
                past = []
                advance(done / len(steps))
        self._add_past(past, staff)

    def _add_open(self, step: Step, staff: dict[str, int]) -> None:
        (copy_id, patron_id), given = self.parties[step], step.data
        copy = db.session.get_one(Copy, copy_id)
        status, patron = copy.status, db.session.get(Patron, patron_id) if patron_id else None
        if given.status in _NOT_WITH_PATRON:
            copy.status = given.status
        lent_by_id = staff.get(users.username_key(given.lent_by))
        before = Situation.of(copy)
        was_reserved = bool(before.reservation)
        loan = loans.adopt(copy, patron, given.lent_on, given.due_on, lent_by_id=lent_by_id, note=given.note)
        filled = [hold.id for hold in before.holds if hold.state == "filled"]
        step.target = loan.id
        step.undo = {"status": status, "loan": _standing(loan), "reserved": was_reserved, "filled": filled}

    def _add_past(self, steps: list[Step], staff: dict[str, int]) -> None:
        """A returned loan touches nothing else, so these go in together."""
        rows = []
        for step, id_ in zip(steps, bulk.new_ids(Loan, len(steps)), strict=True):
            step.target, loan = id_, step.data
            lent_on = loan.lent_on or min(loan.due_on or loan.returned_on, loan.returned_on)
            days = lent_on, loan.due_on or calendar.due_day(lent_on), loan.returned_on
            clerks = (staff.get(users.username_key(name)) for name in (loan.lent_by, loan.received_by))
            rows.append((id_, *self.parties[step], "returned", *map(str, days), *clerks, loan.note))
        columns = "id copy_id patron_id state lent_on due_on returned_on lent_by_id received_by_id note"
        bulk.insert(Loan, columns.split(), rows)

    @staticmethod
    def undo(run: Import, rows: Sequence[Any]) -> dict[int, Message]:
        ids = [row.target for row in rows]
        kept = bulk.present(Debt.loan_id, ids, (Debt.state != "unpaid") | (Debt.paid_cents > 0))
        freed = []
        for row in rows:
            if row.undo and (loan := db.session.get(Loan, row.target)):
                if loan.id in kept or _standing(loan) != row.undo["loan"]:
                    kept.add(loan.id)
                else:
                    loan.copy.status = row.undo["status"]
                    for hold in db.session.scalars(select(Hold).where(Hold.id.in_(row.undo["filled"]))):
                        holds.reopen(hold)
                    if row.undo["reserved"]:  # any other copy is on the open shelves, and must be pulled first
                        freed.append(loan.copy)
        bulk.remove(Loan.id, set(ids) - kept)
        for copy in freed:
            holds.offer(copy)
        return {row.id: _CHANGED for row in rows if row.target in kept}


def _standing(loan: Loan) -> list[Any]:
    return [loan.state, str(loan.due_on), loan.renewals or 0]


def _by_barcode(model: Any, owner: Any, codes: set[str]) -> dict[str, set[int]]:
    """For each code, the owners of the copies or cards that have it as their barcode or their old one."""
    ours = bulk.owners(model.barcode, owner, (barcodes.normalise(code) or "" for code in codes))
    old = bulk.owners(model.old_barcode, owner, codes)
    return {code: {*ours[barcodes.normalise(code) or ""], *old[code]} for code in codes}


def _check_parties(loan: LoanData, copies: set[int], patrons: set[int]) -> None:
    if not copies:
        raise Refusal("No copy has the code %(typed)s. Import the catalog first.", typed=loan.barcode)
    if len(copies) > 1:
        raise Refusal("Several copies have the code %(typed)s. Give the copy's barcode.", typed=loan.barcode)
    if loan.card and not patrons:
        raise Refusal("No patron has this card. Import the patrons first.")
    if len(patrons) > 1:
        raise Refusal("Several patrons have this card number. Give the card's barcode.")


def _check_days(loan: LoanData, today: date) -> None:
    for day, latest in ((loan.lent_on, today), (loan.returned_on, today), (loan.due_on, limits.LAST_DAY)):
        if day and not limits.FIRST_DAY <= day <= latest:
            raise Refusal("The date %(day)s is in the future or too long ago.", day=day)
    if loan.lent_on and any(day and day < loan.lent_on for day in (loan.due_on, loan.returned_on)):
        raise Refusal("The loan is due or returned before the day that it was made.")


def _is_same_loan(given: LoanData, patron_id: int | None, stored: Any) -> bool:
    if patron_id and stored.patron_id not in (patron_id, None):
        return False
    return given.lent_on == stored.lent_on if given.lent_on else given.returned_on == stored.returned_on

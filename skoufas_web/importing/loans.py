"""Importing loans. A loan that is on file is never changed by a file: returns and renewals belong to the desk."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from operator import attrgetter
from typing import Any

from sqlalchemy import func, select

from skoufas_web.formats.records import LoanData
from skoufas_web.importing import parties
from skoufas_web.importing.history import History
from skoufas_web.importing.plan import Plan, Step
from skoufas_web.importing.source import Advance, digest
from skoufas_web.messages import Message, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.circulation import Debt, Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.patrons import Patron
from skoufas_web.models.users import Level, User
from skoufas_web.services.circulation import calendar, holds, loans
from skoufas_web.services.circulation.states import Situation
from skoufas_web.services.common import clock
from skoufas_web.services.logins import users

_impersonal = attrgetter("barcode", "lent_on", "due_on", "returned_on", "lent_by", "received_by", "status")
_NOT_WITH_PATRON = ("LOST", "CR")
_CHANGED = Message("The loan has been returned, renewed or paid for since.")


class LoansPlan(Plan):
    column = ImportRow.subject_id

    def library_state(self) -> tuple[Any, ...]:
        counted = select(func.max(Loan.id), func.count(Loan.returned_on))
        return *super().library_state(), *db.session.execute(counted).one()

    def raw_of(self, step: Step) -> str:
        return parties.anonymous(step)

    def decide(self) -> None:
        for step in self.undecided():
            if step.data.lent_on:  # a digest of the card would tell who had the book
                told = digest(*_impersonal(step.data)) if step.data.barcode else ""
                step.line = step.line._replace(fingerprint=told)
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
        named = parties.Parties(self, [step.data for step in steps])
        by_book: dict[Step, tuple[list[Any], int | None]] = {}
        for step in steps:
            loan: LoanData = step.data
            try:
                _check_days(loan, today)
                if loan.book_id and not loan.barcode:
                    by_book[step] = named.of_record[named.book(loan.book_id)], named.patron(loan.card, loan.patron_id)
                else:
                    self.parties[step] = named.copy(loan.barcode, loan.book_id), named.patron(loan.card, loan.patron_id)
            except Refusal as refusal:
                step.skip(refusal.message)
        self._choose_copies(by_book)

    def _choose_copies(self, by_book: dict[Step, tuple[list[Any], int | None]]) -> None:
        """A row that names only the book gets the copy of that very loan if it is on file, or else one that is in."""
        on_file = _loans_of({copy.id for copies, _ in by_book.values() for copy in copies})
        spoken_for = {copy_id for step, (copy_id, _) in self.parties.items() if not step.data.returned_on}
        for step, (copies, patron_id) in by_book.items():
            loans = (loan for copy in copies for loan in on_file[copy.id])
            if same := next((loan for loan in loans if _is_same_loan(step.data, patron_id, loan)), None):
                on_file[same.copy_id].remove(same)
                self.parties[step] = same.copy_id, patron_id
            elif step.data.returned_on and copies:
                self.parties[step] = copies[0].id, patron_id
            elif free := [copy for copy in copies if copy.status == "IN" and copy.id not in spoken_for]:
                copy_id = min(
                    free, key=lambda copy: bool(copy.old_barcode)
                ).id  # one with a label would have been named
                self.parties[step] = copy_id, patron_id
                spoken_for.add(copy_id)
            else:
                step.skip(Message("The book has no copy that is on the shelf."))

    def _match(self) -> None:
        on_file = _loans_of({copy_id for copy_id, _ in self.parties.values()})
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
        if not steps:
            return
        rows, named = [], [self.parties[step] for step in steps]
        types = dict(bulk.among(select(Copy.id, Copy.type), Copy.id, {copy_id for copy_id, _ in named}))
        groups = dict(bulk.among(select(Patron.id, Patron.group), Patron.id, {id_ for _, id_ in named if id_}))
        for step, id_ in zip(steps, bulk.new_ids(Loan, len(steps)), strict=True):
            step.target, loan = id_, step.data
            lent_on = loan.lent_on or min(loan.due_on or loan.returned_on, loan.returned_on)
            days = lent_on, loan.due_on or calendar.due_day(lent_on), loan.returned_on
            clerks = (staff.get(users.username_key(name)) for name in (loan.lent_by, loan.received_by))
            copy_id, patron_id = self.parties[step]
            under = types[copy_id], groups.get(patron_id, "")
            rows.append((id_, copy_id, patron_id, "returned", *map(str, days), *clerks, loan.note, *under))
        columns = "id copy_id patron_id state lent_on due_on returned_on lent_by_id received_by_id note"
        bulk.insert(Loan, [*columns.split(), "copy_type", "patron_group"], rows)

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


def _loans_of(copy_ids: set[int]) -> dict[int, list[Any]]:
    query = select(Loan.id, Loan.copy_id, Loan.patron_id, Loan.lent_on, Loan.returned_on).order_by(Loan.id)
    on_file = defaultdict(list)
    for loan in bulk.among(query, Loan.copy_id, copy_ids):
        on_file[loan.copy_id].append(loan)
    return on_file


def _standing(loan: Loan) -> list[Any]:
    return [loan.state, str(loan.due_on), loan.renewals or 0]


def _check_days(loan: LoanData, today: date) -> None:
    parties.check_days([loan.lent_on, loan.returned_on], [loan.due_on], today)
    if loan.lent_on and any(day and day < loan.lent_on for day in (loan.due_on, loan.returned_on)):
        raise Refusal("The loan is due or returned before the day that it was made.")


def _is_same_loan(given: LoanData, patron_id: int | None, stored: Any) -> bool:
    if patron_id and stored.patron_id not in (patron_id, None):
        return False
    return given.lent_on == stored.lent_on if given.lent_on else given.returned_on == stored.returned_on

import contextlib
from datetime import timedelta

import pytest
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from sqlalchemy import text

from skoufas_web.formats.records import CopyData, RuleData
from skoufas_web.messages import Refusal
from skoufas_web.models.circulation import Debt, Hold, Loan
from skoufas_web.models.database import db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services.accounts import merging, standing, unmerging
from skoufas_web.services.circulation import debts, holds, invariants, loans, privacy, undo
from skoufas_web.services.common import clock, edits, settings
from skoufas_web.services.desk import scanning
from skoufas_web.services.holdings import copies, copy_status
from skoufas_web.services.patrons import cards
from skoufas_web.services.rules import table
from tests import make
from tests.circulation.desk import everything
from tests.in_database import rows

index, copy_index = st.integers(0, 2), st.integers(0, 3)


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        ("UPDATE copies SET status = 'IN' WHERE id = 1", "does not match its open loan"),
        ("UPDATE copies SET status = 'OUT' WHERE id = 3", "has no open loan"),
        ("UPDATE copies SET status = 'DAMAGED' WHERE id = 2", "is not in"),
        ("UPDATE holds SET held_copy_id = 3", "a hold on something else"),
        ("UPDATE holds SET state = 'waiting', record_id = 3", "names another record"),
        ("UPDATE copies SET status = 'DISCARD' WHERE id = 2", "which is discarded"),
        ("UPDATE holds SET copy_id = NULL, volume = '2'", "another volume"),
        ("UPDATE copies SET not_for_loan = true", "but is not for loan"),
        ("UPDATE copies SET type = CASE id WHEN 1 THEN 'dvd' ELSE 'DVD' END", "spelt in several ways"),
        ("UPDATE debts SET kind = 'card', loan_id = NULL, patron_id = 1, paid_cents = 2", "for charge 1"),
        ("DELETE FROM payments", "do not add up"),
        ("UPDATE loans SET state = 'claimed'", "still includes its cost"),
        ("UPDATE loans SET patron_id = NULL", "belongs to no patron"),
    ],
)
def test_each_kind_of_damage_is_reported(app, damage, complaint):
    lost, held, _, anna = make.copy(), make.copy(), make.copy(), make.patron()
    loans.lend(lost, anna)
    copy_status.change(lost, "LOST")
    debts.pay(rows(Debt), "cash", 1)
    holds.place(anna, held.record, held)
    holds.offer(held)
    assert invariants.broken() == []
    with transaction():
        db.session.execute(text(damage))
    assert complaint in str(invariants.broken())


def test_no_run_of_actions_breaks_an_invariant(app, time):
    class Library(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            app.empty()
            settings.change(loans_per_patron=2, renewals=1, closed_weekdays=[6], anonymise_after_days=20)
            volumes = [CopyData(volume="1"), CopyData(volume="1", type="Short"), CopyData(volume="2")]
            self.copies = [*make.copies_of(make.record(copies=volumes)), make.copy(type="Short")]
            people = [make.patron("Anna"), make.patron("Ben", group="Child"), make.patron("Cleo", group="Child")]
            self.cards = [patron.card for patron in people]
            self.merges = []  # each with who was kept, and the library as it was before and after
            self.fees = {}  # whom each was charged to
            table.save(RuleData("Child", loan_days=7, fee_cents=300))
            self.began = clock.today()
            self.terms = {}  # of each loan, as first seen
            self.done = []  # desk actions, each with the library as it was before and after

        @property
        def patrons(self):
            return [card.patron for card in self.cards]

        @contextlib.contextmanager
        def trying(self):
            before = everything()
            try:
                yield
            except Refusal:
                assert everything() == before

        def at_the_desk(self, copy, card):
            before, barcode = everything(), self.copies[copy].barcode
            answer = scanning.scan(scanning.Scan(barcode, card))
            if answer.outcome in ("confirm", "refused"):
                assert everything() == before
                answer = scanning.scan(scanning.Scan(barcode, card, accepted=answer.question))
            if answer.undo_id:
                self.done.append((answer.undo_id, before, everything()))

        @rule(copy=copy_index, patron=index)
        def lend_or_renew(self, copy, patron):
            self.at_the_desk(copy, self.patrons[patron].card.barcode)

        @rule(copy=copy_index)
        def take_back(self, copy):
            self.at_the_desk(copy, "")

        @rule(patron=index)
        def renew(self, patron):
            for loan in loans.open_loans(self.patrons[patron].id):
                with self.trying():
                    loans.renew(loan)

        @rule(copy=copy_index, patron=index, particular=st.booleans())
        def hold(self, copy, patron, particular):
            wanted = self.copies[copy]
            with self.trying():
                holds.place(self.patrons[patron], wanted.record, wanted if particular else None, wanted.volume)
                assert not (particular and wanted.not_for_loan)

        @rule(
            row=st.builds(
                RuleData,
                patron_group=st.sampled_from(["", "Child"]),
                copy_type=st.sampled_from(["", "Short"]),
                loan_days=st.sampled_from([None, 0, 3, 60]),
                renewals=st.sampled_from([None, 0]),
                fine_cap_cents=st.sampled_from([None, 200]),
                last_day=st.none(),
                loans_per_patron=st.sampled_from([None, 1]),
                fine_per_day_cents=st.sampled_from([None, 0, 150]),
                no_holds=st.booleans(),
                fee_cents=st.sampled_from([None, 300]),
            ),
            days_left=st.sampled_from([None, 0, 5]),
        )
        def change_a_rule(self, row, days_left):
            last_day = None if days_left is None else clock.today() + timedelta(days=days_left)
            same = next((id_ for id_, old in table.stored().items() if old[:2] == row[:2]), None)
            with self.trying():
                table.save(row._replace(last_day=last_day), same)

        @rule(copy=copy_index, volume=st.sampled_from(["", "1", "2"]), not_for_loan=st.booleans())
        def edit_a_copy(self, copy, volume, not_for_loan):
            old = copies.values(self.copies[copy])
            copies.edit(self.copies[copy].id, {"volume": volume, "not_for_loan": not_for_loan}, edits.marks(old))

        @rule(patron=index, fee=st.booleans())
        def charge(self, patron, fee):
            with self.trying():
                someone = self.patrons[patron]
                cards.renew(someone.card) if fee else debts.add_charge(someone, "damage", 250)

        @rule(patron=index)
        def cancel(self, patron):
            for hold, _ in holds.of_patron(self.patrons[patron].id)[:1]:
                holds.cancel(hold)

        @rule(copy=copy_index, status=st.sampled_from(["LOST", "CR", "IN", "DAMAGED", "DISCARD"]))
        def change_status(self, copy, status):
            with self.trying():
                copy_status.change(self.copies[copy], status)

        @rule(patron=index, cents=st.sampled_from([None, 30, 700]), waive=st.booleans())
        def settle(self, patron, cents, waive):
            owing = [debt for debt in debts.of_patron(self.patrons[patron].id) if debt.owed_cents]
            with self.trying():
                debts.waive(owing[0], "Kindness") if waive and owing else debts.pay(owing, "cash", cents)

        @rule(back=index)
        def undo_one(self, back):
            if self.done:
                action_id, before, after = self.done.pop(-1 - back % len(self.done))
                untouched = everything() == after
                with self.trying():
                    undo.undo(action_id)
                    assert not untouched or everything() == before

        @rule(kept=index, gone=index, regretted=st.booleans())
        def merge(self, kept, gone, regretted):
            kept_id, gone_id = self.patrons[kept].id, self.patrons[gone].id
            before, owed = everything(), debts.balance(kept_id) + debts.balance(gone_id)
            with self.trying():
                self.merges.append((merging.merge(kept_id, gone_id).id, kept_id, before, everything()))
                assert debts.balance(kept_id) == owed
                assert all(len(everything()[name]) == len(old) for name, old in before.items() if old)
                if regretted:
                    self.undo_the_last_merge()

        @rule()
        def undo_the_last_merge(self):
            if self.merges:
                merge_id, kept_id, before, after = self.merges.pop()
                untouched = everything() == after
                unmerging.undo(db.session.get(Patron, kept_id), merge_id)
                assert not untouched or everything() == before

        @rule(days=st.sampled_from([1, 8, 25]))
        def let_days_pass(self, days):
            time.shift(timedelta(days=days))
            holds.expire()
            privacy.anonymise_old()
            unmerging.forget_old()
            lasting = {merge.id for patron in self.patrons for merge in unmerging.of_patron(patron.id) if merge.undo}
            self.merges = [merge for merge in self.merges if merge[0] in lasting]

        @rule(patron=index, change=st.sampled_from(["block", "close", "restore", "release"]))
        def change_standing(self, patron, change):
            someone = self.patrons[patron]
            if change == "block":
                standing.block(someone, "Noise")
            elif change == "close":
                standing.close(someone)
            else:
                standing.unblock(someone), standing.reopen(someone)
            if change == "release":
                with self.trying():
                    privacy.release(someone.id)

        @invariant()
        def nothing_is_broken(self):
            assert invariants.broken() == []

        @invariant()
        def a_loan_keeps_its_terms(self):
            for loan in rows(Loan):
                kept = loan.patron_group, loan.loan_days, loan.renewals_allowed, loan.fine_per_day_cents, loan.last_day
                assert self.terms.setdefault(loan.id, kept) == kept
                assert loan.renewals or not loan.last_day or loan.due_on <= loan.last_day

        @invariant()
        def a_hold_is_for_the_volume_of_its_copy(self):
            named = [(hold, hold.held_copy or hold.copy) for hold in rows(Hold) if not hold.ended_at]
            assert all(hold.volume == copy.volume for hold, copy in named if copy)

        @invariant()
        def no_year_is_charged_twice(self):
            charged = [debt for debt in rows(Debt) if debt.kind == "fee" and debt.patron_id]
            fees = [self.fees.setdefault(debt.id, debt.patron_id) for debt in charged]
            years = 1 + (clock.today() - self.began).days // 300
            assert all(fees.count(patron_id) <= years for patron_id in fees)

    run_state_machine_as_test(Library, settings=hypothesis_settings(max_examples=10, stateful_step_count=60))

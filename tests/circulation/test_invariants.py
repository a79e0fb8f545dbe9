import contextlib
from datetime import timedelta

import pytest
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from sqlalchemy import text

from skoufas_web.messages import Refusal
from skoufas_web.models.circulation import Debt
from skoufas_web.models.database import db, transaction
from skoufas_web.services.accounts import standing
from skoufas_web.services.circulation import debts, holds, invariants, loans, privacy, undo
from skoufas_web.services.common import settings
from skoufas_web.services.desk import scanning
from skoufas_web.services.holdings import copy_status
from tests import make
from tests.circulation.desk import everything
from tests.in_database import rows

index = st.integers(0, 2)


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        ("UPDATE copies SET status = 'IN' WHERE id = 1", "does not match its open loan"),
        ("UPDATE copies SET status = 'OUT' WHERE id = 3", "has no open loan"),
        ("UPDATE copies SET status = 'DAMAGED' WHERE id = 2", "is not in"),
        ("UPDATE holds SET held_copy_id = 3", "a hold on something else"),
        ("UPDATE holds SET state = 'waiting', record_id = 3", "names another record"),
        ("UPDATE copies SET status = 'DISCARD' WHERE id = 2", "which is discarded"),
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
            self.copies = [*make.copies_of(make.record(copies=2)), make.copy()]
            self.patrons = [make.patron(name) for name in ("Anna", "Ben", "Cleo")]
            self.done = []  # desk actions, each with the library as it was before and after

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

        @rule(copy=index, patron=index)
        def lend_or_renew(self, copy, patron):
            self.at_the_desk(copy, self.patrons[patron].card.barcode)

        @rule(copy=index)
        def take_back(self, copy):
            self.at_the_desk(copy, "")

        @rule(patron=index)
        def renew(self, patron):
            for loan in loans.open_loans(self.patrons[patron].id):
                with self.trying():
                    loans.renew(loan)

        @rule(copy=index, patron=index, particular=st.booleans())
        def hold(self, copy, patron, particular):
            with self.trying():
                holds.place(self.patrons[patron], self.copies[copy].record, self.copies[copy] if particular else None)

        @rule(patron=index)
        def cancel(self, patron):
            for hold, _ in holds.of_patron(self.patrons[patron].id)[:1]:
                holds.cancel(hold)

        @rule(copy=index, status=st.sampled_from(["LOST", "CR", "IN", "DAMAGED", "DISCARD"]))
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

        @rule(days=st.sampled_from([1, 8, 25]))
        def let_days_pass(self, days):
            time.shift(timedelta(days=days))
            holds.expire()
            privacy.anonymise_old()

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

    run_state_machine_as_test(Library, settings=hypothesis_settings(max_examples=10, stateful_step_count=60))

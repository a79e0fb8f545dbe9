import pytest
from sqlalchemy import select

from skoufas_web.models.circulation import Debt, DeskAction, Hold, Loan, Payment
from skoufas_web.models.copies import CopyEvent
from skoufas_web.models.database import db
from skoufas_web.models.library import AuditEntry
from skoufas_web.services.circulation import debts, holds, invariants, loans, privacy
from skoufas_web.services.common import settings
from skoufas_web.services.holdings import copy_status
from tests import make
from tests.circulation.desk import refused
from tests.in_database import rows


def stored():
    models = (Loan, Debt, DeskAction, CopyEvent, AuditEntry)
    return str([db.session.execute(select(model.__table__)).all() for model in models])


def test_a_patron_is_released_only_when_all_is_settled_and_leaves_no_trace(desk):
    copy, wanted, zeno = make.copy(), make.copy(), make.patron("Zeno")
    desk.scan(copy, zeno, note="For Zeno's aunt")
    desk.scan(copy, key="k")
    desk.scan(copy, zeno)
    holds.place(zeno, wanted.record)
    next_in_line = holds.place(make.patron(), wanted.record)
    desk.scan(wanted)
    with refused("has_loans"):
        privacy.release(zeno.id)
    copy_status.change(copy, "LOST")
    with refused("has_debts"):
        privacy.release(zeno.id)
    debts.waive(rows(Debt)[0], "Zeno moved away")
    privacy.release(zeno.id)
    assert "Zeno" not in stored() and {loan.patron_id for loan in rows(Loan)} == {None}
    assert rows(Hold) == [next_in_line] and next_in_line.state == "ready"
    assert "already saved" in desk.scan(copy, key="k").text
    assert "It was missing" in desk.scan(copy).text
    assert invariants.broken() == []


def test_old_loans_become_anonymous_if_the_library_asks_and_nothing_is_owed(desk):
    anna, (prompt, late, kept) = make.patron("Zeno"), make.copies_of(make.record(copies=3))
    for copy in (prompt, late, kept):
        desk.scan(copy, anna)
    desk.scan(prompt)
    desk.wait(22)
    desk.scan(late)
    desk.wait(40)
    assert privacy.anonymise_old() == 0 and "Zeno" not in stored()
    settings.change(anonymise_after_days=30)
    assert [privacy.anonymise_old(), privacy.anonymise_old()] == [1, 0]
    assert [loan.patron_id for loan in rows(Loan)] == [None, anna.id, anna.id]


@pytest.mark.parametrize("level", ["patron", "staff"])
def test_what_patrons_do_for_themselves_is_not_signed_with_their_login(desk, signed_in, level):
    loan, wanted = loans.lend(make.copy(), make.patron()), make.copy()
    reader = signed_in(level, "anna", patron_id=loan.patron_id)
    desk.wait(1)
    reader.submit(f"/account/loans/{loan.id}/renew")
    reader.submit(f"/account/records/{wanted.record_id}/hold")
    hold = holds.offer(wanted)
    reader.submit(f"/account/holds/{hold.id}/cancel")
    assert (loan.renewals, hold.state) == (1, "cancelled")
    assert reader.user not in [row.user for row in rows(CopyEvent)]
    assert [row.action for row in rows(AuditEntry) if row.user == reader.user] == ["Signed in"]


def test_the_desk_forgets_a_backdated_return_when_its_loan_does(desk):
    settings.change(anonymise_after_days=3)
    desk.scan(copy := make.copy(), make.patron("Zeno"))
    desk.wait(10)
    desk.scan(copy, returned_on="2027-02-02")
    assert privacy.anonymise_old() == 1 and "Zeno" not in stored()


def test_a_lost_loan_becomes_anonymous_once_it_has_long_been_settled(desk):
    settings.change(anonymise_after_days=30)
    paid, unpaid = (loans.lend(make.copy(), make.patron()) for _ in range(2))
    for loan in (paid, unpaid):
        copy_status.change(loan.copy, "LOST")
    desk.wait(40)
    debts.pay([debts.of_loan(paid)], "cash")
    assert privacy.anonymise_old() == 0
    desk.wait(31)
    assert [privacy.anonymise_old(), privacy.anonymise_old()] == [1, 0]
    assert (paid.patron, paid.state, paid.copy.status, unpaid.state) == (None, "written_off", "LOST", "lost")
    assert loans.take_back(paid.copy).refund_cents == 0 and paid.copy.status == "IN"
    assert ([payment.kind for payment in rows(Payment)], invariants.broken()) == (["cash"], [])


def test_a_lost_loan_that_came_with_no_patron_is_charged_to_nobody(desk):
    copy = make.copy(status="LOST")
    loans.adopt(copy, None)
    for status in ("CR", "LOST"):
        copy_status.change(copy, status)
    assert (rows(Debt), invariants.broken()) == ([], [])

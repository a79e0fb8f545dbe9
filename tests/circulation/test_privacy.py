from sqlalchemy import select

from skoufas_web.models.circulation import Debt, DeskAction, Hold, Loan
from skoufas_web.models.copies import CopyEvent
from skoufas_web.models.database import db
from skoufas_web.models.library import AuditEntry
from skoufas_web.services import audit, settings, users
from skoufas_web.services.circulation import copy_status, debts, holds, invariants, loans, privacy
from tests import make
from tests.circulation.desk import refused, rows
from tests.support import PASSWORD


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
    assert "a former patron had lost it" in desk.scan(copy).text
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


def test_a_patrons_own_renewal_becomes_anonymous_with_the_loan(desk):
    settings.change(anonymise_after_days=1)
    loan = loans.lend(make.copy(), make.patron())
    desk.wait(1)
    audit.act_as(users.add("anna", "patron", PASSWORD, patron_id=loan.patron_id).id)
    loans.renew(loan)
    desk.scan(loan.copy)
    desk.wait(2)
    privacy.anonymise_old()
    assert [event.user for event in rows(CopyEvent)] == [desk.client.user, None, desk.client.user]

"""Membership fees, other charges, and fines that are still running."""

from datetime import date

from skoufas_web.formats.records import RuleData
from skoufas_web.models.circulation import Debt, Payment
from skoufas_web.models.patrons import Patron
from skoufas_web.services.accounts import erasure
from skoufas_web.services.circulation import debts, loans, privacy
from skoufas_web.services.common import settings
from skoufas_web.services.patrons import cards, fees
from skoufas_web.services.rules import table
from tests import make
from tests.circulation.desk import words
from tests.in_database import rows
from tests.patrons.forms import ADULT


def test_a_fee_is_charged_once_for_each_year(desk):
    table.save(RuleData("Adult", fee_cents=500))
    desk.client.submit("/patrons/new", ADULT | {"group": "Adult"})
    [patron] = rows(Patron)
    for days in (0, 100, 230, 1):
        desk.wait(days)
        cards.renew(patron.card)
    assert [debt.covers_until for debt in rows(Debt)] == [date(2028, 2, 1), date(2029, 2, 1)]
    assert debts.balance(patron.id) == 1000


def test_the_desk_says_when_a_fee_is_due_and_anonymising_does_not_bring_it_back(desk):
    table.save(RuleData("Adult", fee_cents=500))
    settings.change(anonymise_after_days=5)
    patron = make.patron(group="Adult")
    assert "fee of €5.00 is due" in desk.scan(patron.card).text
    assert "fee" not in desk.scan(make.patron().card).text
    for _ in range(2):
        desk.client.submit(f"/loans/patrons/{patron.id}/charge", {"kind": "fee"})
    debts.add_charge(patron, "card", 100, "Anna's second")
    assert debts.pay(debts.of_patron(patron.id), "cash") == 600
    desk.wait(10)
    privacy.anonymise_old()
    assert [(debt.patron_id, debt.note) for debt in rows(Debt)] == [(patron.id, ""), (None, "")]
    assert not fees.due(patron)


def test_a_charge_is_shown_paid_and_waived_like_a_fine_and_outlives_its_patron(desk, signed_in):
    patron, staff = make.patron(), desk.client
    for kind, amount, owed in (("damage", "8", 0), ("damage", "8", 0), ("other", "1", 800), ("card", "2,50", 800)):
        note = "Wet pages" if kind == "damage" else ""
        staff.submit(f"/loans/patrons/{patron.id}/charge", {"kind": kind, "amount": amount, "owed": owed, "note": note})
    assert [debt.amount_cents for debt in rows(Debt)] == [800, 250]
    assert "Borrowing stops" in desk.scan(make.copy(), patron).text
    assert "Damage · Wet pages" in words(staff.get(f"/patrons/{patron.id}").text)
    assert "Reader, Anna Damage €8.00" in words(staff.get("/reports/debts").text)
    assert "Delete for good" not in staff.get(f"/patrons/{patron.id}/erase").text
    own = signed_in("patron", "anna", patron_id=patron.id)
    assert "A new card €2.50" in words(own.get("/account").text)
    staff.submit(f"/loans/patrons/{patron.id}/pay", {"method": "cash", "amount": "8"})
    staff.submit(f"/loans/debts/{rows(Debt)[1].id}/waive", {"reason": "Anna's first"})
    assert "Damage Paid in cash €8.00" in words(staff.get(f"/loans/patrons/{patron.id}/slip").text)
    assert "Delete for good" in staff.get(f"/patrons/{patron.id}/erase").text
    erasure.erase(patron)
    assert {(debt.patron_id, debt.note, "Anna" in debt.reason) for debt in rows(Debt)} == {(None, "", False)}
    assert [payment.cents for payment in rows(Payment)] == [800]


def test_a_running_fine_blocks_unless_the_library_says_otherwise(desk):
    settings.change(blocking_debt_cents=100)
    patron, copy = make.patron(), make.copy()
    loans.lend(make.copy(), patron)
    desk.wait(26)
    assert "€1.00 is owed, counting the fines" in desk.scan(copy, patron).text
    settings.change(count_running_fines=False)
    assert desk.scan(copy, patron).outcome == "lent"

from datetime import UTC, date, datetime

import pytest

from skoufas_web.models.circulation import Debt, Payment
from skoufas_web.services.circulation import debts, invariants, loans
from skoufas_web.services.common import settings
from skoufas_web.services.holdings import copy_status, shelves
from tests import make
from tests.circulation.desk import refused, words
from tests.in_database import rows


@pytest.fixture
def loan(desk):
    """Of a copy that costs 15.00, due on Monday 22 February."""
    return loans.lend(make.copy(cost_cents=1500), make.patron())


def ledger():
    assert invariants.broken() == []
    return [(payment.kind, payment.cents) for payment in rows(Payment)]


@pytest.mark.parametrize(("days", "owed"), [(21, 0), (22, 20), (31, 200), (400, 1000)])
def test_the_fine_runs_by_the_day_up_to_its_cap(desk, loan, days, owed):
    desk.wait(days)
    assert loans.take_back(loan.copy).owed_cents == debts.balance(loan.patron_id) == owed


def test_a_book_from_the_drop_box_counts_as_of_saturday(desk):
    loans.lend(copy := make.copy(), make.patron(), due_on=date(2027, 2, 6))
    desk.wait(7)
    assert desk.scan(copy, returned_on="2027-02-06").outcome == "returned"
    assert rows(Debt) == []


def test_closed_days_are_not_fined_and_editing_them_changes_no_debt(desk, loan):
    settings.change(closed_weekdays=[5, 6])
    desk.wait(28)
    copy_status.change(loan.copy, "LOST")
    settings.change(closed_weekdays=[], fine_per_day_cents=50)
    assert debts.balance(loan.patron_id) == 1600
    assert loans.take_back(loan.copy).owed_cents == 100


@pytest.mark.parametrize(("hour", "minute", "owed"), [(20, 59, 0), (21, 30, 20)])
def test_days_are_those_of_the_librarys_time_zone(time, hour, minute, owed):
    settings.change(time_zone="Europe/Athens")
    loans.lend(copy := make.copy(), make.patron(), due_on=date(2027, 3, 29), override=True)
    time.move_to(datetime(2027, 3, 29, hour, minute, tzinfo=UTC))
    assert loans.take_back(copy).owed_cents == owed


def test_36_charges_of_20_cents_are_paid_exactly(desk):
    anna, copies = make.patron(), make.copies_of(make.record(copies=36))
    for copy in copies:
        loans.lend(copy, anna, override=True)
    desk.wait(22)
    for copy in copies:
        loans.take_back(copy)
    assert debts.pay(debts.of_patron(anna.id), "card") == 720
    assert debts.balance(anna.id) == 0
    assert {(debt.state, debt.method) for debt in rows(Debt)} == {("paid", "card")}


def test_a_lost_copy_that_was_paid_for_and_is_scanned_twice_is_refunded_once(desk, loan):
    desk.wait(23)
    copy_status.change(loan.copy, "LOST")
    debts.pay(rows(Debt), "cash")
    desk.wait(5)
    first, second = desk.scan(loan.copy), desk.scan(loan.copy)
    assert first.outcome == "returned" and "Reader, Anna had lost it" in first.text and "Refund €15.00" in first.text
    assert second.outcome == "noted" and "Reader" not in second.text
    assert ledger() == [("cash", 1540), ("refund", 1500)]
    assert (loan.copy.status, rows(Debt)[0].state) == ("IN", "paid")


@pytest.mark.parametrize(
    ("paid", "waive", "owed", "refund"),
    [(0, False, 100, 0), (60, False, 40, 0), (500, False, 0, 400), (60, True, 0, 0)],
)
def test_a_debt_that_falls_after_part_was_settled(desk, loan, paid, waive, owed, refund):
    desk.wait(26)
    copy_status.change(loan.copy, "LOST")
    if paid:
        debts.pay(rows(Debt), "cash", paid)
    if waive:
        debts.waive(rows(Debt)[0], "Hardship")
    found = loans.take_back(loan.copy)
    assert (found.owed_cents, found.refund_cents) == (owed, refund)
    assert invariants.broken() == []


def test_a_paid_debt_that_grows_asks_only_for_the_rest_and_one_cap_covers_the_loan(desk, loan):
    desk.wait(26)
    loans.renew(loan)
    debts.pay(rows(Debt), "cash")
    desk.wait(200)
    assert loans.take_back(loan.copy).owed_cents == 900
    assert [(debt.state, debt.amount_cents) for debt in rows(Debt)] == [("unpaid", 1000)]


def test_a_claim_costs_nothing_unless_the_copy_is_given_up_as_lost(desk, loan):
    desk.wait(30)
    for status, owed in (("CR", 0), ("LOST", 1500), ("CR", 0)):
        copy_status.change(loan.copy, status)
        assert debts.balance(loan.patron_id) == owed
    assert "claim by Reader, Anna" in desk.scan(loan.copy).text
    assert ledger() == []


def test_no_debt_passes_999_99(desk):
    loans.lend(copy := make.copy(cost_cents=250_000), anna := make.patron())
    copy_status.change(copy, "LOST")
    assert debts.balance(anna.id) == 99_999


def test_a_debt_at_the_limit_blocks_until_it_is_settled(desk, loan):
    copy_status.change(loan.copy, "LOST")
    copy = make.copy()
    assert "€15.00 is owed" in desk.scan(copy, loan.patron).text
    debts.pay(rows(Debt), "cash", 501)
    assert desk.scan(copy, loan.patron).outcome == "lent"


def test_settling_refuses_what_makes_no_sense(loan):
    copy_status.change(loan.copy, "LOST")
    [debt] = rows(Debt)
    for name, *arguments in [("unknown_method", "cheque"), ("wrong_amount", "cash", 0), ("wrong_amount", "cash", 1501)]:
        with refused(name):
            debts.pay([debt], *arguments)
    with refused("no_reason"):
        debts.waive(debt, " ")
    debts.waive(debt, "Flood")
    with refused("nothing_owed"):
        debts.pay([debt], "cash")
    assert (debt.state, debt.reason, ledger()) == ("waived", "Flood", [])


@pytest.mark.parametrize(("fine_waived", "refund"), [(True, 1500), (False, 0)])
def test_finding_a_copy_reverses_only_how_its_cost_was_settled(desk, loan, fine_waived, refund):
    def settle(waive):
        debts.waive(rows(Debt)[0], "Illness") if waive else debts.pay(rows(Debt), "cash")

    desk.wait(26)
    loans.renew(loan)
    settle(fine_waived)
    copy_status.change(loan.copy, "LOST")
    settle(not fine_waived)
    found = loans.take_back(loan.copy)
    assert (found.owed_cents, found.refund_cents, invariants.broken()) == (0, refund, [])


def test_a_debt_that_was_paid_in_two_ways_shows_both(desk, loan):
    copy_status.change(loan.copy, "LOST")
    debts.pay(rows(Debt), "cash", 1000), debts.pay(rows(Debt), "card")
    assert "€10.00 paid in cash · €5.00 paid by card" in words(desk.client.get(f"/patrons/{loan.patron_id}").text)


@pytest.mark.parametrize(("status", "paid", "owed"), [("LOST", True, 0), ("LOST", False, 1500), ("CR", False, 0)])
def test_a_copy_that_is_written_off_leaves_the_account_and_changes_no_money(desk, loan, status, paid, owed):
    def page(url):
        return words(desk.client.get(url).text)

    shelves.assign(loan.copy, 1, 1, 1)
    copy_status.change(loan.copy, status)
    if paid:
        debts.pay(rows(Debt), "cash")
    before = ledger()
    assert "Write it off" in page(f"/patrons/{loan.patron_id}") and "Lighthouse" in page("/reports/lost")
    desk.client.submit(f"/loans/copies/{loan.copy_id}/status", {"status": "DISCARD", "loan": loan.id})
    assert loans.open_loans(loan.patron_id) == [] and "Lighthouse" not in page("/reports/lost")
    assert "written off 1 Feb" in page(f"/patrons/{loan.patron_id}/history")
    assert "No. It was written off" in page("/shelves?rack=1&shelf=1&place=1")
    assert "Written off on" in page(f"/copies/{loan.copy_id}")
    assert "Returned today" not in page(f"/loans/patrons/{loan.patron_id}/slip")
    assert "Not for the shelf: Discarded" in desk.scan(loan.copy).text
    assert (ledger(), debts.balance(loan.patron_id)) == (before, owed)


def test_a_mistaken_payment_is_undone_whole_and_once(desk, staff, loan):
    second = loans.lend(make.copy(), loan.patron)
    desk.wait(26)
    for late in (loan, second):
        loans.take_back(late.copy)
    debts.pay(debts.of_patron(loan.patron_id), "cash", 30)
    desk.wait(0.001)
    debts.pay(debts.of_patron(loan.patron_id), "card")
    assert ledger() == [("cash", 30), ("card", 70), ("card", 100)]
    mistake = {"payment": rows(Payment)[1].id}
    assert "€1.70 paid by card" in staff.get(f"/patrons/{loan.patron_id}").text
    for _ in range(2):
        staff.submit(f"/loans/patrons/{loan.patron_id}/undo-payment", mistake)
        assert (ledger(), debts.balance(loan.patron_id)) == ([("cash", 30)], 170)
    desk.wait(1)
    assert debts.last_payment(debts.of_patron(loan.patron_id)) == []

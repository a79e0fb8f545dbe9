"""The circulation pages and buttons away from the scanner."""

import pytest

from skoufas_web.models.circulation import Debt, Hold, Payment
from skoufas_web.services.circulation import debts, holds, loans
from skoufas_web.services.common import settings
from skoufas_web.services.holdings import copy_status
from tests import make
from tests.circulation.desk import words
from tests.in_database import rows
from tests.support import counting_queries


@pytest.fixture
def loan(desk):
    return loans.lend(make.copy(cost_cents=1500), make.patron())


def press(desk, loan, url, /, **fields):
    """Post from the desk with the loan's patron open, and read the page that follows."""
    page = f"http://localhost/desk?card={loan.patron.card.barcode}"
    return words(desk.client.submit(url, fields, headers={"Referer": page}, follow_redirects=True).text)


def test_a_renewal_past_a_limit_asks_first(desk):
    settings.change(renewals=0)
    loan = loans.lend(make.copy(), make.patron())
    desk.wait(23)
    assert "The limit is 0" in press(desk, loan, f"/loans/{loan.id}/renew")
    assert loan.renewals == 0
    page = press(desk, loan, f"/loans/{loan.id}/renew", override=1)
    assert "Renewed until 17 Mar 2027" in page and "owes €0.40" in page
    assert "Overridden: the limit on renewals" in desk.client.get(f"/copies/{loan.copy_id}").text


def test_a_stale_button_does_not_mark_another_patrons_loan(desk, loan):
    loans.lend(loan.copy, make.patron("Ben"), override=True)
    page = press(desk, loan, f"/loans/copies/{loan.copy_id}/status", status="LOST", loan=loan.id)
    assert "has ended in the meantime" in page and rows(Debt) == []


def test_a_part_payment_sent_twice_is_recorded_once_and_the_rest_can_be_waived(desk, loan):
    assert "owes €15.00" in press(desk, loan, f"/loans/copies/{loan.copy_id}/status", status="LOST", loan=loan.id)
    pay = f"/loans/patrons/{loan.patron_id}/pay"
    assert "Type an amount" in press(desk, loan, pay, amount="five", method="cash")
    assert "€5.50 is recorded" in press(desk, loan, pay, amount="5,50", method="cash", owed=1500)
    assert "nothing was recorded" in press(desk, loan, pay, amount="5,50", method="cash", owed=1500)
    assert len(rows(Payment)) == 1
    page = press(desk, loan, f"/loans/debts/{rows(Debt)[0].id}/waive", reason="Flood")
    assert "€5.50 paid in cash · €9.50 waived: Flood" in page


def test_the_slip_has_the_loans_and_todays_returns_and_payments(desk, loan):
    copy_status.change(loan.copy, "LOST")
    debts.pay(rows(Debt), "cash", 1000)
    desk.wait(1)
    debts.pay(rows(Debt), "card")
    loans.take_back(loan.copy)
    loans.lend(make.copy("Odes"), loan.patron)
    slip = words(desk.client.get(f"/loans/patrons/{loan.patron_id}/slip").text)
    assert "Odes 3-0749-00002 23 Feb 2027 Returned today The Lighthouse Keeper" in slip
    assert "Paid by card €5.00" in slip and "Refund -€15.00 Total -€10.00 Still owed €0.00" in slip
    assert "cash" not in slip


def test_a_copy_shows_its_present_and_previous_patron(desk, loan):
    desk.wait(3)
    loans.lend(loan.copy, make.patron("Ben"), override=True)
    page = words(desk.client.get(f"/copies/{loan.copy_id}").text)
    for fact in (
        "Last lent on 4 Feb 2027",
        "Present patron Ben",
        "Due on 25 Feb",
        "Previous patron Reader",
        "by staff",
    ):
        assert fact in page


def test_staff_place_pull_and_cancel_a_hold(desk):
    copy, anna, client = make.copy(), make.patron(), desk.client
    place = f"/holds/records/{copy.record_id}"
    for typed in ("reader", anna.card.barcode):
        assert "Reader, Anna" in client.get(place, query_string={"q": typed}).text
    assert "First in line" in client.submit(place, {"patron": anna.id}, follow_redirects=True).text
    assert "Set it aside" in client.get("/holds").text
    assert "8 Feb 2027" in client.submit(f"/holds/copies/{copy.id}/set-aside", follow_redirects=True).text
    assert "Not picked up" in client.submit(f"/holds/{rows(Hold)[0].id}/cancel", follow_redirects=True).text


def test_the_number_of_queries_does_not_grow_with_the_rows(desk):
    anna, ben = make.patron(), make.patron("Ben")
    pages = ["/holds", f"/desk?card={anna.card.barcode}", f"/loans/patrons/{anna.id}/slip", "/copies/1"]

    def add_rows():
        kept, lost, pulled, ready, dropped = (make.copy() for _ in range(5))
        for copy in (kept, lost):
            loans.lend(copy, anna, override=True)
        copy_status.change(lost, "LOST")
        debts.pay(rows(Debt), "cash", 600)
        holds.place(ben, kept.record)
        for copy in (pulled, ready, dropped):
            holds.place(anna, copy.record, copy)
        holds.offer(ready)
        holds.cancel(holds.offer(dropped))

    def count(page):
        with counting_queries() as statements:
            assert desk.client.get(page).status_code == 200
        return len(statements)

    add_rows()
    few = list(map(count, pages))
    for _ in range(3):
        add_rows()
    assert list(map(count, pages)) == few


def test_a_page_from_before_a_loan_does_not_charge_its_patron(desk):
    copy = make.copy()
    assert 'name="loan" value="0"' in desk.client.get(f"/copies/{copy.id}").text
    loan = loans.lend(copy, make.patron())
    page = press(desk, loan, f"/loans/copies/{copy.id}/status", status="LOST", loan=0)
    assert "lent in the meantime" in page and rows(Debt) == []

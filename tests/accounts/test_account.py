from datetime import timedelta

import pytest
import time_machine

from skoufas_web.services.accounts import standing
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import clock, settings
from tests import make
from tests.support import counting_queries


@pytest.fixture
def patron(app):
    return make.patron()


@pytest.fixture
def reader(signed_in, patron):
    return signed_in("patron", patron_id=patron.id)


def lent(patron, title="Borrowed", days_ago=5):
    with time_machine.travel(clock.now() - timedelta(days_ago)):
        return loans.lend(make.copy(title), patron, override=True)


def test_the_account_shows_loans_history_debts_and_the_place_in_line(reader, patron):
    lent(patron, "Still Out")
    lent(patron, "Overdue", days_ago=23)
    loans.take_back(lent(patron, "Came Back Late", days_ago=24).copy)
    wanted = make.record("Much Wanted")
    holds.place(make.patron("Stranger"), wanted)
    holds.place(patron, wanted)
    page = reader.get("/account").text
    for text in ("Still Out", "16 days left", "Much Wanted", "Number 2 in line", "You owe €0.60", "2-0748-00001"):
        assert text in page
    assert "2 days late" in page and "Fine so far: €0.40" in page
    assert "Stranger" not in page
    history = reader.get("/account/history").text
    assert "Came Back Late" in history and "Still Out" not in history


def test_a_patron_renews_and_places_and_cancels_holds(reader, patron):
    loan, copy = lent(patron), make.copy()
    reader.submit(f"/account/loans/{loan.id}/renew")
    assert loan.due_on == clock.today() + timedelta(21)
    reader.submit(f"/account/records/{copy.record_id}/hold", {"copy_id": copy.id})
    assert "You already have a hold" in reader.submit(f"/account/records/{copy.record_id}/hold").text
    [(hold, _)] = holds.of_patron(patron.id)
    reader.submit(f"/account/holds/{hold.id}/cancel")
    assert (hold.copy_id, hold.state) == (copy.id, "cancelled")


def test_a_renewal_is_refused_while_another_waits_and_does_not_say_who(reader, patron):
    loan = lent(patron)
    holds.place(make.patron("Stranger"), loan.copy.record)
    page = reader.submit(f"/account/loans/{loan.id}/renew", {"override": "1"}).text
    assert "is waiting" in page and "Stranger" not in page and loan.renewals == 0


def test_with_self_service_off_a_patron_changes_nothing(reader, patron):
    loan, hold, record = lent(patron), holds.place(patron, make.record()), make.record()
    settings.change(self_service=False)
    assert 'action="/account' not in reader.get("/account").text
    for path in (f"loans/{loan.id}/renew", f"holds/{hold.id}/cancel", f"records/{record.id}/hold"):
        assert reader.submit(f"/account/{path}").status_code == 422
    assert (loan.renewals, [queued.hold for queued in holds.of_patron(patron.id)]) == (0, [hold])


def test_no_patron_reaches_another_s_data(reader):
    other = make.patron("Stranger")
    loan, hold = lent(other, "Private"), holds.place(other, make.record("Private"))
    for path in (f"loans/{loan.id}/renew", f"holds/{hold.id}/cancel"):
        assert reader.submit(f"/account/{path}").status_code == 404
    for path in ("", "/history", "/card", "/due-dates.ics"):
        page = reader.get(f"/account{path}?patron_id={other.id}").text
        assert "Private" not in page and "Stranger" not in page
    assert reader.get(f"/patrons/{other.id}").status_code == 403
    assert reader.submit(f"/patrons/{other.id}/data").status_code == 403


def test_what_staff_wrote_stays_with_staff(signed_in):
    patron = make.patron(notes="Secret", warning="Secret", extras={"x": "Secret"})
    loan, reader = lent(patron), signed_in("patron", patron_id=patron.id)
    standing.block(patron, "Secret")
    for page in (reader.get("/account"), reader.submit(f"/account/loans/{loan.id}/renew")):
        assert "Your account is blocked" in page.text and "Secret" not in page.text


@pytest.mark.parametrize("level", ["patron", "staff"])
def test_a_login_with_no_patron_is_told_what_to_do(signed_in, level):
    client = signed_in(level)
    for page in (client.get("/account"), client.submit(f"/account/records/{make.record().id}/hold")):
        assert page.status_code == 200 and "not linked to a library card" in page.text


def test_the_calendar_file_follows_the_standard(reader, patron):
    assert reader.get("/account/due-dates.ics").location == "/account"
    loan = lent(patron, "Βίος, πολιτεία; \\ και\nEND:VEVENT " + "Ω" * 90)
    answer = reader.get("/account/due-dates.ics")
    lines = answer.data.split(b"\r\n")
    assert answer.mimetype == "text/calendar" and lines[-2:] == [b"END:VCALENDAR", b""]
    assert all(len(line) <= 75 and "\n" not in line.decode() for line in lines)
    unfolded = answer.text.replace("\r\n ", "").split("\r\n")
    assert r"SUMMARY:Library book due: Βίος\, πολιτεία\; \\ και\nEND:VEVENT " + "Ω" * 90 in unfolded
    assert f"DTSTART;VALUE=DATE:{loan.due_on:%Y%m%d}" in unfolded
    assert {"VERSION", "PRODID", "UID", "DTSTAMP"} <= {line.split(":")[0] for line in unfolded}


def test_a_patron_s_pages_take_as_many_queries_however_much_they_have(reader, staff, patron):
    paths = [(reader, "/account"), (reader, "/account/history"), (staff, f"/patrons/{patron.id}")]
    counts = []
    for _ in range(2):
        lent(patron)
        loans.take_back(lent(patron, days_ago=24).copy)
        holds.place(patron, make.record())
        with counting_queries() as queries:
            assert all(client.get(path).status_code == 200 for client, path in paths)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_account_works_on_a_phone_without_javascript(open_page, reader, patron):
    lent(patron, "A" * 80)
    page = open_page(reader, java_script_enabled=False, viewport={"width": 360, "height": 700})
    page.goto("/account")
    assert page.locator(".book-list").bounding_box()["width"] < 360
    page.get_by_role("button", name="Renew").click()
    assert "Renewed" in page.get_by_role("status").inner_text()
    page.get_by_role("link", name="My card").click()
    assert page.locator("svg.barcode").bounding_box()["width"] > 250

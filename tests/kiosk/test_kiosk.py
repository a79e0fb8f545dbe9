import re
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from skoufas_web.models.circulation import Loan
from skoufas_web.models.kiosks import Kiosk, KioskVisit, Pin
from skoufas_web.models.users import LoginSession
from skoufas_web.services.accounts import standing
from skoufas_web.services.circulation import holds, loans, timeline
from skoufas_web.services.common import clock, settings
from skoufas_web.services.kiosk import devices, pins
from skoufas_web.services.logins import users
from tests import make
from tests.circulation.desk import everything, words
from tests.in_database import count, rows
from tests.support import PASSWORD

pytestmark = pytest.mark.usefixtures("app")


class Screen:
    """Sends what the page would."""

    def __init__(self, client):
        self.client = client
        self.read(client.get("/kiosk"))

    def read(self, answer):
        assert answer.status_code == 200
        self.key = re.search(r'name="visit" form="scan" value="(.*?)"', answer.text)[1]
        self.client.token = re.search(r'name="csrf_token" form="scan" value="(.*?)"', answer.text)[1]
        return words(answer.text)

    def scan(self, what, **more):
        code = getattr(getattr(what, "card", what), "barcode", what)
        return self.read(self.client.submit("/kiosk", {"code": code, "visit": self.key, **more}))


@pytest.fixture
def time(time_machine):
    time_machine.move_to(clock.now())
    return time_machine


@pytest.fixture
def new_kiosk(app):
    def new(**options):
        client = app.test_client()
        client.set_cookie("kiosk", devices.add("Hall", **options))
        return Screen(client)

    return new


def test_the_admin_s_session_ends_and_the_kiosk_outlasts_the_idle_time_until_it_is_removed(app, admin, time):
    copied = app.test_client()
    copied.set_cookie("skoufas", admin.get_cookie("skoufas").value)
    assert admin.submit("/kiosks", {"name": "Hall", "seconds": 15}).location == "/kiosk"
    assert count(LoginSession) == 0
    assert copied.get("/kiosks").location.startswith("/login")
    time.shift(timedelta(days=90))
    assert "Scan your library card" in admin.get("/kiosk").text
    assert [admin.get(path).headers["Refresh"] for path in ("/", "/login", "/nowhere")] == ["0; url=/kiosk"] * 3
    devices.remove(rows(Kiosk)[0])
    assert admin.get("/kiosk").location.startswith("/login")


def test_only_an_admin_s_password_ends_it_on_the_spot_and_signs_nobody_in(new_kiosk):
    client = new_kiosk().client
    users.add("head", "admin", PASSWORD), users.add("clerk", "staff", PASSWORD)
    for name, password, left in (("clerk", PASSWORD, 1), ("head", "wrong", 1), ("head", PASSWORD, 0)):
        client.submit("/kiosk/leave", {"username": name, "password": password})
        assert (count(Kiosk), count(LoginSession)) == (left, 0)


def test_it_lends_to_the_card_that_was_scanned_whatever_the_page_says(new_kiosk):
    kiosk, anna, other, book = new_kiosk(), make.patron(), make.patron("Other", "Omar"), make.copy("Tides")
    loans.lend(make.copy("Borrowed earlier"), anna)
    assert "Scan your card first" in kiosk.scan(book, card=anna.card.barcode)
    assert "not known" in kiosk.scan("Reader Anna")
    kiosk.scan(anna)
    shown = kiosk.scan(book, card=other.card.barcode, patron_id=other.id)
    assert [text in shown for text in ("Anna", "Tides", "Reader", "earlier", "Omar")] == [True, True] + [False] * 3
    assert "You have this book until" in kiosk.scan(book)
    assert [(loan.patron, loan.renewals, loan.lent_by) for loan in rows(Loan)[1:]] == [(anna, 0, None)]
    assert "Hall" in str(timeline.of_copy(book.id)[0].what)


@pytest.mark.parametrize("how", ["time", "finish", "unknown card", "barred card", "missed answer", "other kiosk"])
def test_the_next_patron_s_books_never_go_to_the_last(new_kiosk, time, how):
    kiosk = new_kiosk()
    kiosk.scan(make.patron())
    key = kiosk.key
    if how == "time":
        time.shift(timedelta(seconds=16))
    elif how == "finish":
        kiosk.client.submit("/kiosk/finish")
    elif how == "other kiosk":
        kiosk = new_kiosk()
    elif how == "missed answer":
        key = ""
    else:
        kiosk.scan("2074899999" if how == "unknown card" else make.patron("Late", "Lea", expires_on=date(2001, 1, 1)))
    kiosk.key = key
    shown = kiosk.scan(make.copy())
    assert ("Scan your card first" in shown, "Anna" in shown, count(Loan)) == (True, False, 0)


def test_every_question_goes_to_the_desk_with_no_reason_given(new_kiosk):
    kiosk, anna, other = new_kiosk(), make.patron(), make.patron("Secret", "Secret")
    out, held, spare = make.copy(), make.copy(), make.copy()
    mine, its_twin = make.copies_of(make.record(copies=2))
    loans.lend(out, other)
    for patron, copy in ((other, held), (anna, mine)):
        holds.place(patron, copy.record)
        holds.offer(copy)
    make.copy(old_barcode="TWICE"), make.copy(old_barcode="TWICE"), make.copy(old_barcode="BOTH")
    books = [out, held, its_twin, make.copy(not_for_loan=True), "TWICE"]
    standing.block(other, "Secret")
    cards = [other, make.patron(warning="Secret"), make.patron(old_barcode="BOTH") and "BOTH"]
    before = everything()
    kiosk.scan(anna)
    assert "library’s own label" in kiosk.scan("9780306406157")
    for what in books + cards:
        shown = kiosk.scan(what, accepted="y", override="y")
        assert ("Please ask at the desk" in shown, "Secret" in shown) == (True, False)
    assert everything() == before
    settings.change(loans_per_patron=1)
    kiosk.scan(anna)
    assert "Lent until" in kiosk.scan(mine)
    assert "not lent" in kiosk.scan(spare)


def test_a_pin_is_asked_for_hashed_and_locked_after_five_wrong_tries_at_any_kiosk(new_kiosk, staff, signed_in):
    anna, book = make.patron(), make.copy()
    assert "PIN" not in staff.get(f"/patrons/{anna.id}").text
    kiosk, second = new_kiosk(asks_pin=True), new_kiosk(asks_pin=True)
    assert "ask at the desk" in kiosk.scan(anna)
    for bad in ("123", "12a4", "1234", "7777"):
        assert staff.submit(f"/patrons/{anna.id}/pin", {"pin": bad}).status_code == 422
    staff.submit(f"/patrons/{anna.id}/pin", {"pin": "08152907"})
    assert "08152907" not in rows(Pin)[0].pin_hash
    assert "$2" not in staff.submit(f"/patrons/{anna.id}/data").text
    assert "Anna" not in kiosk.scan(anna) + kiosk.scan(book) + kiosk.scan("1111")
    assert count(Loan) == 0
    assert "Anna" in kiosk.scan("08152907")
    assert "Lent until" in kiosk.scan(book)

    kiosk.scan(anna), second.scan(anna)
    assert ["PIN is wrong" in kiosk.scan("1111") for _ in range(5)] == [True] * 4 + [False]
    assert "ask at the desk" in second.scan("08152907")
    reader = signed_in("patron", patron_id=anna.id)
    assert "locked" in reader.get("/account/card").text
    reader.submit("/account/pin", {"pin": "2580"})
    assert pins.matches(anna.id, "2580")


def test_in_the_browser_scans_keep_their_order_and_the_screen_forgets(admin, open_page):
    anna, books = make.patron(), [make.copy(title) for title in ("Tides", "Winds", "Rains")]
    pins.choose(anna, "2580")
    page = open_page(admin)
    page.clock.install()
    page.goto("/kiosks")
    page.fill("[name=name]", "Hall")
    page.fill("[name=seconds]", "120")
    page.check("[name=asks_pin]")
    page.get_by_role("button", name="start the kiosk").click()
    page.get_by_role("button", name="Ελληνικά").click()
    expect(page.locator("html")).to_have_attribute("lang", "el")
    page.wait_for_load_state()
    page.keyboard.type(f"{anna.card.barcode}\n")
    for key in (*"2580", "OK"):
        page.get_by_role("button", name=key, exact=True).click()
    page.keyboard.type(f"{books[0].barcode}\n{books[1].barcode}")
    page.keyboard.press("Tab")
    expect(page.locator("main li")).to_contain_text(["Winds", "Tides"])

    page.route("**/kiosk", lambda route: route.abort(), times=1)
    page.keyboard.type("the next card\n")
    expect(page.locator(".notice.error")).to_be_visible()
    assert "Anna" not in page.content()
    with page.expect_response("**/kiosk"):
        page.keyboard.type(f"{books[2].barcode}\n")
    page.keyboard.type(f"{anna.card.barcode}\n2580\n")
    expect(page.locator(".greeting")).to_have_text("Anna")
    page.clock.fast_forward(121_000)
    expect(page.locator("h1")).to_have_text("Scan your library card")
    assert ("Anna" in page.content(), count(KioskVisit), count(Loan)) == (False, 0, 2)

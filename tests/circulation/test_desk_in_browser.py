import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from sqlalchemy import delete

from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import db, transaction
from skoufas_web.models.users import LoginSession
from skoufas_web.services.circulation import debts, holds, loans
from skoufas_web.services.common import settings
from skoufas_web.services.holdings import copy_status
from skoufas_web.services.patrons import proxies
from tests import make
from tests.circulation.desk import lent, scan
from tests.in_database import rows
from tests.support import PASSWORD


@pytest.fixture
def page(open_page, staff):
    page = open_page(staff)
    page.goto("/desk")
    return page


@pytest.fixture
def copies(app):
    return [make.copy(title) for title in ("Alpha", "Beta", "Gamma")]


@pytest.fixture
def anna(app):
    return make.patron()


def at_scanner_speed(page, keys):
    """Stamped as a scanner's keys, however slow this machine is."""
    session = page.context.new_cdp_session(page)
    for at, key in enumerate(keys):
        text = {"Enter": "\r", "Tab": ""}.get(key, key)
        session.send(
            "Input.dispatchKeyEvent", {"type": "keyDown", "key": key, "text": text, "timestamp": 2e9 + at / 200}
        )


def answered(page, *outcomes):
    """Wait until these are the answers on the page, the oldest first."""
    expect(page.locator(".answer")).to_have_count(len(outcomes))
    expect(page.locator(".answer").first).to_have_attribute("data-outcome", outcomes[-1])
    assert tuple(reversed([one.get_attribute("data-outcome") for one in page.locator(".answer").all()])) == outcomes


def test_scans_that_outrun_the_server_are_handled_in_order_each_for_its_card(page, copies, anna):
    ben = make.patron("Ben")
    with transaction():  # no scan can be answered until this ends
        scan(page, anna.card, copies[0], copies[1], ben.card, copies[2])
        page.keyboard.press("Escape")
        scan(page, copies[0])
    answered(page, "opened", "lent", "lent", "opened", "lent", "returned")
    assert lent() == [("Beta", "Reader"), ("Gamma", "Ben")]
    expect(page.locator("#barcode")).to_be_focused()
    expect(page.locator("#barcode")).to_have_value("")
    expect(page.get_by_role("log")).to_contain_text("Returned – Alpha")
    expect(page.get_by_role("heading", name="Taking books back")).to_be_visible()


@pytest.mark.parametrize(("key", "outcome", "borrower"), [("F2", "lent", "Reader"), ("Escape", "confirm", "Ben")])
def test_a_scan_during_a_question_waits_and_does_not_answer_it(page, copies, anna, key, outcome, borrower):
    loans.lend(copies[0], make.patron("Ben"))
    scan(page, anna.card, copies[0], copies[1], "")
    answered(page, "opened", "confirm")
    page.keyboard.press("ArrowDown")
    expect(page.get_by_role("button", name="Lend it")).to_be_focused()
    scan(page, copies[2])
    expect(page.locator("#waiting")).to_contain_text(f"{copies[1].barcode}, {copies[2].barcode}")
    assert lent() == [("Alpha", "Ben")]
    page.keyboard.press(key)
    answered(page, "opened", outcome, "lent", "lent")
    assert lent() == [("Alpha", borrower), ("Beta", "Reader"), ("Gamma", "Reader")]


def test_a_scan_during_a_choice_goes_to_the_patron_who_is_chosen(page, copies, anna):
    zoe = make.patron("Reader", "Zoe")
    scan(page, "reader", copies[0])
    answered(page, "choose")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    answered(page, "opened", "lent")
    assert rows(Loan)[0].patron == zoe
    expect(page.locator("#account")).to_contain_text("Alpha")


def test_the_last_actions_are_undone_from_the_keyboard(page, copies, anna):
    scan(page, anna.card, *copies)
    outcomes = ["opened", "lent", "lent", "lent"]
    for _ in range(2):
        answered(page, *outcomes)
        page.keyboard.press("Control+z")
        outcomes.append("noted")
    answered(page, *outcomes)
    assert lent() == [("Alpha", "Reader")]


def test_tab_ends_a_scan_at_the_desk_and_in_search(page, copies, anna):
    for one in (anna.card, *copies[:2]):
        page.keyboard.type(one.barcode)
        page.keyboard.press("Tab")
    answered(page, "opened", "lent", "lent")
    page.keyboard.press("Tab")
    expect(page.locator("#barcode")).not_to_be_focused()
    page.goto("/patrons")
    page.locator("main [name=q]").focus()
    at_scanner_speed(page, [*anna.card.barcode, "Tab"])
    page.wait_for_url(lambda url: not url.endswith("/patrons"))


def test_a_book_is_held_and_a_debt_paid_without_scrolling(open_page, staff, copies, anna):
    loans.lend(copies[0], anna)
    holds.place(anna, copies[1].record)
    debts.add_charge(anna, "damage", 300)
    page = open_page(staff, viewport={"width": 1366, "height": 768})
    page.goto("/desk")
    scan(page, anna.card)
    expect(page.locator(".answer").get_by_role("button", name="Paid by card")).to_be_in_viewport(ratio=1)
    scan(page, "gamma")
    page.get_by_role("button", name="Place a hold").click()
    expect(page.locator("#account")).to_contain_text("Gamma")
    page.evaluate("scrollTo(0, 0)")
    expect(page.locator("#account").get_by_role("button", name="Paid by card")).to_be_in_viewport(ratio=1)
    page.locator(".answer").get_by_role("button", name="Paid in cash").click()
    expect(page.locator(".answer").first).to_contain_text("€3.00 is recorded")


def test_an_idle_patron_is_closed(page, anna):
    page.clock.install()
    scan(page, anna.card)
    expect(page.get_by_text("Lending to")).to_be_visible()
    page.clock.fast_forward(1000 * settings.current().desk_idle_seconds)
    expect(page.get_by_role("heading", name="Taking books back")).to_be_visible()


def test_a_scan_into_the_note_is_a_scan_and_terms_do_not_pass_to_the_next_patron(page, copies, anna):
    ben = make.patron("Ben")
    proxies.link_patron(anna.id, ben.id)
    scan(page, anna.card)
    page.get_by_label("Ben, Anna").check()
    page.get_by_label("Note on the next loan").fill("Torn")
    at_scanner_speed(page, [*copies[0].barcode, "Enter"])
    with transaction():
        scan(page, ben.card, copies[1])
    answered(page, "opened", "lent", "opened", "lent")
    assert [(loan.note, bool(loan.proxy)) for loan in rows(Loan)] == [("Torn", True), ("", False)]


def test_unsent_scans_outlive_a_reload_and_one_whose_answer_was_lost_counts_once(page, copies, anna):
    scan(page, anna.card)
    answered(page, "opened")
    page.route("**/desk/scan", lambda route: (route.fetch(), route.abort()))
    scan(page, copies[0], copies[1])
    for _ in range(2):
        expect(page.get_by_text("NOT saved: the server cannot be reached.")).to_be_visible()
        expect(page.locator("#waiting")).to_contain_text(copies[1].barcode)
        assert lent() == [("Alpha", "Reader")]
        page.reload()
    expect(page.locator("#trouble")).to_be_visible()
    page.unroute_all(behavior="wait")
    answered(page, "opened", "lent", "lent")
    expect(page.locator("#trouble")).to_be_hidden()
    assert lent() == [("Alpha", "Reader"), ("Beta", "Reader")]
    assert page.evaluate("Object.keys(localStorage)") == []


@pytest.mark.parametrize("same_tab", [True, False])
def test_unsent_scans_outlive_a_fresh_sign_in(page, copies, anna, same_tab):
    scan(page, anna.card)
    answered(page, "opened")
    with transaction():
        db.session.execute(delete(LoginSession))
    scan(page, copies[0], copies[1])
    expect(page.get_by_text("NOT saved: you have been signed out.")).to_be_visible()
    login = page if same_tab else page.context.new_page()
    page.get_by_role("button", name="Sign in again").click() if same_tab else login.goto("/login?next=/holds")
    login.get_by_label("User name").fill("staff")
    login.get_by_label("Password").fill(PASSWORD)
    login.keyboard.press("Enter")
    answered(page, "opened", "lent", "lent")
    assert lent() == [("Alpha", "Reader"), ("Beta", "Reader")]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_desk_passes_axe_with_every_kind_of_answer(open_page, staff, copies, anna, scheme):
    loans.lend(copies[0], ben := make.patron("Ben"))
    loans.lend(copies[1], ben)
    loans.lend(lost := make.copy(cost_cents=100), anna)
    copy_status.change(lost, "LOST")
    holds.place(anna, copies[0].record)
    page = open_page(staff, color_scheme=scheme)
    page.goto("/desk")
    scan(page, copies[0], copies[2], "999", anna.card, copies[2], copies[1])
    answered(page, "held", "noted", "refused", "opened", "lent", "confirm")
    expect(page.locator("#account")).to_contain_text("Gamma")
    violations = Axe().run(page).response["violations"]
    assert [one for one in violations if one["impact"] in ("serious", "critical")] == []

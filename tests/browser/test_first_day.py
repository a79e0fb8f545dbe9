"""A library's first day, against a real `skoufas serve`: from the printed link to a loan on a patron's phone."""

import contextlib
import re

from playwright.sync_api import expect

from tests.dbf_files import write_skoufas_dbf
from tests.support import PASSWORD

OLD_CATALOG = [
    {"A01": "ΠΑΠΑΔΙΑΜΑΝΤΗΣ,ΑΛΕΞΑΝΔΡΟΣ", "A02": "Η ΦΟΝΙΣΣΑ", "A05": "101"},
    {"A01": "ΒΕΝΕΖΗΣ,ΗΛΙΑΣ", "A02": "ΑΙΟΛΙΚΗ ΓΗ", "A05": "102"},
]
PHONE_WITHOUT_SCRIPTS = {"viewport": {"width": 360, "height": 740}, "java_script_enabled": False}


def send(page, **fields):
    for name, value in fields.items():
        page.fill(f"main [name={name}]", value)
    page.keyboard.press("Enter")


def go_to(page, section):
    page.get_by_role("navigation", name="Main menu").get_by_role("link", name=section, exact=True).click()
    page.wait_for_load_state()


def set_up(page, link):
    page.goto(link)
    send(page, library_name="Quay Library", full_name="Irene", username="irene", password=PASSWORD, again="a slip")
    expect(page.locator("#again")).to_have_accessible_description("The two passwords differ.")
    expect(page.locator("#password")).to_be_focused()
    expect(page.locator("#library_name")).to_have_value("Quay Library")
    send(page, password=PASSWORD, again=PASSWORD)


def import_catalog(page, path):
    page.get_by_role("button", name="Import a catalog").click()
    page.set_input_files("#files", path)
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.locator("[data-count=created]")).to_contain_text("2")
    page.get_by_role("button", name="Import this file").click()
    expect(page.get_by_role("link", name="Register the first patron")).to_be_visible()
    page.get_by_role("link", name="Search the catalog").click()
    page.get_by_role("searchbox").fill("fonissa")
    expect(page.locator(".entries a")).to_have_text(["Η ΦΟΝΙΣΣΑ"])


def add_patron(page):
    """Returns the card's number, and the link with which the patron chooses a password."""
    go_to(page, "Today")
    page.get_by_role("button", name="Register the first patron").click()
    address = {"address": "1 Quay", "city": "Arta", "province": "Epirus"}
    send(page, first_name="Anna", last_name="Marlow", birthdate="1980-05-01", phone="2681000000", **address)
    card = page.get_by_role("region", name="Cards").locator(".code").first.inner_text()
    page.get_by_role("button", name="Hand out a password code").click()
    return card, page.locator("article a").get_attribute("href")


def scan(page, typed, outcome):
    expect(page.locator("#barcode")).to_be_focused()
    page.keyboard.type(f"{typed}\n")
    expect(page.locator(".answer").first).to_have_attribute("data-outcome", outcome)


def test_from_the_set_up_link_to_a_loan_and_its_return(installation, browser, tmp_path):
    with installation().serving() as server, contextlib.ExitStack() as pages:
        desk, phone = (
            pages.enter_context(browser.new_page(base_url=server.url, locale="en-GB", **options))
            for options in ({}, PHONE_WITHOUT_SCRIPTS)
        )
        set_up(desk, re.search(r"http\S+/setup/\S+", server.log.read_text("utf-8"))[0])
        import_catalog(desk, write_skoufas_dbf(tmp_path / "BOOKS.DBF", OLD_CATALOG))
        card, password_link = add_patron(desk)

        go_to(desk, "Desk")
        scan(desk, card, "opened")
        scan(desk, "101", "lent")
        expect(desk.get_by_role("log")).to_contain_text("Η ΦΟΝΙΣΣΑ")

        phone.goto(password_link)
        send(phone, password=PASSWORD, again=PASSWORD)
        phone.locator("header summary").click()
        phone.get_by_role("button", name="Sign out").click()
        go_to(phone, "Sign in")
        send(phone, username=card, password=PASSWORD)
        loan = phone.locator(".book-list").get_by_role("link", name="Η ΦΟΝΙΣΣΑ")
        expect(loan).to_be_in_viewport(ratio=1)
        go_to(phone, "Catalog")
        send(phone, q="φόνισσα")
        expect(phone.locator(".entries > li")).to_have_count(1)
        expect(phone.locator(".entries .badge")).to_have_text("Not on the shelf")

        desk.keyboard.press("Escape")
        scan(desk, "101", "returned")
        go_to(phone, "My account")
        expect(phone.get_by_role("heading", level=1)).to_be_visible()
        expect(loan).to_have_count(0)

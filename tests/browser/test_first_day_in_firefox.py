"""The first day again, in Firefox. Playwright cannot drive Debian's, so this speaks Firefox's own Marionette."""

import re
import shutil
import socket

import pytest

from tests.browser.test_first_day import OLD_CATALOG
from tests.dbf_files import write_skoufas_dbf
from tests.support import PASSWORD, skip_outside_ci

ENTER, ESCAPE = "\ue007", "\ue00c"
PREFERENCES = {"intl.accept_languages": "en-GB", "network.dns.disabled": True}  # so it reaches only our server


class Page:
    """Each step waits for what it needs."""

    def __init__(self, driver):
        self.driver = driver

    def until(self, action):
        from marionette_driver import Wait, errors

        return Wait(self.driver, 60, ignored_exceptions=errors.MarionetteException).until(lambda _: action())

    def find(self, selector, text=""):
        found = "return [...document.querySelectorAll(arguments[0])].find(one => one.innerText.includes(arguments[1]))"
        loaded = f"if (document.readyState == 'complete') {found}"
        return self.until(lambda: self.driver.execute_script(loaded, [selector, text]))

    def press(self, text, within="main"):
        self.find(f"{within} :is(a, button)", text).click()

    def send(self, **fields):
        for name, value in fields.items():
            (field := self.find(f"main [name={name}]")).send_keys(value)
        field.send_keys(ENTER)

    def scan(self, typed, outcome):
        self.find("#barcode:focus").send_keys(typed + ENTER)
        return self.find(f".answer[data-outcome={outcome}]").text


@pytest.fixture
def firefox(tmp_path):
    if not (path := shutil.which("firefox-esr") or shutil.which("firefox")):
        skip_outside_ci("Firefox is not on PATH")
    from marionette_driver.marionette import Marionette

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    files = {"workspace": str(tmp_path), "gecko_log": str(tmp_path / "firefox.log")}
    driver = Marionette("127.0.0.1", port, bin=path, headless=True, prefs=PREFERENCES, **files)
    try:
        driver.start_session()
        driver.set_window_rect(width=1366, height=768)
        yield Page(driver)
    finally:
        driver.cleanup()


def test_from_the_set_up_link_to_a_loan_and_its_return(installation, firefox, tmp_path):
    with installation().serving() as server:
        firefox.driver.navigate(re.search(r"http\S+/setup/\S+", server.log.read_text("utf-8"))[0])
        firefox.send(library_name="Quay", full_name="Irene", username="irene", password=PASSWORD, again=PASSWORD)
        firefox.press("Import a catalog")
        firefox.find("#files").send_keys(str(write_skoufas_dbf(tmp_path / "BOOKS.DBF", OLD_CATALOG)))
        firefox.press("Upload and preview")
        firefox.find("[data-count=created]", "2")
        firefox.press("Import this file")
        firefox.press("Search the catalog")
        firefox.find(".entries a", "ΑΙΟΛΙΚΗ ΓΗ")
        firefox.find("main [type=search]").send_keys("fonissa")
        assert firefox.find(".entries > li:only-child a").text == "Η ΦΟΝΙΣΣΑ"

        firefox.press("Today", "header")
        firefox.press("Register the first patron")
        address = {"address": "1 Quay", "city": "Arta", "province": "Epirus"}
        firefox.send(first_name="Anna", last_name="Marlow", birthdate="1980-05-01", phone="2681000000", **address)
        firefox.find("h1", "Marlow")
        card = firefox.find("main .code", "-").text

        firefox.press("Desk", "header")
        firefox.scan(card, "opened")
        assert "Η ΦΟΝΙΣΣΑ" in firefox.scan("101", "lent")
        firefox.find("#barcode:focus").send_keys(ESCAPE)
        assert "Η ΦΟΝΙΣΣΑ" in firefox.scan("101", "returned")

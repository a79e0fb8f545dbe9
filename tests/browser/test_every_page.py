"""Every page that the URL map knows, in Greek, whose words are the longer ones."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from skoufas_web.blueprints.admin.settings import SECTIONS
from skoufas_web.services.logins import one_time_codes
from skoufas_web.services.reports.definitions import REPORTS
from tests.access import library

DESKTOP, PHONE = {"width": 1200, "height": 800}, {"width": 360, "height": 740}
# The other rules do not depend on the colours or the width, so they run once for a page.
RULES_OF_THE_LOOK = ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]


def faults(page, **options):
    options["resultTypes"] = ["violations"]
    found = page.evaluate("async options => (await axe.run(options)).violations", options)
    serious = [f"{one['id']}: {one['nodes'][0]['html']}" for one in found if one["impact"] in ("serious", "critical")]
    return serious + ["scrolls sideways"] * page.evaluate("document.documentElement.scrollWidth > innerWidth")


def faults_in_both_looks(page):
    page.set_viewport_size(DESKTOP)
    page.emulate_media(color_scheme="light")
    found = faults(page, rules={"region": {"enabled": False}})  # a slow rule whose findings are never serious
    if page.locator("h1").count() != 1 or page.title().startswith("·"):
        found.append("needs a title and one main heading")
    page.set_viewport_size(PHONE)
    page.emulate_media(color_scheme="dark")
    return found + [f"on a dark phone: {fault}" for fault in faults(page, runOnly=RULES_OF_THE_LOOK)]


@pytest.fixture
def visit(app, open_page):
    """`visit(paths, *logins)` opens each page as the first of those who may see it, and gives the faults by path."""

    def reader(login):
        client = app.test_client()
        assert not login or client.sign_in(login).status_code == 302
        page = open_page(login and client, locale="el", reduced_motion="reduce")
        page.add_init_script(Axe().axe_script)
        return client, page

    def is_page(answer):
        return answer.status_code in (200, 404) and answer.data.startswith(b"<!doctype html>")

    def visit_(paths, *logins):
        readers, found = [reader(login) for login in logins], {}
        for path in paths:
            if page := next((page for client, page in readers if is_page(client.get(path))), None):
                page.goto(path)
                found[path] = faults_in_both_looks(page)
        return found

    return visit_


def test_every_page_is_accessible_in_light_and_dark_and_fits_a_phone(visit):
    values = library.fill() | {
        ("reports.show", "name"): [name for name, report in REPORTS.items() if report.chart] + ["overdue"],
        "section": list(SECTIONS),
    }
    paths = [path for _endpoint, path in library.addresses(values, "GET")]
    found = visit([*paths, "/catalog?q=lantern", "/catalog?q=xyzzy", "/nowhere"], None, "owner", "head")
    assert {"/catalog", "/account", "/desk", "/settings"} <= set(found)
    assert {path: listed for path, listed in found.items() if listed} == {}


def test_so_are_the_first_pages_of_a_new_library(visit, signed_in):
    setup = f"/setup/{one_time_codes.for_setup()}"
    assert visit([setup, "/catalog"], None) == {setup: [], "/catalog": []}
    assert visit(["/today"], signed_in("admin").user.username) == {"/today": []}

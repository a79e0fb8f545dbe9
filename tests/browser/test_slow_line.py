import pytest
from playwright.sync_api import expect

from tests import make


@pytest.mark.parametrize(
    ("path", "box", "found"),
    [
        ("/catalog", "[name=q]", ".entries > li"),
        ("/patrons", "[name=q]", "tbody tr"),
        ("/cataloguing/new", "[name=credits-name]", "#suggestions li"),
    ],
)
def test_what_is_typed_before_the_scripts_arrive_is_looked_up(staff, open_page, path, box, found):
    for name in ("Holt", "Marlow"):
        make.record("Tides", f"{name}, Anna")
        make.patron(name)
    page, scripts = open_page(staff), []
    page.route("**/htmx.min.js*", lambda route: scripts.append(route))
    page.goto(path, wait_until="commit")
    page.fill(f"main {box}", "marlow")
    while not scripts:
        page.wait_for_timeout(20)
    scripts[0].continue_()
    expect(page.locator(found)).to_contain_text(["Marlow"])
    expect(page.locator(found)).to_have_count(1)

"""The scripts are ES modules, served as they are written."""

import re
from pathlib import Path

from playwright.sync_api import expect


def test_no_module_goes_stale_after_an_upgrade(app, visitor):
    """A page names a module with its version. An import cannot, so the browser must ask whether that has changed."""
    static = Path(app.static_folder).resolve()
    imported = {
        (script.parent / name).resolve().relative_to(static).as_posix()
        for script in static.glob("js/**/*.js")
        for name in re.findall(r'(?:from|import)[ (]"(\.[^"]+)"', script.read_text("utf-8"))
    }
    assert imported
    for name in imported:
        assert name.startswith("js/shared/")  # one that a page names too would run twice, once for each URL
        with visitor.get(f"/static/{name}") as first:
            assert (first.status_code, first.headers["Cache-Control"]) == (200, "no-cache")
        with visitor.get(f"/static/{name}", headers={"If-None-Match": first.headers["ETag"]}) as again:
            assert again.status_code == 304


def test_a_form_that_cannot_check_its_sign_in_says_so(staff, open_page):
    """One module finds the problem, and another shows it."""
    page = open_page(staff)
    page.clock.install()
    page.goto("/cataloguing/new")
    page.fill("[name=title]", "Tides")
    page.clock.fast_forward("02:00")
    page.context.set_offline(True)
    page.locator("#record").evaluate("form => form.requestSubmit()")
    expect(page.locator("#problems")).to_contain_text("The server cannot be reached")

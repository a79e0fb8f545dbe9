import pytest
from playwright.sync_api import expect

from tests import make


def test_the_menu_marks_the_one_section_that_a_page_belongs_to(admin, open_page):
    copy, page = make.copy("Tides"), open_page(admin)
    sections = {
        f"/catalog/{copy.record_id}": "Catalog",
        f"/cataloguing/{copy.record_id}": "Catalog",
        f"/copies/{copy.id}": "Catalog",
        "/cataloguing/new": "Add books",
        "/shelves": "Shelves",
        "/settings/loans": "Settings",
        "/rules": "Settings",
        "/more": "More",
    }
    for path, section in sections.items():
        page.goto(path)
        assert page.locator(".site [aria-current]").all_text_contents() == [section], path


@pytest.mark.parametrize("language", ["en", "el"])
def test_the_longest_menu_takes_one_line_on_a_laptop(signed_in, open_page, language):
    client = signed_in("admin", full_name="Κωνσταντίνα Παπακωνσταντίνου")
    page = open_page(client, locale=language, viewport={"width": 1200, "height": 700})
    page.goto("/today")
    assert page.locator(".sections").bounding_box()["height"] < 50
    assert page.locator("header.site").bounding_box()["height"] < 70


def test_a_menu_opens_and_closes_from_the_keyboard(staff, open_page):
    page = open_page(staff)
    page.goto("/holds")
    tasks, first = page.locator("summary", has_text="Tasks"), page.locator(".site").get_by_role("link", name="Holds")
    tasks.press("Enter")
    page.keyboard.press("Tab")
    expect(first).to_be_focused()
    page.keyboard.press("Escape")
    expect(first).to_be_hidden()
    expect(tasks).to_be_focused()

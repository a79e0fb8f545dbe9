import pytest
from playwright.sync_api import expect

from skoufas_web.formats.records import HeadingData
from tests import make

PHONE = {"width": 360, "height": 740}


@pytest.fixture
def shelf(app):
    make.record("ΑΣΚΗΤΙΚΗ", "ΚΑΖΑΝΤΖΑΚΗΣ, ΝΙΚΟΣ", call_number="889.3", headings=[HeadingData("topic", "Faith")])
    make.record("Les Misérables", "Hugo, Victor", call_number="843", year=1862)


def test_results_follow_the_typing_and_the_back_button_returns(shelf, open_page):
    page = open_page()
    page.goto("/catalog")
    box, results = page.get_by_role("searchbox"), page.locator(".entries h2")
    box.press_sequentially("kazantz")
    expect(results).to_have_text(["ΑΣΚΗΤΙΚΗ"])
    expect(page.locator("#announcement")).to_have_text("1 record")
    expect(box).to_be_focused()
    box.fill("hugo")
    expect(results).to_have_text(["Les Misérables"])
    page.go_back()
    expect(results).to_have_text(["ΑΣΚΗΤΙΚΗ"])
    expect(box).to_have_value("kazantz")


def test_search_and_filters_work_on_a_phone_without_javascript(shelf, open_page):
    page = open_page(java_script_enabled=False, viewport=PHONE)
    page.goto("/catalog")
    page.get_by_role("link", name="Narrow down").click()
    page.get_by_role("link", name="Faith").click()
    page.get_by_role("searchbox").fill("ασκητική")
    page.get_by_role("searchbox").press("Enter")
    page.wait_for_url("**/catalog?q=*topic=Faith")
    page.get_by_role("link", name="ΑΣΚΗΤΙΚΗ").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("ΑΣΚΗΤΙΚΗ")

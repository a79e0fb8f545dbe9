from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from skoufas_web.formats.records import Name, WritingData
from skoufas_web.services import catalog
from tests import make

STORY = WritingData("The Wreck", 1901, (Name("Holt", "Mara"),))


def test_a_record_is_typed_from_the_keyboard_with_suggestions_and_warnings(staff, open_page):
    first = make.record("Ο ΚΗΠΟΣ", "ΒΛΑΧΟΣ, ΝΙΚΟΣ", writings=[STORY])
    page = open_page(staff)
    page.goto("/cataloguing/new")
    page.locator("#isbn").press_sequentially("9780740748470\n")
    expect(page.locator("#warnings")).to_contain_text("do not add up")
    page.keyboard.type("Ο κήπος")
    page.fill("#isbn", "978-0-7407-4847-9")
    page.locator("[name=credits-name]").press_sequentially("βλάχ")
    expect(page.locator("#suggestions")).to_contain_text("ΒΛΑΧΟΣ, ΝΙΚΟΣ")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    page.locator("[name=topic-name]").press_sequentially("Gardens\nRoses")
    page.get_by_text("Work and writings").click()
    page.locator("[name=writings-title]").press_sequentially("wre")
    page.get_by_role("option", name="The Wreck").click()
    page.get_by_label("This is a different book").check()
    page.evaluate("document.querySelectorAll('details.fold').forEach(fold => fold.open = true)")
    assert not [one["id"] for one in Axe().run(page).response["violations"] if one["impact"] in ("serious", "critical")]
    page.get_by_role("button", name="Save", exact=True).click()
    page.wait_for_url(f"**/catalog/{first.id + 1}")

    book = catalog.load([first.id + 1])[first.id + 1]
    assert (book.title, book.isbn, book.names("author")) == ("Ο κήπος", "9780740748479", [Name("ΒΛΑΧΟΣ", "ΝΙΚΟΣ")])
    assert (book.named("topic"), book.writings) == (["Gardens", "Roses"], [STORY])


def test_a_browser_posts_an_untouched_form_back_unchanged(staff, open_page):
    record = make.record("Two\nlines", notes="a\r\n\r\n b\rc", isbn="123", extras={"A\tb": "x\ny"}, year=-50)
    page = open_page(staff)
    page.goto(f"/cataloguing/{record.id}")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("Nothing was changed.")).to_be_visible()

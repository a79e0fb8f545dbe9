from playwright.sync_api import expect

from skoufas_web.models.database import db
from tests.review.library import authors, entry_numbers, import_rows


def press(page, key):
    with page.expect_navigation():
        page.keyboard.press(key)


def test_the_queue_is_worked_through_without_a_mouse(staff, open_page, tmp_path):
    odd = [{"A01": f"{name},ΑΝΝΑ-ΚΑΡΥΔΗΣ,ΠΕΤΡΟΣ"} for name in ("ΛΑΜΠΡΟΥ", "ΔΟΥΚΑ", "ΜΑΚΡΗ")]
    import_rows(tmp_path, *odd, {"A05": "500", "A01": "ΒΕΝΕΖΗΣ,ΗΛΙΑΣ"}, {"A05": "500", "A01": "ΒΕΝΕΖΗ,ΗΛΙΑ"})
    page = open_page(staff)

    page.goto("/review/kinds/odd_author?after=0")
    press(page, "a")
    press(page, "ArrowRight")
    press(page, "d")
    page.keyboard.press("e")
    page.keyboard.type(" | Adams, Ada")
    press(page, "Enter")
    expect(page.get_by_text("3 of 3 done")).to_be_visible()

    page.goto("/review/kinds/duplicate_entry_number?after=0")
    page.keyboard.press("2")
    expect(page.get_by_role("radio").last).to_be_checked()
    page.keyboard.type("e501")
    press(page, "Enter")

    page.goto("/review/duplicates/person")
    press(page, "2")
    press(page, "u")
    press(page, "1")
    expect(page.get_by_role("status")).to_have_text("“ΒΕΝΕΖΗ, ΗΛΙΑ” is merged into “ΒΕΝΕΖΗΣ, ΗΛΙΑΣ”.")

    db.session.rollback()
    assert authors()[:2] == [["ΛΑΜΠΡΟΥ, ΑΝΝΑ", "ΚΑΡΥΔΗΣ, ΠΕΤΡΟΣ"], ["ΔΟΥΚΑ, ΑΝΝΑ", "ΚΑΡΥΔΗΣ, ΠΕΤΡΟΣ", "Adams, Ada"]]
    assert authors()[3:] == [["ΒΕΝΕΖΗΣ, ΗΛΙΑΣ"]] * 2
    assert entry_numbers()[3:] == [["501"], ["500"]]


def test_a_barcode_scanned_by_mistake_decides_nothing(staff, open_page, tmp_path):
    import_rows(tmp_path, {"A01": "ΒΕΝΕΖΗΣ,ΗΛΙΑΣ"}, {"A01": "ΒΕΝΕΖΗ,ΗΛΙΑ"})
    page = open_page(staff)
    page.goto("/review/duplicates/person")
    page.evaluate(
        """() => [..."2074800001"]
            .map((key) => new KeyboardEvent("keydown", {key, code: `Digit${key}`, bubbles: true}))
            .forEach((event) => document.body.dispatchEvent(event))"""
    )
    page.wait_for_timeout(300)
    press(page, "n")
    db.session.rollback()
    assert authors() == [["ΒΕΝΕΖΗΣ, ΗΛΙΑΣ"], ["ΒΕΝΕΖΗ, ΗΛΙΑ"]]

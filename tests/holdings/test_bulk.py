import html
import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect
from sqlalchemy import func, select

from skoufas_web.formats.records import CopyData, HeadingData
from skoufas_web.messages import Refusal
from skoufas_web.models.catalog import Heading
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.search.query import matching_ids
from skoufas_web.services.circulation import holds, invariants, loans
from skoufas_web.services.common import clock
from skoufas_web.services.holdings import copy_status, labels
from skoufas_web.services.holdings.bulk import changes, plan
from skoufas_web.services.holdings.bulk.plan import Books, Change
from tests import make
from tests.in_database import all_books


def pile(*copies):
    return Books([copy.id for copy in copies])


def statuses():
    db.session.rollback()
    return list(db.session.scalars(select(Copy.status).order_by(Copy.id)))


def confirm(staff, page):
    """Sends the preview's form as it stands."""
    form = page[page.index('name="codes" value=') - 30 :]
    fields = {}
    for name, value in re.findall(r'name="(\w+)" value="([^"]*)"(?:>| checked)', form):
        if f'type="checkbox" name="{name}" value="{value}">' not in form:
            fields.setdefault(name, []).append(html.unescape(value))
    return staff.submit("/bulk", fields, follow_redirects=True).text


def test_twenty_books_are_weeded_with_twenty_scans_and_two_clicks(staff, open_page):
    copies = make.copies_of(make.record(copies=21))
    page = open_page(staff)
    page.goto("/bulk")
    for copy in copies[:20]:
        page.keyboard.type(f"{copy.barcode}\n")
    page.get_by_role("button", name="Show what it would do").click()
    assert statuses() == ["IN"] * 21
    page.get_by_role("button", name="Weed the ticked books").click()
    expect(page.get_by_role("status")).to_have_text("20 books are changed.")
    assert statuses() == ["DISCARD"] * 20 + ["IN"]
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("status")).to_have_text("The change is undone.")
    assert statuses() == ["IN"] * 21


def test_loans_holds_and_unclear_codes_are_said_and_left_out(staff):
    lent, set_aside, awaited, plain = copies = [make.copy(title) for title in "abcd"]
    spare, _staying = make.copies_of(make.record(copies=2))
    make.record(copies=[CopyData(entry_number="7")] * 2)
    loans.lend(lent, make.patron("Lent"))
    for copy, name in ((set_aside, "Ready"), (awaited, "Waits"), (spare, "Served")):
        holds.place(make.patron(name), copy.record)
    holds.offer(set_aside)
    db.session.commit()
    codes = "\n".join([*(copy.barcode for copy in (*copies, spare, plain)), "7", "nonsense"])
    page = staff.submit("/bulk", {"codes": codes, "action": "weed"}).text
    for said in (
        "on loan to Lent, Anna", "set aside for Ready, Anna", "Waits, Anna is waiting, and would get no copy",
        "Served, Anna is waiting for it", "Several copies have the code 7", "No copy has the code nonsense", "2 of 5",
    ):  # fmt: skip
        assert said in page
    assert "2 books are changed." in confirm(staff, page)
    assert statuses()[:6] == ["OUT", "IN", "IN", "DISCARD", "DISCARD", "IN"]
    assert not list(invariants.broken())


def test_a_book_that_was_lent_since_the_preview_stops_the_whole_change(staff):
    first, second = make.copy(), make.copy()
    page = staff.submit("/bulk", {"codes": f"{first.barcode} {second.barcode}", "action": "weed"}).text
    loans.lend(second, make.patron())
    page = confirm(staff, page)
    assert "have changed since the preview" in page and "1 of 2" in page
    assert statuses() == ["IN", "OUT"]


def test_a_copy_that_comes_back_into_circulation_goes_to_who_waits(app):
    copy = make.copy(status="REPAIRS")
    holds.place(make.patron("Waits"), copy.record)
    made, said = changes.apply(pile(copy), Change.typed("status", "IN"))
    assert "Waits, Anna" in str(said[0])
    assert changes.undo(made.id)[0] == [copy.record.title]
    assert not list(invariants.broken())


@pytest.mark.parametrize(
    ("action", "value", "read"),
    [
        ("type", "Short loan", lambda book: {copy.type for copy in book.copies}),
        ("location", "Loft", lambda book: {copy.location for copy in book.copies}),
        ("status", "REPAIRS", lambda book: {copy.status for copy in book.copies}),
        ("call_number", "598 ΠΟΥ", lambda book: {book.call_number + copy.call_number for copy in book.copies}),
        ("topic", "Seabirds", lambda book: set(book.named("topic")[-1:])),
    ],
)
def test_each_change_to_a_search_is_undone_exactly(staff, action, value, read):
    own = CopyData(call_number="100", location="Hall", type="Week")
    make.record("Gulls", copies=[CopyData(), own], call_number="500", headings=[HeadingData("topic", "Coasts")])
    make.record("Gulls again")
    make.record("Moles")
    labels.mark_printed("spine", [1, 2])
    before = all_books()
    link = re.search(r'href="([^"]*)">Change these books', staff.get("/catalog?q=gulls").text)[1]
    records = re.search(r'name="records" type="hidden" value="(.*?)"', staff.get(html.unescape(link)).text)[1]
    page = staff.submit("/bulk", {"records": records, "action": action, action: value}).text
    assert "3 books are changed." in confirm(staff, page)
    assert (list(map(read, all_books()[:2])), all_books()[2]) == ([{value}] * 2, before[2])
    if action in ("topic", "call_number"):
        assert sorted(matching_ids({"q": value})) == [1, 2]
    assert changes.undo(1) == ([], [])
    assert all_books() == before and not list(matching_ids({"q": value}))
    assert db.session.scalar(select(func.count(Heading.id))) == 1
    assert not labels.chosen(labels.Selection("spine", unprinted=True))
    with pytest.raises(Refusal, match="undone already"):
        changes.undo(1)


def test_a_report_leads_to_its_books(staff):
    idle, borrowed = make.copy("Idle"), make.copy("Borrowed")
    loans.adopt(borrowed, make.patron(), clock.today() - timedelta(days=40))
    for name, field, id_ in (("never-borrowed", "records", idle.record_id), ("overdue", "copies", borrowed.id)):
        link = re.search(r'href="([^"]*)">Change these books', staff.get(f"/reports/{name}").text)[1]
        assert f'name="{field}" type="hidden" value="{id_}"' in staff.get(html.unescape(link)).text


def test_a_call_number_goes_on_the_copy_when_another_stays_behind(app):
    moved, _staying = make.copies_of(record := make.record(copies=2, call_number="500"))
    changes.apply(pile(moved), Change.typed("call_number", "598"))
    assert (record.call_number, [copy.call_number for copy in make.copies_of(record)]) == ("500", ["598", ""])


def test_an_undo_leaves_what_has_changed_again_and_names_it(staff):
    first, second = make.copy("First"), make.copy("Second")
    moved, _ = changes.apply(pile(first, second), Change.typed("location", "Loft"))
    changes.apply(pile(second), Change.typed("location", "Cellar"))
    assert "stays as it is: Second" in staff.submit(f"/bulk/{moved.id}/undo", follow_redirects=True).text
    assert [book.copies[0].location for book in all_books()] == ["", "Cellar"]
    damaged, _ = changes.apply(pile(first, second), Change.typed("status", "DAMAGED"))
    copy_status.change(first, "REPAIRS")
    assert (changes.undo(damaged.id)[0], statuses()) == (["First"], ["REPAIRS", "IN"])


def test_a_list_leaves_its_discarded_copies_unticked_and_says_which_records_have_none(staff):
    ids = [make.record(copies=copies).id for copies in ([CopyData(status="DISCARD"), CopyData(status="REPAIRS")], 0)]
    page = staff.submit("/bulk", {"records": " ".join(map(str, ids)), "action": "status", "status": "IN"}).text
    assert "It has no copies." in page and "so it is not ticked" in page
    confirm(staff, page)
    assert statuses() == ["DISCARD", "IN"]


@pytest.mark.parametrize(
    ("form", "why"),
    [
        ({"action": ""}, "Choose what to do"),
        ({"action": "status", "status": "OUT"}, "no such status"),
        ({"action": "topic"}, "Type the topic"),
        ({"action": "weed"}, "Scan at least one book."),
        ({"action": "weed", "apply": "y"}, "No book is ticked."),
        ({"action": "weed", "records": " ".join(map(str, range(plan.MOST + 1)))}, "Narrow the choice."),
    ],
)
def test_what_cannot_be_done_is_explained(staff, form, why):
    assert why in staff.submit("/bulk", form).text

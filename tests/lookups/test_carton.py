"""Scanning books, looking them through and adding them; offering details to old records; the admin's list."""

import html
import re
from datetime import timedelta

import time_machine
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from skoufas_web.formats.records import HeadingData, Name
from skoufas_web.services.catalog import files
from skoufas_web.services.common import clock
from skoufas_web.services.lookups import answers, carton, sources
from tests import make
from tests.access.crawling import Page
from tests.in_database import all_books
from tests.lookups.servers import isbn, marc, sru_reply, turn_on
from tests.media_files import picture
from tests.pages import Form


def scan(client, *codes):
    for code in codes:
        assert client.submit("/adding/scan", {"code": code}).status_code == 302
    return html.unescape(client.get("/adding").text)


def shown(client, path="/adding"):
    posted = {}
    for field in Page(path, client.get(path).text).forms["lookups"]["fields"]:
        posted.setdefault(field.name, []).append(field.value)
    return posted


def press(client, path="/adding", posted=None, **typed):
    return html.unescape(client.submit(path, (posted or shown(client, path)) | typed, follow_redirects=True).text)


def with_covers(source, stand_in):
    stand_in.replies["/cover"] = picture()
    sources.save(source.id, {"cover_address": stand_in.url + "/cover?isbn={isbn}"})


def test_five_books_are_added_from_five_scans_and_one_confirmation(staff, zebra, stand_in, open_page):
    with_covers(zebra, stand_in)
    make.copy("Old", entry_number="40")
    page = open_page(staff)
    page.goto("/adding")
    page.get_by_label("Donor").fill("Ida Vane")
    page.locator("#code").press_sequentially("".join(f"{isbn(number)}\n" for number in range(1, 6)))
    expect(page.locator(".lookup.ready img")).to_have_count(5)
    assert not [one["id"] for one in Axe().run(page).response["violations"] if one["impact"] in ("serious", "critical")]
    page.locator("#code").press("Enter")
    expect(page.get_by_text("5 books are added.")).to_be_visible()

    books = all_books()[1:]
    assert [book.title for book in books] == ["Ασκητική", "Bees in winter", "Tides", "Salt", "Rope"]
    assert [[copy.entry_number for copy in book.copies] for book in books] == [["41"], ["42"], ["43"], ["44"], ["45"]]
    assert all(book.names("donor") == [Name("Vane", "Ida")] and book.files for book in books)
    page.get_by_role("button", name="Print their labels").click()
    expect(page.get_by_text("Rope").first).to_be_visible()


def test_what_arrives_takes_our_names_our_class_and_the_batchs_values(staff, zebra):
    headings = [HeadingData("place", "ΑΘΗΝΑ"), HeadingData("topic", "ΕΛΛΗΝΙΚΗ ΛΟΓΟΤΕΧΝΙΑ")]
    make.record("ΟΔΥΣΣΕΙΑ", "ΚΑΖΑΝΤΖΑΚΗΣ, ΝΙΚΟΣ", headings=headings, call_number="889.21 ΚΑΖ")
    assert "ΟΔΥΣΣΕΙΑ" in scan(staff, isbn(1), isbn(1) + "51200")
    press(staff, do="add", cost_cents="7,50", location="Loft", next_number="7")
    _, book = all_books()
    assert (book.names("author"), book.call_number) == ([Name("ΚΑΖΑΝΤΖΑΚΗΣ", "ΝΙΚΟΣ")], "889.21 ΚΑΖ")
    assert (book.named("place"), book.named("topic")) == (["ΑΘΗΝΑ"], ["ΕΛΛΗΝΙΚΗ ΛΟΓΟΤΕΧΝΙΑ"])
    copies = [(one.entry_number, one.cost_cents, one.location, one.old_barcode) for one in book.copies]
    assert copies == [("7", 750, "Loft", ""), ("8", 750, "Loft", "")]
    assert [shown(staff)[name] for name in ("location", "next_number")] == [["Loft"], ["9"]]
    assert "Added in this batch" not in press(staff, do="finish") and shown(staff)["location"] == [""]


def test_a_book_that_we_have_gets_a_copy_and_no_source_is_asked(staff, stand_in):
    turn_on("sru", stand_in.url)
    make.record("Ours", isbn="9600000026")
    for _ in range(2):
        staff.submit("/adding/scan", {"code": isbn(2), "key": "same"}, htmx=True)
    posted = shown(staff)
    press(staff, posted=posted, do="add", donor="Ida Vane"), press(staff, posted=posted, do="add")
    [book] = all_books()
    assert (len(book.copies), book.names("donor"), stand_in.asked) == (2, [Name("Vane", "Ida")], [])


def test_bad_scans_stay_in_sight_and_a_refused_book_stops_no_other(staff, zebra):
    owner = make.copy("The Owner", entry_number="12")
    page = scan(staff, "9789600000010", owner.barcode, "5201234567890", isbn(99), isbn(3), isbn(4))
    for words in ("do not add up", "label of one of our copies", "not an ISBN. Look", "No source has it"):
        assert words in page
    page = press(staff, do="add", **{f"entry_number-{carton.unsaved()[-2].id}": "12"})
    assert "12 already belongs to The Owner" in page and "5 books are still in the carton" in page
    assert [book.title for book in all_books()] == ["The Owner", "Salt"]


def test_a_wrong_check_digit_counts_only_where_the_book_prints_it(staff):
    make.record("Misprinted", isbn="9600000027")
    scan(staff, "960-00-0002-7", "960-00-0002-8")
    assert [lookup.state for lookup in carton.unsaved()] == ["found", "refused"]


def test_volumes_titles_and_namesakes_are_a_choice(staff, zebra):
    old = make.record("BEES IN WINTER", "HOLT, M")
    scan(staff, isbn(6), isbn(6), "bees in winter / holt")
    _, second, titled = carton.unsaved()
    press(staff, do="add", **{f"choice-{second.id}": "new-1", f"choice-{titled.id}": f"copy-{old.id}"})
    assert sorted((book.title, len(book.copies)) for book in all_books()) == [
        ("BEES IN WINTER", 2), ("Collected works one", 1), ("Collected works two", 1),
    ]  # fmt: skip


def test_a_book_that_someone_added_meanwhile_is_not_added_twice(staff, zebra):
    scan(staff, isbn(3))
    posted = shown(staff)
    make.record("Tides, by another clerk", isbn=isbn(3))
    assert "Look at it again" in press(staff, posted=posted, do="add")
    press(staff, do="add")
    assert [len(book.copies) for book in all_books()] == [2]


def test_an_unanswered_isbn_waits_and_keeps_its_batch(staff, stand_in):
    assert "Waits for a source" in scan(staff, isbn(3))
    turn_on("sru", stand_in.url + "/")
    stand_in.replies["/"] = (500, {})
    assert "the error 500" in scan(staff, isbn(4), isbn(5)) and len(stand_in.asked) == 1
    press(staff, do="finish", location="Loft")
    stand_in.replies["/"] = sru_reply(marc(isbn(3), "Tides &lt;zq&gt;"), marc(isbn(4), "Salt"))
    with time_machine.travel(clock.now() + timedelta(minutes=11)):
        answers.answer_due()
    assert [lookup.state for lookup in carton.unsaved()] == ["found", "found", "missing"]
    assert "<zq" not in staff.get("/adding").text
    press(staff, do="add")
    assert [book.copies[0].location for book in all_books()] == ["Loft", "Loft"]


def test_a_page_learns_of_an_answer_that_another_request_got(staff, zebra):
    staff.submit("/adding/scan", {"code": isbn(3)}, htmx=True)
    answers.answer_due()
    assert staff.submit("/adding/look", htmx=True).status_code == 204
    assert "Tides" in staff.submit("/adding/look", {"row": carton.unsaved()[0].id}, htmx=True).text


def test_the_next_source_is_asked_when_one_fails_or_misses(staff, stand_in, elsewhere):
    turn_on("sru", elsewhere.url + "/off", enabled=False), turn_on("sru", stand_in.url + "/down")
    turn_on("sru", stand_in.url + "/"), turn_on("open_library", stand_in.url)
    book = {"title": "Tides", "identifiers": {"isbn_13": [isbn(3)]}}
    stand_in.replies = {"/": sru_reply(), "/api/books.json": {f"ISBN:{isbn(3)}": book}}
    assert "Tides" in scan(staff, isbn(3)) and elsewhere.asked == []


def test_a_book_is_finished_in_the_record_form(staff, zebra, stand_in):
    with_covers(zebra, stand_in)
    scan(staff, isbn(1))
    typed = {"edit": carton.unsaved()[0].id, "donor": "Ida Vane", "location": "Loft", "next_number": "7"}
    form = Form(staff, staff.submit("/adding", shown(staff) | typed).location)
    assert form.save(title="Ασκητική, salvatores Dei").response.location == "/adding"
    [book] = all_books()
    assert (book.year, book.names("donor"), book.copies[0].location) == (1998, [Name("Vane", "Ida")], "Loft")
    assert book.files and carton.unsaved() == [] and [copy.entry_number for copy in carton.added()] == ["7"]


def test_old_records_are_offered_only_what_they_lack(staff, zebra, stand_in):
    with_covers(zebra, stand_in)
    right, _ = make.record("ΑΣΚΗΤΙΚΗ", isbn=isbn(1), year=1950), make.record("A mistyped number", isbn=isbn(3))
    staff.submit("/adding/details", {"do": "ask"})
    assert [staff.submit("/adding/details/look", htmx=True).status_code for _ in range(3)] == [200, 200, 204]
    assert "Is it the same book?" in staff.get("/adding/details").text
    posted = shown(staff, "/adding/details")
    Form(staff, f"/cataloguing/{right.id}").save(pages="99")
    assert "1 record is filled in" in press(staff, "/adding/details", posted, do="settle")
    first, second = all_books()
    assert (first.title, first.year, first.pages, first.named("publisher")) == ("ΑΣΚΗΤΙΚΗ", 1950, 99, ["Εστία"])
    assert (second.credits, list(files.thumbnails([right.id, right.id + 1]))) == ([], [right.id])


def test_the_admin_adds_orders_and_tests_sources(admin, zebra_address, stand_in):
    def do(path="/settings/sources", **fields):
        return html.unescape(admin.submit(path, fields, follow_redirects=True).text)

    assert sources.listed() == [] and "National Library of Greece" in admin.get("/settings/sources").text
    edit, values = "/settings/sources/edit", sources.PRESETS["sru"] | {"enabled": "y"}
    assert "starts with http" in do(edit, **values | {"name": "A", "address": "catalog"})
    assert "Put {isbn} where" in do(edit, **values | {"name": "A", "address": stand_in.url, "isbn_query": "isbn="})
    assert "only with a key" in do(f"{edit}?preset=google_books", **values | {"name": "G", "address": stand_in.url})
    (
        do(edit, **values | {"name": "A", "address": stand_in.url}),
        do(edit, **values | {"name": "B", "address": zebra_address}),
    )
    first, second = sources.listed()
    do(up=second.id)
    assert [source.name for source in sources.listed()] == ["B", "A"]
    assert "B works, and has “Tides”" in do(test=second.id, isbn=isbn(3))
    assert "the error 404" in do(test=first.id)
    do(off=first.id)
    assert "turned off" in do(test=first.id) and len(stand_in.asked) == 1
    do(remove=first.id)
    assert re.findall(r"source=(\d+)", admin.get("/settings/sources").text) == [str(second.id)]

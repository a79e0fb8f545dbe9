"""Lists of books that staff put together."""

import re

from skoufas_web.services import catalog
from skoufas_web.services.library import reading_lists
from skoufas_web.services.review import merges
from tests import make


def titles(answer):
    return re.findall(r'<h2><a href="/catalog/\d+">(.+?)</a>', answer.text)


def test_a_list_is_filled_by_scanning_and_what_names_no_one_book_stays_in_the_box(staff, visitor):
    scanned = make.copy("Scanned")
    make.copy("Numbered", entry_number="77")
    make.record("By ISBN", isbn="9780306406157")
    for title in ("Volume 1", "Volume 2"):
        make.record(title, isbn="9780740748479")
    path = staff.submit("/lists/new", {"title": "Summer"}).location
    codes = [scanned.barcode, "0-306-40615-2", "", "nothing", " 77 ", scanned.barcode, "9780740748479"]
    answer = staff.submit(path, {"codes": "\r\n".join(codes)})
    assert "3 books are added" in answer.text
    assert "No book has the code “nothing”" in answer.text
    assert "“9780740748479” fits several books" in answer.text
    assert re.search(r"(?s)<textarea.*?>(.*?)</textarea>", answer.text)[1].split() == ["nothing", "9780740748479"]
    assert titles(visitor.get(path)) == ["Scanned", "By ISBN", "Numbered"]


def test_lists_are_out_of_sight_until_one_is_shown_and_has_a_book(staff, visitor):
    record, gone = make.record(), make.copy("Gone", status="DISCARD").record
    page = f"/catalog/{record.id}"

    def seen():
        return ["Summer" in visitor.get(path).text for path in ("/catalog", page, "/lists")]

    assert "Add to the list" not in staff.get(page).text
    assert "Reading lists" not in visitor.get("/catalog").text
    path = staff.submit("/lists/new", {"title": "Summer"}).location
    staff.submit(f"{path}/add/{gone.id}")
    assert seen() == [False] * 3
    assert f'action="{path}/add/{record.id}"' in staff.get(page).text
    for _ in range(2):
        staff.submit(f"{path}/add/{record.id}")
    assert seen() == [True] * 3
    assert (titles(visitor.get(path)), titles(staff.get(path))) == ([record.title], ["Gone", record.title])

    staff.submit(f"{path}/edit", {"title": "Summer", "hidden": "y"})
    assert (seen(), visitor.get(path).status_code) == ([False] * 3, 404)
    staff.submit(f"{path}/remove/{record.id}")
    assert titles(staff.get(path)) == ["Gone"]
    staff.submit(f"{path}/delete")
    assert "has been deleted" in staff.submit(f"{path}/add/{record.id}").text


def test_a_list_follows_its_books_through_merges_and_deletion(staff):
    kept, gone = make.record("Kept", copies=0).id, make.record("Gone", copies=0).id
    one, both = (reading_lists.save(None, title).id for title in ("One", "Both"))
    reading_lists.add(one, [gone])
    reading_lists.add(both, [gone, kept])

    def listed():
        return [reading_lists.record_ids(list_id, for_staff=True) for list_id in (one, both)]

    merge = merges.merge("record", kept, gone)
    assert listed() == [[kept], [kept]]
    merges.undo(merge.id)
    assert listed() == [[gone], [gone, kept]]
    catalog.delete([gone])
    assert listed() == [[], [kept]]

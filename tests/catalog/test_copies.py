import pytest

from skoufas_web.formats.records import CopyData, HeadingData
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import settings
from tests import make
from tests.pages import Form
from tests.support import counting_queries


def page(client, copy):
    return Form(client, f"/copies/{copy.id}")


def test_new_copies_go_to_those_who_wait(staff):
    copy = make.copy()
    loans.lend(copy, make.patron())
    hold = holds.place(make.patron("Waiting"), copy.record)
    typed = {"count": "2", "location": "Annex"}
    answer = staff.submit(f"/cataloguing/{copy.record_id}/copies", typed, follow_redirects=True)
    assert "Put on the hold shelf: 3-0749-00002." in answer.text
    assert [one.location for one in make.copies_of(copy.record)] == ["", "Annex", "Annex"]
    assert (hold.state, hold.held_copy.barcode) == ("ready", "3074900002")


def test_a_copy_is_edited_and_its_move_shows_in_its_timeline(staff):
    copy = make.copy()
    typed = {"old_barcode": "0042", "call_number": "J 1", "location": "Annex", "note": "Signed"}
    assert (
        page(staff, copy).save(**typed, entry_number="0815", cost_cents="3.5", rack="40", shelf="10", place="30").saved
    )
    assert {name: getattr(copy, name) for name in typed} == typed
    assert (copy.entry_number, copy.cost_cents) == ("815", 350)
    assert "Moved to rack 40, shelf 10, place 30" in page(staff, copy).text


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        ({"rack": "41", "shelf": "1", "place": "1"}, "Racks are numbered from 1 to 40."),
        ({"rack": "1", "shelf": "0", "place": "1"}, "Shelves are numbered from 1 to 10."),
        ({"rack": "1", "shelf": "1", "place": "31"}, "Places are numbered from 1 to 30."),
        ({"rack": "1"}, "or none of them"),
        ({"rack": "1", "shelf": "2", "place": "3"}, "That place holds First (3-0749-00001)."),
        ({"entry_number": "05"}, "5 already belongs to First"),
        ({"old_barcode": "A7"}, "A7 already belongs to First"),
        ({"old_barcode": "3-0749-00001"}, "already belongs to First"),
    ],
)
def test_what_does_not_fit_is_refused_and_nothing_is_saved(staff, typed, why):
    make.copy("First", rack=1, shelf=2, place=3, entry_number="5", old_barcode="A7")
    copy = make.copy("Second")
    assert why in page(staff, copy).save(**typed, note="New").text
    assert (copy.note, copy.rack) == ("", None)


def test_a_place_outside_a_narrowed_range_stays_until_it_is_changed(staff):
    copy = make.copy(rack=30, shelf=1, place=1)
    settings.change(racks=5)
    assert page(staff, copy).save(note="Worn").saved
    assert "from 1 to 5" in page(staff, copy).save(shelf="2").text
    assert page(staff, copy).save(rack="", shelf="", place="").saved and copy.rack is None


def test_an_entry_number_that_is_given_up_passes_to_the_next_claim(staff):
    owner, second, third = (make.copy(title, entry_number="9") for title in "ABC")
    assert "is disputed" in page(staff, second).text
    assert page(staff, second).save(note="Still disputed").saved and second.entry_disputed
    assert page(staff, owner).save(entry_number="10").saved
    assert [one.entry_disputed for one in (owner, second, third)] == [False, False, True]


def test_a_place_tells_the_book_who_had_it_and_who_took_it_back(staff, signed_in):
    clerk = signed_in("staff", "eleni", full_name="Eleni Clerk")
    place = CopyData(rack=2, shelf=3, place=4)
    record = make.record("Tides", copies=[place], physical_type="workbook", headings=[HeadingData("genre", "Science")])
    path, copy = "/shelves?rack=2&shelf=3&place=4", make.copies_of(record)[0]
    assert all(word in staff.get(path).text for word in ("Tides", "workbook", "Science", "never been lent"))
    loans.lend(copy, make.patron("Borrower"))
    assert all(word in staff.get(path).text for word in ("Borrower", "Not yet"))
    clerk.submit("/desk/scan", {"barcode": copy.barcode, "card": ""})
    assert all(word in staff.get(path).text for word in ("Borrower", "Yes, on", "Eleni Clerk"))
    assert "No copy has this place" in staff.get("/shelves?rack=2&shelf=3&place=5").text


def test_a_full_rack_takes_no_more_queries_than_one_copy(staff):
    counts = []
    for rack, size in ((1, 1), (2, 6)):
        for place in range(1, size + 1):
            make.copy(rack=rack, shelf=1, place=place)
        with counting_queries() as queries:
            staff.get(f"/shelves?rack={rack}")
        counts.append(len(queries))
    assert counts[0] == counts[1]

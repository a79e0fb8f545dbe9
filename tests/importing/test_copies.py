import json

from skoufas_web.services.circulation import invariants
from tests.import_files import column, findings, load, outcomes, undo


def book(*copies, **fields):
    return json.dumps({"internal_id": "B1", "title": "Tides", "copies": copies, **fields}) + "\n"


def copies(key):
    return [copy[key] for listed in column("copies") for copy in listed]


def test_an_old_barcode_is_kept_exactly_and_ours_is_kept_wherever_it_stands(app):
    run = load("Title,Barcode\nA,0042\nB,0042\nC,3-0749-00001\n")
    assert copies("old_barcode") == ["0042", "0042", None]
    assert copies("barcode") == ["3074900002", "3074900003", "3074900001"]
    assert findings(run) == {"repeated_barcode": 1}


def test_no_status_in_a_file_breaks_the_rules_of_circulation(app):
    run = load(book(*({"status": status} for status in ("OUT", "CR", "EATEN", "LOST"))))
    assert (copies("status"), invariants.broken()) == (["IN", "IN", "IN", "LOST"], [])
    assert findings(run) == {"status_without_loan": 2, "unknown_value": 1}


def test_a_place_holds_one_copy(app):
    place = {"rack": 1, "shelf": 2, "place": 3}
    run = load(book(place, place, {"rack": 4}, {"cost_cents": -5}))
    assert (copies("rack"), findings(run)) == ([1, None, None, None], {"taken_place": 2, "bad_number": 1})


def test_a_list_of_copies_adds_to_books_that_are_there_once(app):
    load("ID,Title\nP1,Tides\n")
    listed = "ID,Barcode\nP1,A1\nP1,A2\nP9,A3\n"
    run = load(listed)
    assert outcomes(run) == {"updated": 2, "skipped": 1}
    assert outcomes(load(listed)) == {"unchanged": 2, "skipped": 1}
    assert copies("old_barcode") == ["A1", "A2"]
    assert (undo(run), copies("barcode")) == ({}, [])


def test_an_update_changes_known_copies_adds_new_ones_and_removes_none(app):
    load(book({"barcode": "A1"}, {"barcode": "A2"}))
    before = column("copies")
    run = load(book({"barcode": "A1", "location": "Hall", "status": "LOST"}, {"barcode": "A3"}))
    assert copies("old_barcode") == ["A1", "A2", "A3"]
    assert (copies("location")[0], copies("status")[0]) == ("Hall", "IN")
    assert (undo(run), column("copies")) == ({}, before)


def test_a_copy_with_no_cost_of_its_own_costs_the_price_of_its_book(app):
    load("Title,Price,Barcode,Cost\nOne,12.50,1,\nTwo,12.50,2,3\n")
    assert [copies[0]["cost_cents"] for copies in column("copies")] == [1250, 300]

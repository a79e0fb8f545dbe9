import pytest

from skoufas_web.formats.own.corrections import FIELDS
from skoufas_web.formats.records import CopyData, CreditData, HeadingData
from skoufas_web.formats.values.names import parse_name
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.services.review import corrections
from tests import make
from tests.in_database import all_books
from tests.review.library import authors, bring_in, entry_numbers, import_rows, merge


def add(staff, field, as_typed, corrected):
    return staff.submit("/review/corrections", {"field": field, "as_typed": as_typed, "corrected": corrected})


def values(book):
    listed = {role: [str(name) for name in book.names(role)] for role in corrections.ROLES}
    listed |= {kind: book.named(kind) for kind in ("publisher", "place", "topic")}
    return listed | {"dewey": [book.call_number], "entry_number": [copy.entry_number for copy in book.copies]}


@pytest.mark.parametrize("field", FIELDS)
def test_a_correction_changes_its_own_field_at_once_and_no_other_record(staff, field):
    make.record(
        credits=[CreditData(role, parse_name("111")) for role in corrections.ROLES],
        headings=[HeadingData(kind, "111") for kind in ("publisher", "place", "topic")],
        call_number="111",
        copies=[CopyData(entry_number="111")],
    )
    make.record()
    add(staff, field, "111", "222")
    assert values(all_books()[0]) == {name: ["222" if name == field else "111"] for name in FIELDS}
    assert db.session.get(Record, 2).version == 1


def test_the_name_as_typed_stays_searchable(staff, tmp_path):
    import_rows(tmp_path, {"A01": "ΒΕΡΝ,ΙΟΥΛΙΟΣ"})
    add(staff, "author", "ΒΕΡΝ, ΙΟΥΛΙΟΣ", "VERNE, JULES")
    assert "VERNE, JULES" in staff.get("/catalog?q=ΒΕΡΝ").text


def test_a_correction_to_a_name_that_was_merged_away_leads_to_the_one_that_was_kept(staff):
    for name in ("VERNE, J.", "VERNE, JULES", "ΒΕΡΝ, ΙΟΥΛΙΟΣ"):
        make.record(author=name)
    merge("person", "VERNE, JULES", "VERNE, J.")
    add(staff, "author", "ΒΕΡΝ, ΙΟΥΛΙΟΣ", "VERNE, J.")
    assert authors() == [["VERNE, JULES"]] * 3


def test_a_removed_correction_no_longer_applies_to_imports(staff, tmp_path):
    add(staff, "author", "ΒΕΡΝ,ΙΟΥΛΙΟΣ", "VERNE, JULES")
    import_rows(tmp_path, {"A01": "ΒΕΡΝ,ΙΟΥΛΙΟΣ"})
    staff.submit("/review/corrections/1/remove")
    import_rows(tmp_path, {"A01": "ΒΕΡΝ,ΙΟΥΛΙΟΣ"})
    assert authors() == [["VERNE, JULES"], ["ΒΕΡΝ, ΙΟΥΛΙΟΣ"]]


def test_the_list_is_searched_whatever_the_case_and_accents(staff):
    add(staff, "author", "ΒΕΡΝ,ΙΟΥΛΙΟΣ", "VERNE, JULES")
    add(staff, "place", "ΘΕΣ/ΚΗ", "ΘΕΣΣΑΛΟΝΙΚΗ")
    for query in ("q=Θεσσαλονίκη", "only=place"):
        page = staff.get(f"/review/corrections?{query}").text
        assert ("ΘΕΣ/ΚΗ" in page, "VERNE" in page) == (True, False)


def test_the_download_imports_again_unchanged(app, staff, tmp_path):
    add(staff, "author", 'Α,Β-"Γ",Δ', "Α, Β|Γ, Δ")
    add(staff, "topic", "=1+1", "")
    before = corrections.listed()
    (path := tmp_path / "corrections.csv").write_bytes(staff.get("/review/corrections.csv").data)
    app.empty()
    bring_in(path)
    assert corrections.listed() == before != []


def test_a_correction_may_not_change_rival_claimants_or_make_new_ones(staff, tmp_path):
    import_rows(tmp_path, {"A05": "500"}, {"A05": "500"}, {"A05": "600"})
    assert "Several copies claim this number" in add(staff, "entry_number", "0500", "501").text
    assert "500 belongs to" in add(staff, "entry_number", "600", "500").text
    assert entry_numbers() == [["500"], ["500"], ["600"]]

import pytest

from skoufas_web.messages import Refusal
from skoufas_web.services.review import corrections, findings
from tests.in_database import all_books
from tests.review.library import authors, bring_in, entry_numbers, found, import_rows
from tests.support import counting_queries

TWO_AUTHORS = {"A01": "ΛΑΜΠΡΟΥ,ΑΝΝΑ-ΚΑΡΥΔΗΣ,ΠΕΤΡΟΣ"}
APART = ["ΛΑΜΠΡΟΥ, ΑΝΝΑ", "ΚΑΡΥΔΗΣ, ΠΕΤΡΟΣ"]


def decide(staff, finding, action, **data):
    return staff.submit(f"/review/findings/{finding.id}", {"action": action, **data})


def test_a_finding_shows_the_raw_row_what_we_read_and_the_proposal(staff, tmp_path):
    import_rows(tmp_path, TWO_AUTHORS | {"A02": "ΤΟ ΓΕΦΥΡΙ"})
    assert "0 of 1 done" in staff.get("/review").text
    page = staff.get("/review/kinds/odd_author?after=0", follow_redirects=True).text
    assert f"<mark>{TWO_AUTHORS['A01']}</mark>" in page
    assert ">ΤΟ ΓΕΦΥΡΙ</a>" in page
    assert 'value="ΛΑΜΠΡΟΥ, ΑΝΝΑ | ΚΑΡΥΔΗΣ, ΠΕΤΡΟΣ"' in page


def test_accepting_for_all_like_it_fixes_them_and_later_imports(staff, tmp_path):
    import_rows(tmp_path, TWO_AUTHORS, TWO_AUTHORS)
    assert decide(staff, found("odd_author")[0], "fix", value=" | ".join(APART)).location == "/review"
    import_rows(tmp_path, TWO_AUTHORS)
    assert authors() == [APART] * 3
    assert findings.progress()["odd_author"] == ("odd_author", 0, 2, 0)


def test_a_decision_that_is_revised_revises_its_correction(staff, tmp_path):
    import_rows(tmp_path, TWO_AUTHORS, TWO_AUTHORS)
    for value in ("ΛΑΘΟΣ", "|".join(APART)):
        decide(staff, found("odd_author")[0], "fix", value=value)
    assert (authors(), [one.corrected for one in corrections.listed()]) == ([APART] * 2, ["|".join(APART)])


def test_a_fix_for_one_record_leaves_the_others_and_is_no_correction(staff, tmp_path):
    import_rows(tmp_path, TWO_AUTHORS, TWO_AUTHORS)
    first, second = found("odd_author")
    before = authors()[1]
    assert decide(staff, first, "fix_one", value="ΛΑΜΠΡΟΥ, ΑΝΝΑ").location == f"/review/findings/{second.id}"
    assert authors() == [["ΛΑΜΠΡΟΥ, ΑΝΝΑ"], before]
    assert corrections.listed() == []


def test_the_last_of_several_like_it_does_not_overrule_what_was_decided_for_the_others(staff, tmp_path):
    import_rows(tmp_path, TWO_AUTHORS, TWO_AUTHORS, TWO_AUTHORS)
    first, second, third = found("odd_author")
    as_read = authors()[1]
    decide(staff, first, "fix_one", value="ΛΑΜΠΡΟΥ, ΑΝΝΑ")
    decide(staff, second, "dismiss")
    decide(staff, third, "fix", value="ΚΑΡΥΔΗΣ, ΠΕΤΡΟΣ")
    assert authors() == [["ΛΑΜΠΡΟΥ, ΑΝΝΑ"], as_read, ["ΚΑΡΥΔΗΣ, ΠΕΤΡΟΣ"]]


def test_dismissing_changes_no_record_and_can_be_taken_back(staff, tmp_path):
    import_rows(tmp_path, TWO_AUTHORS, TWO_AUTHORS, {"A01": "ΜΑΡΗΣ,ΝΙΚΟΣ-ΔΟΥΚΑ,ΕΛΕΝΗ"})
    before, first = all_books(), found("odd_author")[0]
    decide(staff, first, "dismiss_all")
    assert [one.state for one in found("odd_author")] == ["dismissed", "dismissed", "open"]
    assert decide(staff, first, "reopen").location == f"/review/findings/{first.id}"
    assert (first.state, all_books()) == ("open", before)


def test_skipped_findings_come_round_again(app, tmp_path):
    import_rows(tmp_path, *[{"A05": ""}] * 3)
    first, second, third = (one.id for one in found("missing_entry_number"))
    assert findings.next_open("missing_entry_number", third) == first
    assert findings.next_open("missing_entry_number", third, backwards=True) == second


@pytest.mark.parametrize(
    ("row", "kind", "value", "field", "expected", "is_kept"),
    [
        ({"A02": "", "A01": "ΜΑΡΗΣ,ΝΙΚΟΣ"}, "missing_title", "Η ΛΙΜΝΗ", "title", "Η ΛΙΜΝΗ", False),
        ({"A18": "9607407470"}, "bad_isbn", "0-7407-4847-5", "isbn", "0740748475", False),
        ({"A10": "19Π0"}, "bad_number", "1950", "year", 1950, False),
        ({"A04": "1428ΜΑΡ"}, "odd_dewey", "142.8 ΜΑΡ", "call_number", "142.8 ΜΑΡ", True),
    ],
)
def test_one_value_settles_it(app, tmp_path, row, kind, value, field, expected, is_kept):
    import_rows(tmp_path, row)
    findings.fix(found(kind)[0], value)
    assert getattr(all_books()[0], field) == expected
    assert (found(kind)[0].state, bool(corrections.listed())) == ("fixed", is_kept)


def test_a_wrong_value_stands_beside_its_field_and_changes_nothing(staff, tmp_path):
    import_rows(tmp_path, {"A18": "9607407470"})
    page = decide(staff, found("bad_isbn")[0], "fix", value="12345").text
    assert "12345 is not a valid ISBN" in page
    assert 'value="12345"' in page
    assert found("bad_isbn")[0].state == "open"


def test_a_missing_entry_number_goes_to_one_book_and_must_be_free(app, tmp_path):
    import_rows(tmp_path, {"A05": ""}, {"A05": ""}, {"A05": "77"})
    first = found("missing_entry_number")[0]
    with pytest.raises(Refusal, match="77 belongs to “ΒΙΒΛΙΟ 3”"):
        findings.fix(first, "077")
    assert findings.fix(first, "0500 | 501") == 1
    assert (entry_numbers(), corrections.listed()) == ([["500", "501"], [""], ["77"]], [])


def test_a_decision_on_one_books_entry_number_never_changes_another_that_has_it(app, tmp_path):
    import_rows(tmp_path, {"A05": "21450-22"}, {"A05": "22"})
    findings.fix(found("odd_entry_number")[0], "21522")
    import_rows(tmp_path, {"A05": "22"})
    assert entry_numbers() == [["21450", "21522"], ["22"], ["22"]]


def test_a_number_that_no_book_can_have_is_kept_as_a_correction(app, tmp_path):
    import_rows(tmp_path, {"A05": "139922"})
    findings.fix(found("odd_entry_number")[0], "13992")
    assert (entry_numbers(), corrections.listed()) == ([["13992"]], [("entry_number", "139922", "13992")])


def test_a_finding_about_a_patron_links_to_their_form(staff, tmp_path):
    (path := tmp_path / "patrons.csv").write_text("cardnumber,surname,firstname,dateofbirth\n7,Reader,Anna,\n")
    bring_in(path)
    finding = found("missing_birthdate")[0]
    assert f"/patrons/{finding.patron_id}/edit" in staff.get(f"/review/findings/{finding.id}").text
    assert "cannot be fixed here" in decide(staff, finding, "fix", value="1980").text
    decide(staff, finding, "done")
    assert finding.state == "fixed"


@pytest.mark.parametrize(
    "path", ["/review", "/review/kinds/odd_author", "/review/findings/1", "/review/duplicates/person"]
)
def test_queries_do_not_grow_with_the_rows(staff, tmp_path, path):
    counts = []
    for surnames in (["ΛΑΜΠΡΟ", "ΜΑΡΚΟ"], ["ΔΗΜΟ", "ΚΥΡΟ", "ΣΤΕΦΑΝΟ", "ΘΑΝΟ"]):
        rows = [{"A01": f"{name}{case},ΗΛΙΑΣ"} for name in surnames for case in "ΣΥ"]
        import_rows(tmp_path, *rows, *[TWO_AUTHORS] * len(surnames))
        with counting_queries() as statements:
            assert staff.get(path).status_code == 200
        counts.append(len(statements))
    assert counts[0] == counts[1]


def test_ticked_proposals_are_accepted_together_and_kept_as_corrections(staff, tmp_path):
    import_rows(tmp_path, TWO_AUTHORS, TWO_AUTHORS, {"A01": "ΡΗΓΑ,ΖΩΗ-ΜΕΛΑΣ,ΠΑΥΛΟΣ"}, {"A01": "ΦΩΚΑ,ΕΥΑ-ΔΟΥΚΑΣ,ΝΙΚΟΣ"})
    ids = [one.id for one in found("odd_author")]
    assert staff.get("/review/kinds/odd_author").text.count('name="accept"') == 4
    after = staff.submit("/review/kinds/odd_author", {"accept": [*ids[:3], "x"], "shown": ids}, follow_redirects=True)
    assert f'name="accept" value="{ids[3]}">' in after.text
    assert [len(names) for names in authors()] == [2, 2, 2, 1]
    assert findings.progress()["odd_author"] == ("odd_author", 1, 3, 0)
    assert len(corrections.listed()) == 2

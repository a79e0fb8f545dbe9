import copy

import pytest

from skoufas_web.formats import detect
from skoufas_web.formats.own import corrections
from skoufas_web.formats.own.corrections import Corrector, correct, settle
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.records import BookData, CorrectionData, CreditData, HeadingData, Name
from skoufas_web.messages import Refusal
from tests.formats.skoufas_rows import entry_numbers, names, read_book, read_row


def corrected(row, *decisions):
    Corrector(CorrectionData(*decision) for decision in decisions).apply(row)
    return row.data


def read_file(tmp_path, content):
    (tmp_path / "decisions.csv").write_bytes(content)
    return list(detect.read(tmp_path / "decisions.csv", ReadOptions()).rows)


def test_corrections_are_written_and_read_back(tmp_path):
    decisions = [CorrectionData("author", 'ΡΙΝΤ,"ΑΝ"', "REED,ANN|REED,TOM"), CorrectionData("topic", "=1+1", "")]
    assert [row.data for row in read_file(tmp_path, b"".join(corrections.write(decisions)))] == decisions


def test_a_line_with_an_unknown_field_or_no_text_is_skipped_with_the_reason(tmp_path):
    rows = read_file(tmp_path, b"Corrected;Field;As typed\nB;Entry number;A\nB;colour;A\nB;author;\n")
    assert [row.data for row in rows] == [CorrectionData("entry_number", "A", "B"), None, None]
    assert "colour" in str(rows[1].skipped)
    assert "as typed" in str(rows[2].skipped)


def test_a_correction_matches_whatever_the_spacing_and_keeps_the_text_as_typed():
    book = corrected(read_row(A01="ΡΙΝΤ , ΑΝ    AGL"), ("author", "ΡΙΝΤ,ΑΝ  AGL", "REED,ANN,M."))
    assert book.credits == [CreditData("author", Name("REED", "ANN", "M."), "ΡΙΝΤ , ΑΝ AGL")]


def test_a_correction_matches_the_name_in_a_record_of_any_format():
    book = BookData(credits=[CreditData("author", Name("Read", "Ann")), CreditData("curator", Name("Read", "Ann"))])
    assert correct(book, CorrectionData("author", "Read,Ann", "Reed, Ann"))
    assert book.credits[0] == CreditData("author", Name("Reed", "Ann"), "Read, Ann")
    assert names(book, "curator") == ["Read, Ann"]
    assert not correct(book, CorrectionData("author", "Read,Ann", "Reed, Ann"))


def test_names_read_from_one_text_are_replaced_together():
    note = "ΔΩΡΕΑ ΑΝΝΑΣ ΚΑΙ ΕΛΕΝΗΣ ΠΕΥΚΟΥ"
    assert names(corrected(read_row(A17=note), ("donor", note, "ΟΙΚΟΓΕΝΕΙΑ ΠΕΥΚΟΥ")), "donor") == ["ΟΙΚΟΓΕΝΕΙΑ ΠΕΥΚΟΥ"]


def test_headings_are_renamed_split_merged_and_removed():
    row = read_row(A08="ΦΑΡΟΣ", A09="ΒΟΛΟΣ", A12="ΝΗΣΙ-ΝΗΣΙΑ-ΓΗ ΚΑΙ ΝΕΡΟ")
    decisions = [("publisher", "ΦΑΡΟΣ", "Ο ΦΑΡΟΣ"), ("place", "ΒΟΛΟΣ", ""), ("topic", "ΝΗΣΙ", "ΝΗΣΙΑ")]
    book = corrected(row, *decisions, ("topic", "ΓΗ ΚΑΙ ΝΕΡΟ", "ΓΗ|ΝΕΡΟ"))
    assert book.headings[0] == HeadingData("publisher", "Ο ΦΑΡΟΣ", "ΦΑΡΟΣ")
    assert (book.named("place"), book.named("topic")) == ([], ["ΝΗΣΙΑ", "ΓΗ", "ΝΕΡΟ"])


def test_a_corrected_name_follows_a_later_decision_and_a_circle_ends():
    decisions = [("author", "ΑΛΦΑ", "ΒΗΤΑ"), ("author", "ΒΗΤΑ", "ΓΑΜΑ")]
    assert names(corrected(read_row(A01="ΑΛΦΑ"), *decisions), "author") == ["ΓΑΜΑ"]
    assert names(corrected(read_row(A01="ΑΛΦΑ"), *decisions, ("author", "ΓΑΜΑ", "ΑΛΦΑ")), "author") == ["ΑΛΦΑ"]


def test_entry_numbers_can_be_swapped_split_and_removed_without_losing_a_copy():
    decisions = [("entry_number", "101", "102"), ("entry_number", "0102", "101"), ("entry_number", "103", "")]
    assert entry_numbers(corrected(read_row(A05="101-102-103"), *decisions)) == ["102", "101", ""]
    assert entry_numbers(corrected(read_row(A05="101102"), ("entry_number", "101102", "101|102"))) == ["101", "102"]


@pytest.mark.parametrize(
    ("cells", "answer", "read_back"),
    [
        ({"A01": "ΠΕΥΚΟΣ,Ν-ΕΛΑΤΗ,Α   GAL"}, "ΠΕΥΚΟΣ, Ν.|ΕΛΑΤΗ, Α.", lambda book: names(book, "author")),
        ({"A06": "ΠΕΥΚΟΣ"}, "ΠΕΥΚΟΣ, ΝΙΚΟΣ", lambda book: names(book, "translator")),
        ({"A04": "Ο.50ΛΥΡ"}, "050 ΛΥΡ", lambda book: [book.call_number]),
        ({"A05": "30070ΛΥΡ"}, "30070", entry_numbers),
        ({"A05": "30013002"}, "3001|3002", entry_numbers),
    ],
)
def test_a_correction_of_a_findings_value_settles_it_at_import_and_later(cells, answer, read_back):
    row = read_row(**cells)
    stored, (finding,) = copy.deepcopy(row.data), row.findings
    assert read_back(corrected(row, (finding.field, finding.value, answer))) == answer.split("|")
    assert row.findings == []
    assert settle(stored, finding, answer)
    assert stored == row.data


def test_a_correction_by_name_settles_the_finding_too():
    row = read_row(A01="Ν. ΠΕΥΚΟΣ   GAL", A05="")
    corrected(row, ("author", "Ν. ΠΕΥΚΟΣ", "ΠΕΥΚΟΣ,Ν."), ("entry_number", "", "5"))
    assert [finding.kind for finding in row.findings] == ["missing_entry_number"]


def test_settling_supplies_what_one_book_lacks():
    row = read_row(A02="", A05="", A18="0-7407-48")
    answers = {"entry_number": "77", "isbn": "0-7407-4847-5", "title": "ΤΟ ΠΟΤΑΜΙ"}
    assert all(settle(row.data, finding, answers[finding.field]) for finding in row.findings)
    assert (entry_numbers(row.data), row.data.isbn, row.data.title) == (["77"], "0740748475", "ΤΟ ΠΟΤΑΜΙ")


def test_a_wrong_isbn_settles_nothing():
    row = read_row(A18="0740748471")
    with pytest.raises(Refusal, match="0740748472"):
        settle(row.data, row.findings[0], "0740748472")
    assert row.data == read_book(A18="0740748471")


def test_a_real_name_and_a_pen_name_are_one_person():
    book = corrected(read_row(A01="PEN,ANN"), ("author", "PEN,ANN", "REED,MARY,JO@ANN PEN|OKORO@BEE"))
    assert book.names("author") == [Name("REED", "MARY", "JO (ANN PEN)"), Name("OKORO (BEE)")]

"""Entry numbers, copies, call numbers, standard numbers, and what else the notes tell."""

import pytest

from skoufas_web.formats.reading import FindingData
from tests.formats.skoufas_rows import entry_numbers, read_book, read_row


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ({"A05": "00310"}, "310"),
        ({"A05": "310-311, 45 310"}, "310 311 45"),
        ({"A05": "3Ο1Ο"}, "3010"),
        ({"A05": "30452,53-56"}, "30452 30453 30456"),
        ({"A05": "30452,53-56-58-67-69", "A06": "71"}, "30452 30453 30456 30458 30467 30469 30471"),
        ({"A05": "30001-30002-30003-30", "A06": "004"}, "30001 30002 30003 30004"),
        ({"A05": "3001-3002-3003-30004", "A06": "30005"}, "3001 3002 3003 30004 30005"),
        ({"A05": "", "A06": "3001"}, "3001"),
        ({"A05": "", "A04": "30001"}, "30001"),
        ({"A05": "889.1ΛΥΡ", "A04": "30001"}, "30001"),
    ],
)
def test_each_entry_number_is_a_copy(cells, numbers):
    row = read_row(**cells)
    assert (entry_numbers(row.data), row.findings, row.data.credits) == (numbers.split(), [], [])


def test_a_long_list_runs_on_through_the_next_columns():
    lists = {"A05": "3001-3002-3003-3004-", "A06": "3005-3006-3007-3008-", "A07": "3009-", "A08": "3010-3011"}
    book = read_book(**lists, A18="3012-3013-", A19="3014")
    assert entry_numbers(book) == [str(number) for number in range(3001, 3015)]
    assert (book.edition, book.named("publisher"), book.isbn) == ("", [], "")


def test_a_year_as_the_edition_is_no_entry_number():
    assert entry_numbers(read_book(A05="3001", A07="1998")) == ["3001"]


@pytest.mark.parametrize(
    ("typed", "numbers", "finding"),
    [
        ("", [""], FindingData("missing_entry_number", "entry_number")),
        ("910.2", [""], FindingData("non_numeric_entry_number", "entry_number", "910.2")),
        ("937 ΛΥΡ", [""], FindingData("non_numeric_entry_number", "entry_number", "937 ΛΥΡ")),
        ("30070ΛΥΡ", [""], FindingData("non_numeric_entry_number", "entry_number", "30070ΛΥΡ", "30070")),
        ("30013002", ["30013002"], FindingData("odd_entry_number", "entry_number", "30013002")),
        ("3005-91", ["3005", "91"], FindingData("odd_entry_number", "entry_number", "91")),
    ],
)
def test_a_book_keeps_its_copy_whatever_is_wrong_with_the_number(typed, numbers, finding):
    row = read_row(A05=typed)
    assert (entry_numbers(row.data), row.findings) == (numbers, [finding])


@pytest.mark.parametrize(
    ("note", "copies"),
    [
        ("3 ΑΝΤΙΤΥΠΑ", 3),
        ("3 ANTITYPA", 3),
        ("ΤΟΜΟΣ 5 (3ΑΝΙΤΥΠΑ)", 3),
        ("2 ΑΝΤΙΤΥΠΑ & 2 ΑΝΤΙΤΥΠΑ", 4),
        ("1 ΑΝΤΙΤΥΠΟ", 2),
        ("3 ΑΝΑΤΥΠΑ", 2),
        ("5 ΤΟΜΟΙ", 2),
    ],
)
def test_there_are_as_many_copies_as_numbers_or_as_the_notes_say(note, copies):
    assert entry_numbers(read_book(A05="101-102", A30=note)) == ["101", "102", "", ""][:copies]


def test_notes_tell_of_volumes_discs_and_offprints():
    book = read_book(A17="ΠΕΡΙΕΧΕΙ CD - ΤΟΜΟΙ Α-Β", A18="ΧΑΡΤΕΣ", A30="ΜΕ DVD ΚΑΙ ΑΦΙΕΡΩΣΗ")
    assert (book.volumes, book.has_cd, book.has_dvd, book.offprint) == ("ΤΟΜΟΙ Α-Β", True, True, False)
    assert (book.material, book.notes) == ("ΧΑΡΤΕΣ", "ΜΕ DVD ΚΑΙ ΑΦΙΕΡΩΣΗ")
    book = read_book(A17="ΑΝΑΤΥΠΟ ΑΠΟ ΤΑ ΧΡΟΝΙΚΑ, ΤΟΜΟΣ 12")
    assert (book.offprint, book.volumes, book.notes) == (True, "", "ΑΝΑΤΥΠΟ ΑΠΟ ΤΑ ΧΡΟΝΙΚΑ, ΤΟΜΟΣ 12")


@pytest.mark.parametrize(
    ("typed", "call_number"),
    [("938.4ΛΥΡ", "938.4 ΛΥΡ"), ("23ΟΛΥΡ", "230 ΛΥΡ"), ("889,2Ο1ΛΥΡ", "889.201 ΛΥΡ"), ("420X.S.", "420 Χ.Σ")],
)
def test_a_call_number_is_a_dewey_number_and_a_mark(typed, call_number):
    row = read_row(A04=typed)
    assert (row.data.call_number, row.findings) == (call_number, [])


@pytest.mark.parametrize(("typed", "proposal"), [("0.50ΛΥΡ", "050 ΛΥΡ"), ("7828ΛΥΡ", "782.8 ΛΥΡ"), ("ΛΥΡ", "")])
def test_an_odd_call_number_stays_as_typed(typed, proposal):
    row = read_row(A04=typed)
    assert (row.data.call_number, row.findings) == (typed, [FindingData("odd_dewey", "dewey", typed, proposal)])


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ({"A18": "0-8044-295", "A19": "7-Χ"}, ("080442957X", "", "")),
        ({"A19": "9780740748", "A22": "479"}, ("9780740748479", "", "")),
        ({"A30": "978-0-7407-4847-9"}, ("9780740748479", "", "")),
        ({"A18": "0317-8471"}, ("", "03178471", "")),
        ({"A18": "4006381333", "A19": "931"}, ("", "", "4006381333931")),
    ],
)
def test_a_standard_number_is_joined_across_its_columns(cells, numbers):
    row = read_row(**cells)
    assert (row.data.isbn, row.data.issn, row.data.ean) == numbers
    assert (row.findings, row.data.material, row.data.notes, row.data.named("topic")) == ([], "", "", [])


@pytest.mark.parametrize(
    ("start", "end", "isbn", "proposal"),
    [
        ("9780740748", "475", "9780740748475", "0740748475"),
        ("0-7407-484", "7-1", "0740748471", ""),
        ("0-7407-48", "", "", ""),
    ],
)
def test_a_wrong_isbn_is_a_finding(start, end, isbn, proposal):
    row = read_row(A18=start, A19=end)
    assert (row.data.isbn, row.findings) == (isbn, [FindingData("bad_isbn", "isbn", start + end, proposal)])

import subprocess
import sys
from datetime import date

import pytest

from skoufas_web.formats.columns import mapping
from skoufas_web.formats.dialects import generic
from skoufas_web.formats.reading import Question
from skoufas_web.formats.records import CardData, CopyData, LoanData, Name
from skoufas_web.formats.tables.sheets import write_csv
from skoufas_web.messages import Refusal
from tests.dbf_files import write_dbf
from tests.table_files import findings, only_row, read, records


def test_a_title_and_an_author_are_a_catalog_with_no_copies():
    reading = read("Title,Author,Year\nWalden,Henry David Thoreau,1854\n")
    (row,) = reading.rows
    assert (reading.kind, reading.mapping) == ("catalog", {"Title": "title", "Author": "author", "Year": "year"})
    assert (row.data.names("author"), row.data.copies, row.findings) == ([Name("Thoreau", "Henry", "David")], [], [])


def test_greek_books_with_copies():
    book = only_row(
        "Α/Α,ΤΙΤΛΟΣ,Επώνυμο συγγραφέα,Όνομα συγγραφέα,Σελίδες,Θέματα,Αρ. Εισαγωγής,Αντίτυπα,Κατάσταση,Ράφι\n"
        "1,Ζορμπάς,Καζαντζάκης,Νίκος,127 σ.,Κρήτη; Χορός,0017; 18,3,Διαθέσιμο,Β3\n"
    ).data
    assert (book.names("author"), book.named("topic")) == ([Name("Καζαντζάκης", "Νίκος")], ["Κρήτη", "Χορός"])
    assert (book.pages, book.pages_text, book.extras) == (127, "127 σ.", {"Α/Α": "1"})
    assert book.copies == [CopyData(entry_number=number, location="Β3") for number in ("0017", "18", "")]


def test_a_list_of_copies_carries_only_the_way_to_its_book():
    reading = read("ISBN;Barcode;Cost\n740748475;0042;9,50\n;0043;\n")
    first, second = reading.rows
    assert reading.provided == {"isbn", "copies"}
    assert (first.data.isbn, first.data.copies) == ("0740748475", [CopyData("0042", cost_cents=950)])
    assert "no ID or ISBN" in str(second.skipped)


def test_an_absurd_number_of_copies_is_a_finding():
    row = only_row("Title,Copies\nA,2000000000\n")
    assert (row.data.copies, findings(row)) == ([], [("bad_number", "copies")])


def test_the_plain_patron_file():
    (patron,) = records("cardnumber,surname,firstname,dateexpiry\n2074800500,Αλεξίου,Δήμητρα,2099-12-31\n")
    assert (patron.last_name, patron.first_name) == ("Αλεξίου", "Δήμητρα")
    assert patron.cards == [CardData("2074800500", expires_on=date(2099, 12, 31))]


def test_greek_patrons():
    row = only_row("Επώνυμο;Όνομα;Ημ. Γέννησης;Αρ. Κάρτας;Λήξη;Τ.Κ.\nΒλάχου;Άννα;04.03.1981;42.0;ποτέ;47100\n")
    assert (row.data.first_name, row.data.birthdate, row.data.postal_code) == ("Άννα", date(1981, 3, 4), "47100")
    assert (row.data.cards, findings(row)) == (
        [CardData("42")],
        [("bad_date", "expires_on")],
    )


def test_a_whole_name_is_split_either_way():
    assert only_row("Name,Phone\nAnn Lee,1\n").data.last_name == "Lee"
    assert only_row("Name,Phone\nLee Ann,1\n", mapping={"Name": "full_name_reversed"}).data.last_name == "Lee"


def test_passwords_and_sensitive_columns_stay_out_of_the_raw_row():
    content = "Last name,Password,Gender\nLee,secret,F\n"
    reading = read(content)
    (row,) = reading.rows
    assert (row.raw, row.data.password, row.data.extras) == ({"Last name": "Lee"}, "secret", {})
    assert "Gender" in str(reading.notes[0])
    assert only_row(content, keep_sensitive=True).data.extras == {"Gender": "F"}


def test_a_password_never_becomes_an_extra_field_or_a_sample():
    row = only_row("Title,Password\nZorba,secret\n", mapping={"Title": "title", "Password": "extra"})
    assert (row.raw, row.data.extras) == ({"Title": "Zorba"}, {})
    assert "secret" not in str(only_row("Last name,Password,City\nLee, Ann,secret,Arta\n").raw)
    with pytest.raises(mapping.Unmapped) as refused:
        read("F1,Password\nx,secret\n")
    assert refused.value.samples == {"F1": ["x"], "Password": []}


def test_a_hash_is_not_taken_for_a_password():
    row = only_row(f"Last name,Password\nLee,{'5e' * 16}\n")
    assert (row.data.password, findings(row)) == ("", [("bad_password", "password")])


def test_a_patron_is_kept_without_an_address_or_a_likely_birth_date():
    row = only_row("Last name,Address,Born\nLee,,2981-03-04\n")
    assert (row.data.birthdate, findings(row)) == (None, [("bad_date", "birthdate"), ("missing_address", "address")])


def test_the_order_of_dates_is_asked_before_any_row_is_read():
    content = "Last name,Born\nLee,04/03/1981\n"
    with pytest.raises(Question):
        read(content)
    assert only_row(content, date_order="dmy").data.birthdate == date(1981, 3, 4)


def test_exported_loans_read_again():
    loans = [
        LoanData("0042", "2074800001", date(2024, 3, 4), date(2024, 3, 25), None, "anna", "", "=fragile"),
        LoanData("3074900002", "", date(2024, 1, 2), date(2024, 1, 23), date(2024, 1, 9), "anna", "nikos"),
    ]
    assert records(b"".join(write_csv(generic.loan_rows(loans)))) == loans


def test_a_loan_with_a_date_that_cannot_be_read_is_skipped():
    row = only_row("Title,Barcode,Card,Due date,Returned\nZorba,42,17,25/03/2024,last week\n")
    assert (row.data, str(row.skipped)) == (None, "The value last week cannot be read.")


@pytest.mark.parametrize("header", ["F1,F2,F3", "Title,Borrower,Due date", "Title,Last name,First name"])
def test_a_table_that_cannot_be_mapped_is_refused_with_its_columns(header):
    with pytest.raises(mapping.Unmapped, match=header.replace(",", ", ")) as refused:
        read(f"{header}\nZorba,Lee,\n")
    assert list(refused.value.samples.values()) == [["Zorba"], ["Lee"], []]
    assert set(refused.value.guess.values()) <= mapping.TARGETS[refused.value.kind].keys()


def test_a_given_mapping_is_followed():
    given = {"F1": "title", "F2": "title", "F3": "", "F4": "extra"}
    book = only_row("F1,F2,F3,F4\nZorba,the Greek,x,y\n", mapping=given).data
    assert (book.title, book.extras) == ("Zorba the Greek", {"F4": "y"})


def test_a_mapping_to_no_known_target_is_refused():
    with pytest.raises(Refusal, match="cannot hold credits"):
        read("F1,F2\nZorba,x\n", mapping={"F1": "title", "F2": "credits"})


def test_any_dbf_with_its_short_names_and_deleted_rows(tmp_path):
    rows = [{"TITLOS": "ΖΟΡΜΠΑΣ", "ACCESSIONN": "17"}, {"TITLOS": "ΠΑΛΙΟ", "_deleted": True}]
    kept, deleted = read(write_dbf(tmp_path / "b.dbf", ["TITLOS", "ACCESSIONN"], rows).read_bytes()).rows
    assert (kept.data.title, kept.data.copies, deleted.blank) == ("ΖΟΡΜΠΑΣ", [CopyData(entry_number="17")], "deleted")


def test_heavy_libraries_wait_until_a_file_needs_them():
    script = "import sys, skoufas_web.formats.detect; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"openpyxl", "pymarc", "pycountry", "charset_normalizer"} & set(loaded)


@pytest.mark.parametrize(
    "header",
    [
        "Card #,Last,First,Date of Birth",
        "ΑΜ,ΕΠΩΝΥΜΟ,ΟΝΟΜΑ,ΗΜΕΡ. ΓΕΝΝΗΣΗΣ",
        "Αριθ. κάρτας,Επώνυμο,Όνομα,Ημ/νία γέννησης",
        "MEMBER_NR,SURNAME,FORENAME,BORN",
    ],
)
def test_headers_may_be_abbreviated(header):
    (patron,) = records(f"{header}\n7,Lee,Ann,25.03.1981\n")
    assert (patron.cards[0].barcode, patron.first_name, patron.birthdate) == ("7", "Ann", date(1981, 3, 25))


@pytest.mark.parametrize("name", ["Return date", "Ημ/νία επιστροφής"])
def test_a_return_date_is_the_due_date_unless_the_open_loans_lack_it(name):
    table = f"Barcode,Card,{name}\n1,7,2020-01-31\n"
    assert [(loan.due_on, loan.returned_on) for loan in records(table)] == [(date(2020, 1, 31), None)]
    assert [loan.returned_on for loan in records(table + "2,7,\n")] == [date(2020, 1, 31), None]


def test_the_columns_that_a_list_of_loans_loses_are_named():
    assert [str(note) for note in read("Barcode,Card,Back\n1,7,x\n").notes] == ["These columns are left out: Back."]


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("Ann Lee and Bob Ray", ["Lee, Ann", "Ray, Bob"]),
        ("Lee, Ann & Ray, Bob", ["Lee, Ann", "Ray, Bob"]),
        ("Department of Health and Human Services", ["Department of Health and Human Services"]),
    ],
)
def test_whole_names_joined_by_and_are_several_people(cell, names):
    (book,) = records(f'Title,Author\nT,"{cell}"\n')
    assert list(map(str, book.names("author"))) == names


def test_a_bad_date_in_a_dbf_is_one_finding_about_its_field(tmp_path):
    path = write_dbf(tmp_path / "p.dbf", ["LASTNAME", ("BORN", "D", 8)], [["Lee", "19811399"]])
    assert findings(only_row(path.read_bytes())) == [("bad_date", "birthdate")]

"""A table gives the same records however it was saved."""

import io
from datetime import date

import openpyxl
import pytest

from skoufas_web.formats.tables.sheets import write_csv, write_xlsx
from tests.table_files import only_row, read, records

CLEAN = 'Title,Author,Year,Price\nΗ φόνισσα,"Παπαδιαμάντης, Αλέξανδρος",1903,7.50\n"Two\nlines",Homer,1979,\n'
SEMICOLONS = 'Title;Author;Year;Price\nΗ φόνισσα;Παπαδιαμάντης, Αλέξανδρος;1903.0;7,50\n"Two\nlines";Homer;1979,0;\n'
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": SEMICOLONS.replace(";", "\t").encode("utf-16"),
    "cp1253 with semicolons": SEMICOLONS.encode("cp1253"),
    "dos": CLEAN.replace("\n", "\r\n").encode("cp737") + b"\x1a",
    "mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "excel's sep line": "sep=;\r\n" + SEMICOLONS,
    "a title above": "Our books, 2024\n\nPrinted:;today;;\n" + SEMICOLONS,
    "empty rows": "\n,,,\n" + CLEAN.replace("7.50\n", "7.50\n\n,,,\n") + ",,,\n\n",
    "header case and spaces": CLEAN.replace("Title,Author,Year", " TITLE , author,year "),
    "greek header": CLEAN.replace("Title,Author,Year,Price", "ΤΙΤΛΟΣ,Συγγραφέας,Έτος έκδοσης,Τιμή (€)"),
    "spaces around quotes": CLEAN.replace(',"Π', ', "Π').replace('ς",', 'ς" ,'),
    "empty columns": ",Title,Author,Year,Price,,\n" + "," + CLEAN.partition("\n")[2].replace("7.50\n", "7.50,,\n,"),
}


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("how", SAVED)
def test_a_text_file_reads_as_the_clean_one(how):
    assert records(SAVED[how]) == records(CLEAN)
    assert [(b.title, b.year, b.price_cents) for b in records(CLEAN)] == [
        ("Η φόνισσα", 1903, 750),
        ("Two\nlines", 1979, None),
    ]


def test_a_workbook_reads_as_the_clean_file_and_names_the_sheets_left_out():
    rows = [
        ["Our books"],
        [],
        [None, "Title", "Author", "Year", "Price"],
        [None, "Η φόνισσα", "Παπαδιαμάντης, Αλέξανδρος", 1903.0, 7.5],
        [None, "Two\nlines", "Homer", 1979],
    ]
    reading = read(saved(workbook(Cover=[["Read me first"]], Books=rows)))
    assert [row.data for row in reading.rows] == records(CLEAN)
    assert "Only the sheet Books is read, not Cover." in map(str, reading.notes)


def test_a_workbook_keeps_its_dates_and_the_zeros_that_it_shows():
    book = workbook(People=[["Last name", "Born", "Card"], ["Vlachou", date(1981, 3, 4), 42]])
    book["People"]["C2"].number_format = "0000"
    patron = only_row(saved(book)).data
    assert (patron.birthdate, patron.cards[0].barcode) == (date(1981, 3, 4), "0042")


def test_a_list_with_one_column_keeps_its_commas():
    assert [book.title for book in records("Title\nEat, pray\nStop; go\n")] == ["Eat, pray", "Stop; go"]


def test_quotes_inside_a_value_stay():
    assert only_row('Title\tYear\n"Zorba" and other tales\t1946\n').data.title == '"Zorba" and other tales'


def test_empty_rows_are_counted_in_positions():
    rows = read("Title,Year\nA,\n,\nB,\n").rows
    assert [(row.position, row.blank) for row in rows] == [(1, ""), (2, "empty"), (3, "")]


def test_a_row_with_too_many_cells_is_skipped_whole():
    row = only_row("Title,Year\nEat, pray,2006\n")
    assert (row.data, row.raw) == (None, {"Title": "Eat", "Year": "pray, 2006"})
    assert "more cells" in str(row.skipped)


def test_the_furniture_of_a_printed_list_is_no_data():
    rows = read("Title,Price\nA,1.50\nTitle,Price\nTotal war,2\nΣύνολο:,3.50\n").rows
    assert [row.data.title if row.data else str(row.skipped) for row in rows] == [
        "A", "The row repeats the column names.", "Total war", "The row is a total."
    ]  # fmt: skip


def test_data_that_looks_like_a_header_stays_data():
    assert only_row("Title,Form,Shown to\nSummary,Book,Member\n").data.title == "Summary"


@pytest.mark.parametrize("last_row", ["entry_number,7,8|9", "publisher,Publisher,Publishers"])
def test_a_later_row_is_not_taken_for_the_header(last_row):
    assert len(records(f'field,as_typed,corrected\nauthor,"A,B","C, D"\n{last_row}\n')) == 2


def test_a_bar_in_one_value_is_no_separator():
    book = only_row("F1,F2\nTitle,7|9\n", mapping={"F1": "title", "F2": "topic"}).data
    assert book.named("topic") == ["7", "9"]


def test_a_short_row_is_filled_up():
    assert [book.year for book in records("Title,Year\nA\nB,1990\n")] == [None, 1990]


FORMULAS = ["=1+1", "+30", "-x", "@SUM(A1)", "'=1", "'tis"]


def test_no_csv_cell_is_a_formula():
    assert b"".join(write_csv([[*FORMULAS, -5, None]], bom=False)) == b"'=1+1,'+30,'-x,'@SUM(A1),''=1,'tis,-5,\r\n"


def test_no_xlsx_cell_is_a_formula():
    sheet = openpyxl.load_workbook(io.BytesIO(b"".join(write_xlsx([FORMULAS])))).active
    assert [cell.data_type for cell in sheet[1]] == ["s"] * len(FORMULAS)


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_the_guard_comes_off_again(write):
    content = b"".join(write([["Title"], *([text] for text in FORMULAS)]))
    assert [book.title for book in records(content)] == FORMULAS


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_a_download_starts_before_its_last_row_is_made(write):
    rows = ([str(number**9)] * 20 for number in range(50_000))
    next(write(rows))
    assert next(rows, None)

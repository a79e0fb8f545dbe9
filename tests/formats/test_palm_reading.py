import pytest

from skoufas_web.formats import palm
from skoufas_web.formats.records import FileData, HeadingData, Name, ReferenceData, RelationData
from skoufas_web.formats.tables.sheets import write_csv
from tests.table_files import findings, only_row, read, records


def sheet(*rows):
    columns = list(dict.fromkeys(["ID", "Title", *(column for row in rows for column in row)]))
    lines = [[({"ID": f"P{n}", "Title": "A tale"} | row).get(c, "") for c in columns] for n, row in enumerate(rows, 1)]
    return b"".join(write_csv([columns, *lines]))


def book(cells):
    return only_row(sheet(cells)).data


def test_the_row_of_database_names_is_no_data():
    reading = read("ID,Name of the book\nbooks.internal_id,books.title\nP1,A tale\n")
    assert (reading.format, reading.total) == ("palm", 1)
    assert [(row.position, row.data.title) for row in reading.rows] == [(1, "A tale")]


def test_the_template_can_be_filled_in():
    names, database_names = palm.template()
    row = only_row(b"".join(write_csv([names, database_names, ["A tale" if n == "Title" else "" for n in names]])))
    assert (row.data.title, row.data.copies, row.findings) == ("A tale", [], [])


def test_words_for_nothing_are_no_value():
    read_book = book({"Sub-title": "n/a", "Publisher": "NULL", "PALM code": "Unavailable", "Keywords": "/|sea| N/A"})
    assert (read_book.subtitle, read_book.palm_code, read_book.headings) == ("", "", [HeadingData("topic", "sea")])


def test_creators_keep_their_order_and_role():
    credits = book({
        "Author2": "Mary Jones", "Author": "Smith, John|Wren", "Illustrator5": "Lee, Kim",
        "Other creator": "Noa, Eli", "Other creator ROLE": "Translated by",
        "Other creator2": "Roe, Ann", "Other creator2 ROLE": "retold by",
    }).credits  # fmt: skip
    assert [(credit.role, str(credit.name), credit.role_text) for credit in credits] == [
        ("author", "Smith, John", ""), ("author", "Wren", ""), ("author", "Jones, Mary", ""),
        ("illustrator", "Lee, Kim", ""), ("translator", "Noa, Eli", "Translated by"),
        ("other", "Roe, Ann", "retold by"),
    ]  # fmt: skip


def test_languages_are_codes_with_the_primary_first():
    cells = {"Language 2": "English", "Language 1": "Chuukese|Our own name", "ISO (Language 1)": "chk|yap"}
    assert book(cells).named("language") == ["chk", "yap", "en"]


def test_an_island_belongs_to_its_state():
    islands = book({"Island": "Woleai; Ifalik", "State": "Yap State"}).headings[1:]
    assert islands == [HeadingData("island", name, parent="Yap State") for name in ("Woleai", "Ifalik")]


def test_relations_leave_out_the_sheet_s_own_remarks():
    cells = {"Related (same)": "P001|P002-a", "Related (translated)": "*TRUE if the same*"}
    assert book(cells).relations == [RelationData("same", "P001"), RelationData("same", "P002-a")]


def test_files_and_access():
    read_book = book({
        "UPLOADED": "l", "DOCUMENT FILENAME": r"C:\books\a 100%25", "DIGITAL SOURCE (WHERE IS THE PDF FROM)": "A scan",
        "ALTERNATIVE THUMBNAIL FILENAME": "b.png", "Coupled video": "https://v.example/1", "Name match check": "TRUE",
    })  # fmt: skip
    assert (read_book.access, read_book.extras) == ("limited", {})
    assert read_book.files == [
        FileData("document", r"C:\books\a 100%25", source="A scan"),
        FileData("video", url="https://v.example/1"),
        FileData("thumbnail", "b.png", alternative=True),
    ]


def test_an_access_that_cannot_be_read_opens_nothing():
    assert book({"UPLOADED": "soon"}).access == "unavailable"


def test_other_libraries_under_either_set_of_names():
    cells = {
        "UH hard copy ref": "R1",
        "Library link COM-FSM": "Not held.",
        "Library link COM-FSM alt.": "http://c.example",
    }
    assert book(cells).references == [
        ReferenceData("UH", "R1"), ReferenceData("COM", note="Not held."), ReferenceData("COM", link="http://c.example")
    ]  # fmt: skip


def test_an_unknown_column_is_an_extra_field():
    read_book = book({"PALM code": "T1", "Shelf colour": "red", "Status": "checked", "ISBN number": "0-7407-4847-5"})
    assert (read_book.extras, read_book.isbn) == ({"Shelf colour": "red", "Status": "checked"}, "0740748475")


BROKEN = [
    ({"Physical type": "CD-ROM"}, ("unknown_value", "physical_type")),
    ({"Year": "1850"}, ("odd_year", "year")),
    ({"Year": "soon"}, ("bad_number", "year")),
    ({"Pages": "unknown"}, ("bad_number", "pages")),
    ({"Pages": "0"}, ("bad_number", "pages")),
    ({"Language 1": "Elvish"}, ("unknown_language", "language")),
    ({"Language 1": "English", "ISO (Language 1)": "fra"}, ("unknown_language", "language")),
    ({"Other creator": "Roe, Ann"}, ("missing_value", "role")),
    ({"UPLOADED": "Y", "DOCUMENT FILENAME": "a.pdf"}, ("missing_value", "thumbnail")),
    ({"UPLOADED": "soon"}, ("unknown_value", "access")),
    ({"Title": "x" * 501}, ("too_long", "title")),
    ({"Coupled video": "javascript:alert(1)"}, ("bad_link", "video")),
    ({"UH hard copy link": "ftp://u.example"}, ("bad_link", "references")),
    ({"ISBN": "9.78074E+12"}, ("bad_number", "isbn")),
]


@pytest.mark.parametrize(("cells", "finding"), BROKEN)
def test_a_broken_rule_is_a_finding_and_under_strict_skips_the_row(cells, finding):
    kept, skipped = only_row(sheet(cells)), only_row(sheet(cells), strict=True)
    assert kept.data and findings(kept) == [finding]
    column = {"role": "Other creator ROLE", "thumbnail": "THUMBNAIL FILENAME"}.get(finding[1], next(iter(cells)))
    assert skipped.data is None and f": {column}" in str(skipped.skipped)


def test_the_first_row_keeps_a_repeated_palm_code():
    content = sheet(
        {"PALM code": "T1"}, {"PALM code": "T1"}, {"PALM code": "unavailable"}, {"PALM code": "unavailable"}
    )
    assert [findings(row) for row in read(content).rows] == [[], [("repeated_palm_code", "palm_code")], [], []]
    assert [book.internal_id for book in records(content, strict=True)] == ["P1", "P3", "P4"]


def test_a_row_with_no_title_is_skipped():
    row = only_row(sheet({"Title": "N/A", "Author": "Wren"}))
    assert (row.data, str(row.skipped)) == (None, "The row has no title.")


def test_a_sheet_speaks_only_of_its_own_columns():
    assert read("ID,Title\nP1,A\n").provided == {"internal_id", "title"}
    assert read("ID,Author2,Island,Coupled audio,Related (same),UH note,Copy barcode\nP1,,,,,,\n").provided == {
        "internal_id", "credits:author", "headings:island", "files:audio", "relations:same", "references:UH", "copies",
    }  # fmt: skip


def test_a_sheet_of_skipped_rows_reads_again():
    row = only_row("ID,Title,Author,Reason skipped\nP1,Mended,Wren,The row has no title.\n")
    assert (row.data.title, row.data.extras, row.data.names("author")) == ("Mended", {}, [Name("Wren")])


@pytest.mark.parametrize(("name", "count"), [("trial", 9), ("master-cp1252", 41), ("ten-columns", 5), ("example", 3)])
def test_the_real_sheets(shared_data, name, count):
    reading = read((shared_data / "spreadsheets" / f"palm-{name}.csv").read_bytes())
    assert (reading.format, reading.total) == ("palm", len(reading.rows))
    assert sum(row.data is not None for row in reading.rows) == count

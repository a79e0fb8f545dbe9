"""Whole rows, titles, and the columns that describe the edition."""

import pytest

from skoufas_web.formats import skoufas
from skoufas_web.formats.findings import KINDS
from skoufas_web.formats.reading import FindingData, ReadOptions
from skoufas_web.formats.records import HeadingData
from skoufas_web.formats.tables import dbf
from skoufas_web.formats.values.names import parse_name, written
from tests.dbf_files import write_dbf, write_skoufas_dbf
from tests.formats.skoufas_rows import entry_numbers, read_book, read_row


def read_file(path):
    return list(skoufas.read(dbf.read_table(path, ReadOptions(encoding="cp737")), ReadOptions()).rows)


def full(ending):
    return ending.rjust(60, ".")


def test_only_a_table_with_the_thirty_columns_is_recognised(tmp_path):
    ours, other = write_skoufas_dbf(tmp_path / "a.dbf", []), write_dbf(tmp_path / "b.dbf", ["A01", "A02"], [])
    assert [skoufas.recognises(dbf.read_table(path, ReadOptions())) for path in (ours, other)] == [True, False]


def test_each_row_is_a_book_with_its_raw_cells_or_is_marked_as_left_out(tmp_path):
    book = {"A01": "ΛΥΡΑΣ,ΝΙΚΟΣ", "A02": "ΤΟ ΠΟΤΑΜΙ", "A03": "ΔΙΗΓΗΜΑΤΑ", "A05": "7"}
    empty, deleted, kept = read_file(write_skoufas_dbf(tmp_path / "a.dbf", [{}, {**book, "_deleted": True}, book]))
    assert [(row.blank, row.data) for row in (empty, deleted)] == [("empty", None), ("deleted", None)]
    assert (kept.position, kept.raw, kept.findings) == (3, book, [])
    assert (kept.data.title, kept.data.subtitle) == ("ΤΟ ΠΟΤΑΜΙ", "ΔΙΗΓΗΜΑΤΑ")


def test_a_row_with_no_title_keeps_its_copies():
    row = read_row(A02="", A05="11-12")
    assert (entry_numbers(row.data), row.findings) == (["11", "12"], [FindingData("missing_title", "title")])


def test_a_row_with_an_enormous_cell_is_skipped_with_the_reason():
    assert "1000 characters" in str(read_row(A17="Α" * 5000).skipped)


@pytest.mark.parametrize(
    ("end", "start", "elsewhere", "joined"),
    [
        ("ΘΑΛΑ", "ΣΣΑ", "Η ΘΑΛΑΣΣΑ", "ΘΑΛΑΣΣΑ"),
        ("ΠΑΡΑ", "ΔΟΣΗ", "ΠΑΡΑ ΜΙΑ ΔΟΣΗ Η ΠΑΡΑΔΟΣΗ", "ΠΑΡΑΔΟΣΗ"),
        ("ΜΕΓΑΛΗ", "ΠΟΛΗ", "ΜΙΑ ΠΟΛΗ ΜΕΓΑΛΗ", "ΜΕΓΑΛΗ ΠΟΛΗ"),
        ("ΓΕΩΓΡΑ", "ΦΙΚΩΝ", "ΓΕΩΓΡΑΦΙΚΟΣ ΑΤΛΑΣ", "ΓΕΩΓΡΑΦΙΚΩΝ"),
        ("ΠΟΤΑΜ", "ΟΥ", "", "ΠΟΤΑΜΟΥ"),
        ("ΠΟΤΑΜΟΥ", "ΚΑΙ ΛΙΜΝΗΣ", "", "ΠΟΤΑΜΟΥ ΚΑΙ ΛΙΜΝΗΣ"),
        ("ΚΑΙ", "Η ΛΙΜΝΗ", "", "ΚΑΙ Η ΛΙΜΝΗ"),
        ("ΠΟΙΗΜΑ", "ΤΑ", "", "ΠΟΙΗΜΑΤΑ"),
        ("ΠΕΡΙ", "ΠΕΡΙΠΑΤΟΣ", "", "ΠΕΡΙ ΠΕΡΙΠΑΤΟΣ"),
        ("1940-", "1944", "", "1940-1944"),
        ("20", "ου ΑΙΩΝΑ", "", "20ου ΑΙΩΝΑ"),
        ("ΤΟΥ", "1821", "", "ΤΟΥ 1821"),
    ],
)
def test_a_full_title_runs_on_as_the_rest_of_the_file_shows(end, start, elsewhere, joined):
    book = read_book({"A02": elsewhere}, A02=full(end), A03=start)
    assert (book.title.lstrip("."), book.subtitle) == (joined, "")


def test_a_space_on_either_side_of_the_seam_parts_the_words(tmp_path):
    rows = [{"A02": full("ΠΑΡΑ"), "A03": " ΔΟΣΗ"}, {"A02": full("ΠΑΡΑ "), "A03": "ΔΟΣΗ"}, {"A02": "ΠΑΡΑΔΟΣΗ"}]
    titles = [row.data.title.lstrip(".") for row in read_file(write_skoufas_dbf(tmp_path / "a.dbf", rows))]
    assert titles[:2] == ["ΠΑΡΑ ΔΟΣΗ", "ΠΑΡΑ ΔΟΣΗ"]


def test_the_imprint_is_read():
    book = read_book(A07="2ΕΚΔ", A08="ΦΑΡΟΣ", A09="ΒΟΛΟΣ", A10="2Ο01", A11="127Σ")
    assert (book.edition, book.named("publisher"), book.named("place")) == ("2ΕΚΔ", ["ΦΑΡΟΣ"], ["ΒΟΛΟΣ"])
    assert (book.year, book.pages, book.pages_text) == (2001, 127, "127Σ")


@pytest.mark.parametrize("mark", ["Χ.Ε", "Χ.Τ", "Χ.Χ", "X.E", "Χ.Σ.", "-"])
def test_a_mark_for_none_given_is_no_value(mark):
    row = read_row(A01=mark, A08=mark, A09=mark, A10=mark)
    assert (row.data.credits, row.data.headings, row.data.year) == ([], [HeadingData("language", "el")], None)
    assert row.findings == []


def test_values_typed_one_column_early_are_put_back():
    book = read_book(A06="3ΕΚΔ", A09="1970", A10="62Σ")
    assert (book.edition, book.year, book.pages, book.credits, book.named("place")) == ("3ΕΚΔ", 1970, 62, [], [])


def test_a_year_that_cannot_be_is_a_finding():
    row = read_row(A10="1019")
    assert (row.data.year, row.findings) == (None, [FindingData("bad_number", "year", "1019")])


def test_brothers_are_written_one_way():
    assert read_book(A08="ΑΔΕΛΦΩΝ ΛΥΡΑ").headings[0] == HeadingData("publisher", "ΑΦΟΙ ΛΥΡΑ", "ΑΔΕΛΦΩΝ ΛΥΡΑ")


@pytest.mark.parametrize(
    ("typed", "place"),
    [
        ("ΚΑΛ/ΤΑ", "ΚΑΛΑΒΡΥΤΑ"),
        ("ΣΙΔΗΡΟΚΑΣΤ", "ΣΙΔΗΡΟΚΑΣΤΡΟ"),
        ("ΛΑΡΣΙΑ", "ΛΑΡΙΣΑ"),
        ("ΝΑΥ/ΚΤΟΣ", "ΝΑΥ/ΚΤΟΣ"),
        ("ΞΥΛΟΚΑΣΤΡΟ", "ΞΥΛΟΚΑΣΤΡΟ"),
    ],
)
def test_a_place_is_spelled_out_only_as_the_file_spells_it(typed, place):
    others = [{"A02": "ΚΑΛΑΒΡΥΤΑ, ΣΙΔΗΡΟΚΑΣΤΡΟ", "A03": "ΤΟΥ ΞΥΛΟΚΑΣΤΡΟΥ", "A09": "ΛΑΡΙΣΑ"}] * 10
    assert read_book(*others, A09=typed).headings[0] == HeadingData("place", place, "" if typed == place else typed)


def test_h_is_an_umlaut_in_the_place_of_a_german_book():
    assert read_book(A01="ROTH KARL   GER", A09="LUHBECK").named("place") == ["LÜBECK"]


@pytest.mark.parametrize(
    ("cells", "languages"),
    [
        ({"A01": "ROTH KARL   GER", "A02": "DER FLUSS"}, ["de"]),
        ({"A01": "ROUX PAUL   GAL", "A02": "LE FLEUVE"}, ["fr"]),
        ({"A01": "REED,ANN   AGL", "A02": "THE RIVER"}, ["en"]),
        ({"A01": "REED,ROGER", "A02": "RIO"}, []),
        ({"A01": "REED,ROGER", "A02": "ΤΟ ΠΟΤΑΜΙ"}, ["el"]),
    ],
)
def test_the_language_is_the_mark_or_else_greek_for_a_greek_title(cells, languages):
    assert read_book(**cells).named("language") == languages


def test_topics_are_split_and_listed_once():
    book = read_book(A12="ΙΣΤΟΡΙΑ-ΝΗΣΙΑ(1821-1829)", A13="ΝΗΣΙΑ [ΛΙΜΑΝΙΑ]", A15="ΤΕΧΝH", A20="ΦΑΡΟΙ", A29="ΠΛΟΙΑ")
    assert set(book.named("topic")) == {"ΙΣΤΟΡΙΑ", "ΝΗΣΙΑ", "1821-1829", "ΛΙΜΑΝΙΑ", "ΤΕΧΝΗ", "ΦΑΡΟΙ", "ΠΛΟΙΑ"}
    assert len(book.named("topic")) == 7


def test_a_series_has_a_name_and_a_number():
    book = read_book(A21="ΜΙΚΡΗ ΣΕΙΡΑ;12")
    assert (book.named("series"), book.series_number) == (["ΜΙΚΡΗ ΣΕΙΡΑ"], "12")


def test_the_real_catalog_loses_no_row_and_its_names_survive_an_export(shared_data):
    rows = read_file(shared_data / "skoufas/catalog.dbf")
    books = [row.data for row in rows if row.data]
    assert (len(rows), len(books)) == (14165, 14164)
    assert {finding.kind for row in rows for finding in row.findings} <= set(KINDS)
    names = {credit.name for book in books for credit in book.credits}
    assert [name for name in names if str(parse_name(written(name))) != str(name)] == []


@pytest.mark.parametrize(
    ("title", "languages"),
    [("THE LANTERN KEEPER", ["en"]), ("GREEK MYTHOLOGY", ["en"]), ("LES ILES", ["fr"]), ("TANGO", []),
     ("DER WEG TO HELL", [])],
)  # fmt: skip
def test_a_title_shows_the_language_of_a_book_with_no_mark(title, languages):
    assert read_book(A02=title).named("language") == languages


def test_a_year_may_be_in_roman_numerals():
    assert [read_book(A10=typed).year for typed in ("MCML", "MCMX", "MMIV", "MIX")] == [1950, 1910, 2004, None]

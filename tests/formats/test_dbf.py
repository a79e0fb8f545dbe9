import random
import struct

import pytest

from skoufas_web.formats import skoufas
from skoufas_web.formats.reading import FindingData, ReadOptions
from skoufas_web.formats.tables import dbf
from skoufas_web.messages import Refusal
from tests.dbf_files import SKOUFAS_WIDTHS, write_dbf, write_skoufas_dbf

GREEK = [["ΤΟ ΣΠΙΤΙ ΣΤΗ ΘΑΛΑΣΣΑ"], ["ΙΣΤΟΡΙΑ ΤΩΝ ΓΕΦΥΡΙΩΝ"], ["ΠΟΙΗΜΑΤΑ ΚΑΙ ΨΑΛΜΟΙ"]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "books [old].dbf"


def read(path, **options):
    return dbf.read_table(path, ReadOptions(**options))


def cells(path, **options):
    return [row.cells for row in read(path, **options).rows]


def patch(path, offset, data):
    content = bytearray(path.read_bytes())
    content[offset : offset + len(data)] = data
    path.write_bytes(content)


def test_a_dbf_is_told_from_text_that_starts_with_a_version_byte(path):
    assert dbf.is_dbf(write_dbf(path, ["TITLE"], GREEK).read_bytes()[:64])
    assert not any(map(dbf.is_dbf, [b"", b"\x03", b"00714cam a2200205 a 4500", b"Code,Title\n1,A book\n"]))


@pytest.mark.parametrize("encoding", ["cp737", "cp1253", "utf-8"])
def test_the_text_shows_the_code_page_when_the_header_has_none(path, encoding):
    table = read(write_dbf(path, ["TITLE"], GREEK, encoding=encoding))
    assert (table.encoding, [row.cells for row in table.rows]) == (encoding, GREEK)


def test_the_code_page_in_the_header_is_believed(path):
    assert cells(write_dbf(path, ["TITLE"], [["Война"]], encoding="cp866", language_driver=0x26)) == [["Война"]]
    assert cells(write_dbf(path, ["TITLE"], [["Été"]], encoding="cp850", language_driver=0x02)) == [["Été"]]


def test_greek_text_overrules_a_default_code_page_in_the_header(path):
    table = read(write_dbf(path, ["TITLE"], GREEK, language_driver=0x57))
    assert [row.cells for row in table.rows] == GREEK
    assert "cp1252" in str(table.notes[0])


def test_one_greek_code_page_in_the_header_does_not_hide_the_other(path):
    assert cells(write_dbf(path, ["TITLE"], GREEK, encoding="cp1253", language_driver=0x6A)) == GREEK


def test_a_named_encoding_is_used_and_bytes_that_it_lacks_are_reported(path):
    write_dbf(path, ["TITLE"], GREEK)
    assert cells(path, encoding="737") == GREEK
    assert next(iter(read(path, encoding="utf-8").rows)).findings[0].kind == "wrong_encoding"


@pytest.mark.parametrize("encoding", ["klingon", "utf-16"])
def test_an_encoding_that_no_dbf_has_is_refused(path, encoding):
    with pytest.raises(Refusal, match=encoding):
        read(write_dbf(path, ["TITLE"], GREEK), encoding=encoding)


def test_typed_cells_become_text(path):
    columns = [("CODE", "C", 6), ("PRICE", "N", 6), ("BOUGHT", "D", 8), ("LENT", "L", 1), ("COPIES", "I", 4)]
    rows = [["0042", " 12.50", "19870301", "T", struct.pack("<i", 256)], [b"a\0\0", "", "", "?", bytes(4)]]
    assert cells(write_dbf(path, columns, rows)) == [
        ["0042", "12.50", "1987-03-01", "Y", "256"],
        ["a", "", "", "", "0"],
    ]


def test_a_bad_date_is_reported_and_the_rest_is_read(path):
    first, second = read(write_dbf(path, ["NAME", ("BORN", "D", 8)], [["A", "19870231"], ["B", "19800101"]])).rows
    assert (first.cells, first.findings) == (["A", ""], (FindingData("bad_date", "BORN", "19870231"),))
    assert second.cells == ["B", "1980-01-01"]


def test_deleted_rows_are_marked_and_rows_with_an_unusual_flag_are_kept(path):
    flags = [b" ", b"*", b"\0", b"#", b"\x1a", b" "]
    rows = list(read(write_dbf(path, ["NAME"], [{"NAME": "A", "_flag": flag} for flag in flags])).rows)
    assert [row.position for row in rows] == [1, 2, 3, 4, 5, 6]
    assert [row.position for row in rows if row.deleted] == [2]
    assert [row.position for row in rows if row.findings] == [4, 5]


def test_a_file_that_is_cut_short_is_refused_with_the_row(path):
    path.write_bytes(write_dbf(path, ["TITLE"], GREEK).read_bytes()[:-30])
    with pytest.raises(Refusal, match="should have 3 rows, but it ends in row 2"):
        read(path)


def test_rows_that_the_header_does_not_count_are_read(path):
    patch(write_dbf(path, ["TITLE"], GREEK), 4, b"\x02")
    table = read(path)
    assert (table.total, len(table.notes), [row.cells for row in table.rows]) == (3, 1, GREEK)


def test_what_follows_the_end_mark_is_no_row(path):
    path.write_bytes(write_dbf(path, ["TITLE"], GREEK).read_bytes() + b" " * 100)
    assert cells(path) == GREEK


def test_an_encrypted_file_is_refused(path):
    patch(write_dbf(path, ["TITLE"], GREEK), 15, b"\x01")
    with pytest.raises(Refusal, match="encrypted"):
        read(path)


def test_repeated_column_names_are_kept_apart(path):
    patch(write_dbf(path, ["NAME", "NAMF"], [["A", "B"]]), 64, b"NAME")
    assert read(path).columns == ["NAME", "NAME (2)"]


@pytest.mark.parametrize("suffix", [".dbt", ".DBT"])
def test_long_texts_come_from_the_memo_file(path, suffix):
    rows = [["ΜΙΑ ΜΕΓΑΛΗ ΣΗΜΕΙΩΣΗ ΓΙΑ ΤΟ ΒΙΒΛΙΟ. " * 40 + "ΤΕΛΟΣ"], [""], ["SHORT"]]
    assert cells(write_dbf(path, [("NOTE", "M", 10)], rows, memo_suffix=suffix)) == rows


@pytest.mark.parametrize(
    ("suffix", "header", "memo"),
    [
        (".fpt", struct.pack(">6xH", 512), struct.pack(">II", 1, 5) + b"hello, and more"),
        (".dbt", struct.pack("<20xH", 512), b"\xff\xff\x08\x00" + struct.pack("<I", 13) + b"hello, and more"),
    ],
)
def test_foxpro_and_dbase_iv_memos_end_at_their_length(path, suffix, header, memo):
    write_dbf(path, [("NOTE", "M", 10)], [["x"]], memo_suffix=suffix)
    path.with_suffix(suffix).write_bytes(header.ljust(512, b"\0") + memo)
    assert cells(path) == [["hello"]]


def test_the_places_where_clipper_wrapped_a_memo_do_not_show(path):
    memo = "ΜΙΑ ΛΕΞΗ ".encode("cp737") + b"\x8d\n" + "ΚΑΙ ΑΛΛΗ ΜΙΑ".encode("cp737")
    assert cells(write_dbf(path, [("NOTE", "M", 10)], [[memo]])) == [["ΜΙΑ ΛΕΞΗ ΚΑΙ ΑΛΛΗ ΜΙΑ"]]


def test_a_foxpro_varchar_ends_at_its_length(path):
    rows = [[b"x" * 49 + b"1", b"\0"], [b"y" * 49 + b"1", b"\1"], [b"short".ljust(49) + b"\5", b"\1"]]
    write_dbf(path, [("NAME", "V", 50), ("_NullFlags", "0", 1)], rows)
    assert [row[0] for row in cells(path)] == ["x" * 49 + "1", "y" * 49, "short"]


def test_a_missing_memo_file_is_pointed_out(path):
    write_dbf(path, ["NAME", ("NOTE", "M", 10)], [["A", "a note"], ["B", ""]]).with_suffix(".dbt").unlink()
    table = read(path)
    assert "memo file" in str(table.notes[0])
    assert [row.findings for row in table.rows] == [(FindingData("missing_file", "NOTE"),), ()]


def test_a_real_foxpro_file_is_read(shared_data):
    rows = list(read(shared_data / "dbf/memotest.dbf").rows)
    assert rows[0].cells == ["Alice", "1987-03-01", "Alice memo"]
    assert [row.deleted for row in rows] == [False, False, True]


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 6)):
        at = rng.randrange(rng.choice([32, 200, len(content)])) % len(content)
        content[at] = rng.choice([0, 255, rng.randrange(256), rng.choice(b"CDMNLITYBOF@+0")])
    return content[: rng.randrange(len(content))] if rng.random() < 0.15 else content


def test_a_damaged_file_is_read_or_refused(path):
    columns = ["TITLE", ("BORN", "D", 8), ("NOTE", "M", 10), ("LENT", "L", 1), ("COUNT", "I", 4), ("SEEN", "T", 8)]
    row = ["ΤΟ ΣΠΙΤΙ", "19870301", "ΣΗΜΕΙΩΣΗ", "T", bytes(4), struct.pack("<II", 2450000, 0)]
    whole = write_dbf(path, columns, [row] * 3).read_bytes()
    memo_path = path.with_suffix(".dbt")
    memos, rng, outcomes = memo_path.read_bytes(), random.Random(1), set()
    for _ in range(500):
        path.write_bytes(damaged(whole, rng))
        memo_path.write_bytes(damaged(memos, rng))
        try:
            table = read(path, encoding=rng.choice([None, "cp737", "utf-8", "cp932"]))
            assert all(len(row.cells) == len(table.columns) and "\0" not in "".join(row.cells) for row in table.rows)
            outcomes.add("read")
        except Refusal:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_any_text_in_the_thirty_columns_gives_a_book_with_a_copy(path):
    pieces = [
        *" ,.-&/;()[]'_0Ο5XΣ",
        "ΔΩΡΕΑ ",
        " ΚΑΙ ",
        "ΑΝΤΙΤΥΠΑ",
        "ΤΟΜΟΣ",
        "ΝΙΚΟΥ",
        "ΛΥΡΑΣ",
        "GER",
        "12345",
        "²",
        "ΟΙΚ.",
    ]
    rng = random.Random(2)

    def cell(width):
        return "".join(rng.choices(pieces, k=rng.choice([0, 1, 2, 3, 5, 8, 40])))[:width]

    rows = [[cell(width) for width in SKOUFAS_WIDTHS] for _ in range(500)]
    books = [
        row.data for row in skoufas.read(read(write_skoufas_dbf(path, rows), encoding="cp737"), ReadOptions()).rows
    ]
    assert len(books) == 500
    assert all(book.copies for book in books)
    assert all(credit.name.surname for book in books for credit in book.credits)
    assert all(heading.name for book in books for heading in book.headings)

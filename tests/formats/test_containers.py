"""Workbooks, databases, JSON, ISIS exports and archives give the rows that a CSV file would."""

import gc
import gzip
import random
import tempfile
from contextlib import suppress

import pytest

from skoufas_web import limits
from skoufas_web.formats import detect
from skoufas_web.formats.reading import Question, ReadOptions
from skoufas_web.formats.tables import apart, apart_worker, choosing, json_tables
from skoufas_web.formats.tables.sheets import write_csv
from skoufas_web.messages import Refusal
from tests.container_files import VAST_ROWS, as_json, isis, objects, ods, ods_of_xml, ods_rows, sqlite, zipped
from tests.dbf_files import write_dbf
from tests.table_files import read, records

BOOKS = [
    ["Title", "Author", "ISBN", "Year"],
    ["Η φόνισσα", "Marsh, Edith", 9780000000019, 1903],
    ["Salt & Cedar", "Okoro, Daniel", 9780740748479, 2004],
]
MEMBERS = [["password", "name", "email"], ["hunter2", "Nora Whitlock", "nora@example.org"]]
CSV = b"".join(write_csv(BOOKS))
SAVED = {
    "ods": ods(BOOKS),
    "sqlite": sqlite(books=BOOKS),
    "json": as_json(objects(BOOKS)),
    "json in lines and utf-16": as_json(objects(BOOKS), indent=2).decode().encode("utf-16"),
    "json of arrays": as_json(BOOKS),
    "wrapped json": as_json({"count": 2, "result": {"books": objects(BOOKS)}}),
    "gzip": gzip.compress(CSV, mtime=0),
    "zip": zipped({"export/books.csv": CSV, "__MACOSX/._books.csv": b"\0", "read me.txt": "Hello\nthere"}),
    "sqlite in a zip": zipped({"library.db": sqlite(books=BOOKS)}),
}
ISIS = isis([(24, "L'été #1"), (70, "^aMarsh"), (70, "^aLind^bPetra"), (26, "Paris^c1998")], [(24, "Hélène " * 20)])


@pytest.fixture
def tables(tmp_path):
    def cells_by_table(content, **options):
        (tmp_path / "upload").write_bytes(content)
        contents = detect._open(tmp_path / "upload", asked := ReadOptions(**options))
        found = contents.tables()
        return {name: [found[name].raw(row) for row in found[name].rows] for name in choosing.ranked(found, asked)}

    return cells_by_table


@pytest.mark.parametrize("how", SAVED)
def test_each_container_reads_as_the_csv_file(how):
    assert records(SAVED[how]) == records(CSV)


def test_json_becomes_dotted_columns_whose_lists_stay_in_step(tables):
    book = {"id": "7", "by": [{"name": "A"}, {"name": "B", "role": "Editor"}], "isbn": {"0": "1", "2": "2"}, "x": None}
    assert tables(as_json({"7": book, "8": {"ddc": {"code": [823.10]}}}, indent=1)) == {
        "": [{"id": "7", "by.name": "A|B", "by.role": "|Editor", "isbn": "1|2"}, {"key": "8", "ddc.code": "823.1"}]
    }


def test_json_lines_keep_their_reader():
    line = as_json({"copies": [{"entry_number": "1"}], "title": "Zorba"})
    assert [read(content).format for content in (line, line + b"\n" + line)] == ["jsonl", "jsonl"]


def test_an_isis_export_has_a_column_for_each_tag_and_subfield(tables):
    first, second = tables(ISIS)[""]
    assert first == {"24": "L'été #1", "70^a": "Marsh|Lind", "70^b": "|Petra", "26": "Paris", "26^c": "1998"}
    assert second == {"24": ("Hélène " * 20).strip()}


def test_nothing_in_an_sqlite_file_is_run(tables):
    script = """
        CREATE VIEW endless AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT i FROM n;
        ALTER TABLE books ADD COLUMN computed AS (upper(Title));
        CREATE VIRTUAL TABLE words USING fts5(Title, content=books);
    """
    found = tables(sqlite(script, books=BOOKS))
    assert not found.keys() & {"endless", "words"}
    assert list(found["books"][0]) == BOOKS[0]


def test_real_excel_and_access_files_are_read(tables, shared_data):
    def first_row(name):
        return next(iter(tables((shared_data / "others" / name).read_bytes()).values()))[0].items()

    assert first_row("italian.xls") >= {"N.I.": "4", "TITOLO": "Aracoeli", "DATA ING.": "2016-11-14"}.items()
    assert first_row("ASampleDatabase.accdb") >= {"Cost": "1995.5", "Acquired": "1997-09-02"}.items()
    assert first_row("DateTestDatabase.mdb") >= {"IDCol": "1", "LongTextCol": "Hello"}.items()


def test_packed_text_of_access_may_mix_alphabets():
    assert apart_worker.access_text(b"\xff\xfeCaf\xe9 \0" + "Άρτα".encode("utf-16-le") + b"\0 2") == "Café Άρτα 2"


def test_of_several_tables_one_is_asked_for_and_the_rest_are_listed():
    content = sqlite(members=MEMBERS, books=BOOKS, lending=[["book", "due"], [1, "2026-01-01"]], unused=[["a"]])
    with pytest.raises(Question) as asked:
        read(content)
    assert (asked.value.option, next(iter(asked.value.choices))) == ("table", "books")
    reading = read(content, guess=True)
    assert "books" in str(reading.guesses[0])
    left = {name: (one.count, one.loses) for name, one in reading.unread.items()}
    assert left == {"members": (1, "people"), "lending": (1, "loans")}
    assert reading.unread["members"].sample == "Nora Whitlock, nora@example.org"
    assert read(content, table="BOOKS").total == read(content, kind="catalog").total == 2
    with pytest.raises(Refusal, match="It has: members, books"):
        read(content, table="shelves")


def test_a_table_past_a_limit_is_listed_and_does_not_stop_another():
    reading = read(sqlite(log=[["line"], ["x" * 100_001]], books=BOOKS))
    assert reading.total == 2
    assert "more than 100000 characters" in reading.unread["log"].sample


def test_a_zip_brings_a_memo_file_along_and_leaves_nothing_behind(tmp_path, monkeypatch):
    path = write_dbf(tmp_path / "a.dbf", ["TITLE", ("NOTES", "M", 10)], [["Zorba", "A long note"]])
    parts = {"../B.DBF": path.read_bytes(), "../b.dbt": path.with_suffix(".dbt").read_bytes()}
    (tmp_path / "upload").write_bytes(zipped(parts | {f"{n}.jpg": b"\xff\xd8\xff" for n in range(3)}))
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    reading = detect.read(tmp_path / "upload", ReadOptions(guess=True))
    gc.collect()
    assert [row.data.notes for row in reading.rows] == ["A long note"]
    assert reading.unread["*.jpg"].count == 3
    del reading
    gc.collect()
    assert not list(temporary.iterdir())


def test_records_are_read_from_a_zip():
    assert read(zipped({"catalog.jsonl": '{"title": "Zorba"}\n'})).format == "jsonl"


REFUSED = {
    "RIS": b"\xef\xbb\xbfTY  - BOOK\r\nTI  - Zorba\r\nER  - \r\n",
    "BibTeX": b"% mine\n@book{key,\n title = {Zorba}}",
    "EndNote": b"%0 Book\n%T Zorba\n",
    "rar": b"Rar!\x1a\x07\x00",
    "7z": b"7z\xbc\xaf\x27\x1c",
    "FileMaker": b"\0\x01\0\0\0\x02\0\x01\0\x05\0\x02\0\x02\xc0HBAM7",
    "PostgreSQL": b"--\n-- PostgreSQL database dump\n--\nSET x = 0;",
    "dBASE 7": b"\x04\x7a\x01\x01\x01\0\0\0\x75\0\x0b\0".ljust(32, b"\0") + b"DB437US0".ljust(100, b"\0"),
    "text document": zipped({"word/document.xml": "<a/>"}),
    "inside an archive": zipped({"a.zip": zipped({"a.csv": CSV})}),
    "books.csv: A quote that opens": zipped({"read me.txt": "Hello\nthere", "books.csv": 'Title,Year\n"A,1\nB,2\n'}),
    "gzip file is damaged": SAVED["gzip"][:-9],
    "SQLite database is damaged": SAVED["sqlite"][:-512],
    "Access database is damaged": b"\0\x01\0\0Standard Jet DB\0".ljust(8192, b"\1"),
    "Record 2 of this CDS/ISIS": ISIS[:-20],
    "JSON on line 1": SAVED["json"][:-9],
    "nested too deeply": b'[{"a":' * 50_000,
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_cannot_be_read_is_refused_by_its_name(words):
    with pytest.raises(Refusal, match=words):
        read(REFUSED[words])


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a.csv": content})])
def test_an_archive_that_unpacks_too_large_is_refused(monkeypatch, pack):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", limits.MEGABYTE)
    with pytest.raises(Refusal, match="unpacks to more than 1 MB"):
        read(pack(b"Title\n" * limits.MEGABYTE))


@pytest.mark.parametrize("how", ["ods", "sqlite", "json"])
def test_too_many_rows_are_refused(monkeypatch, how):
    monkeypatch.setattr(limits, "ROWS", 0)
    with pytest.raises(Refusal, match="more than 0 rows"):
        read(SAVED[how])


def test_json_with_too_many_values_is_refused_before_it_is_parsed(monkeypatch):
    monkeypatch.setattr(json_tables, "MOST_VALUES", 5)
    with pytest.raises(Refusal, match="more than Skoufas can read at once"):
        read(SAVED["json"])


def test_a_small_sheet_that_claims_billions_of_cells_is_refused():
    with pytest.raises(Refusal):
        read(ods_of_xml(ods_rows(BOOKS) + VAST_ROWS))


def test_a_reader_that_does_not_return_in_time_is_stopped(monkeypatch):
    monkeypatch.setattr(apart, "SECONDS", 0)
    monkeypatch.setattr(apart, "SECONDS_PER_MEGABYTE", 0)
    with pytest.raises(Refusal, match="damaged"):
        read(SAVED["sqlite"])


def damaged(content, dice):
    content = bytearray(content)
    for _ in range(dice.randint(1, 2 + len(content) // 2000)):
        content[dice.randrange(len(content))] = dice.choice([0, 255, dice.randrange(256), *b'"{[,9#^'])
    return bytes(content[: dice.randrange(len(content))] if dice.random() < 0.1 else content)


def is_read_or_refused(content):
    with suppress(Refusal):
        return all(bool(row.data) + bool(row.skipped) + bool(row.blank) == 1 for row in read(content, guess=True).rows)
    return True


@pytest.mark.parametrize("how", ["json", "wrapped json", "json of arrays", "gzip", "zip", "isis", "ods", "sqlite"])
def test_damage_gives_a_message_or_rows_that_are_all_accounted_for(how):
    dice = random.Random(how)
    for _ in range(8 if how in ("ods", "sqlite") else 150):
        sheet = damaged(ods_rows(BOOKS).encode(), dice).decode(errors="replace")
        assert is_read_or_refused(ods_of_xml(sheet) if how == "ods" else damaged(SAVED.get(how, ISIS), dice))


@pytest.mark.parametrize("name", ["italian.xls", "DateTestDatabase.mdb"])
def test_damage_to_a_real_file_gives_a_message_or_rows(shared_data, name):
    dice, content = random.Random(name), (shared_data / "others" / name).read_bytes()
    assert all(is_read_or_refused(damaged(content, dice)) for _ in range(4))

import json
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skoufas_web.formats.own import jsonl
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.records import (
    BookData,
    CardData,
    CopyData,
    CreditData,
    HeadingData,
    LoanData,
    Name,
    PatronData,
)
from skoufas_web.messages import Refusal
from tests.any_records import books, damaged, loans, patrons

TODAY = date(2027, 3, 1)
BOOK = BookData(
    title="Το νησί",
    credits=[CreditData("author", Name("Καρρά", "Ελένη"))],
    headings=[HeadingData("language", "el"), HeadingData("topic", "Νησιά")],
    copies=[CopyData("3074900001", "0042", "7")],
)
PATRON = PatronData(
    last_name="Roe",
    password="plain secret",
    password_md5="md5 secret",
    password_bcrypt="bcrypt secret",
    cards=[CardData("1", expires_on=TODAY), CardData("2", expires_on=date(2027, 2, 28)), CardData("3", lost=True)],
)


@pytest.fixture
def rows(tmp_path):
    def read(data):
        (tmp_path / "in").write_bytes(data)
        return list(jsonl.read(tmp_path / "in", ReadOptions()).rows)

    return read


def test_a_book_has_the_keys_that_scripts_rely_on():
    line = json.loads(jsonl.book_line(4, {"file": "a.dbf", "record": 9}, BOOK))
    assert line.items() >= {
        "id": 4, "internal_id": None, "source": {"file": "a.dbf", "record": 9}, "title": "Το νησί", "subtitle": None,
        "authors": ["Καρρά, Ελένη"], "translators": [], "curators": [], "donors": [], "call_number": None,
        "publisher": None, "place": None, "year": None, "pages": None, "isbn": None, "language": "el",
        "topics": ["Νησιά"], "entry_numbers": ["7"],
    }.items()  # fmt: skip
    assert line["copies"][0].items() >= {"barcode": "3074900001", "old_barcode": "0042", "status": "IN"}.items()


def test_a_patron_has_the_state_of_each_card_and_no_password():
    line = jsonl.patron_line(1, PATRON, ["Poe, Al"], TODAY)
    assert [card["status"] for card in json.loads(line)["cards"]] == ["valid", "expired", "lost"]
    assert json.loads(line)["proxies"] == ["Poe, Al"]
    assert b"secret" not in line


@settings(max_examples=25)
@given(books, patrons, loans)
def test_every_field_comes_back(rows, book, patron, loan):
    assert rows(jsonl.book_line(1, None, book))[0].data == book
    again = rows(jsonl.patron_line(1, patron, patron.proxies, TODAY))[0].data
    assert (again, again.proxies) == (patron, patron.proxies)
    assert rows(jsonl.account_line(1, loan))[0].data == loan


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(rows, encoding):
    data = (jsonl.book_line(1, None, BOOK).decode().replace("\n", "\r\n") + "\r\n").encode(encoding)
    assert jsonl.recognises(data)
    assert [(row.data, row.blank) for row in rows(data)] == [(BOOK, ""), (None, "empty")]


def test_an_edited_short_key_wins(rows):
    line = json.loads(jsonl.book_line(1, None, BOOK)) | {"authors": ["Roe, Al"], "publisher": "Γέφυρα", "topics": []}
    book = rows(json.dumps(line).encode())[0].data
    assert (book.names("author"), [heading.name for heading in book.headings]) == (
        [Name("Roe", "Al")],
        ["el", "Γέφυρα"],
    )


def test_a_password_in_a_line_is_not_taken(rows):
    (row,) = rows(b'{"last_name": "Roe", "password": "secret"}')
    assert (row.data, row.raw) == (PatronData(last_name="Roe"), {"last_name": "Roe"})


@pytest.mark.parametrize("pair", ['"year": "soon"', '"year": 99999999999', '"copies": [1]', '"authors": [[]]'])
def test_a_value_of_the_wrong_kind_skips_its_line(rows, pair):
    (row,) = rows(f'{{"title": "A", {pair}}}'.encode())
    assert pair.split('"')[1] in str(row.skipped)


def test_a_file_that_is_cut_short_is_refused_with_the_line(rows):
    with pytest.raises(Refusal, match="Line 2 is not a whole"):
        rows((jsonl.book_line(1, None, BOOK) * 2)[:-9])


SOUND = [jsonl.book_line(1, None, BOOK), jsonl.patron_line(1, PATRON, [], TODAY), jsonl.account_line(1, LoanData("1"))]


@settings(max_examples=150)
@given(st.sampled_from(SOUND).flatmap(damaged))
def test_a_damaged_file_gives_rows_or_a_message(rows, data):
    try:
        assert all(row.data or row.skipped or row.blank for row in rows(data))
    except Refusal as refusal:
        assert str(refusal)

"""Any MySQL dump as tables, and the databases of the systems that we know as whole libraries."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skoufas_web import limits
from skoufas_web.formats import dumps
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.tables import sqldump
from skoufas_web.messages import Refusal
from tests.any_records import damaged
from tests.dump_files import KOHA, LIBRARIES, MARCXML, OPENBIBLIO, SLIMS, sql


def cells(data, **options):
    tables = sqldump.read_tables(data.encode() if isinstance(data, str) else data, ReadOptions(**options))
    return {name: [row.cells for row in table.rows] for name, table in tables.items()}


def whole(data, **options):
    """The records of each part, and what is unread."""
    options = ReadOptions(**options)
    tables = sqldump.read_tables(sql(data).encode() if isinstance(data, dict) else data, options)
    if not dumps.recognises(tables):
        return {}, {}
    first = dumps.read(tables, options)
    return {part.kind: [row.data for row in part.rows] for part in (first, *first.parts)}, first.unread


def test_the_ways_that_programs_write_values_are_read_alike():
    text = r"""/*M!999999\- enable the sandbox mode */
SET SQL_MODE = "NO_AUTO_VALUE_ON_ZERO"; START TRANSACTION;
INSERT INTO `t` (`a`, `b (c)`) VALUES
(0xce86cf81cf84ceb1, _binary 'it''s'), (X'4869', b'1'), (-1.5e3, _binary 0x00ff01), (NOW(), NULL);
DELIMITER $$
CREATE TRIGGER x AFTER INSERT ON t FOR EACH ROW BEGIN DROP TABLE t; INSERT INTO t VALUES (1, 2); END$$
DELIMITER ;
REPLACE INTO t (a) VALUES ('z') ON DUPLICATE KEY UPDATE a = VALUES(a);
COMMIT;"""
    assert sqldump.recognises(text)
    assert cells(text) == {"t": [["Άρτα", "it's"], ["Hi", "1"], ["-1.5e3", "[3 bytes]"], ["NOW()", ""], ["z", ""]]}


def test_two_databases_keep_their_tables_apart():
    text = "USE a; INSERT INTO t VALUES (1); USE `b`; INSERT INTO t VALUES (2);"
    assert cells(text) == {"t": [["1"]], "b.t": [["2"]]}


@pytest.mark.parametrize(
    ("declared", "encoding", "word"),
    [
        ("greek", "iso8859-7", "Ιστορία της Άρτας"),
        ("cp1251", "cp1251", "Война и мир"),
        ("latin1", "cp1252", "Crème brûlée"),
        ("latin1", "utf-8", "Ιστορία"),
        ("sjis", "cp932", "図書の表"),  # its last byte is that of a backslash
        ("utf8", "utf-16", "Ιστορία"),
    ],
)
def test_a_declared_character_set_is_followed_unless_the_bytes_say_otherwise(declared, encoding, word):
    text = f"/*!40101 SET NAMES {declared} */;\nINSERT INTO t VALUES ('{word}');"
    assert cells(text.encode(encoding)) == {"t": [[word]]}


def test_the_limits_hold_for_what_is_read_and_not_for_a_log(monkeypatch):
    long = "x" * (limits.CELL_CHARACTERS + 1)
    spaced = {"biblio_metadata": ["biblionumber metadata", (1, MARCXML + " " * len(long) + "<!-- -->")]}
    records, unread = whole(KOHA | spaced | {"action_logs": ["info", (long,)]})
    assert (records["catalog"][0].title, unread["action_logs"].count) == ("The Keeper's Lantern", 1)
    with pytest.raises(Refusal, match="a cell of more than"):
        whole(KOHA | {"items": ["biblionumber barcode", (1, long)]})
    with pytest.raises(Refusal, match="more than 500 columns"):
        cells(f"INSERT INTO t VALUES ({'1,' * 600}1);")
    monkeypatch.setattr(sqldump, "MOST_TABLES", 3)
    with pytest.raises(Refusal, match="more than 3 tables"):
        whole(KOHA)


def test_koha_brings_names_for_its_codes_and_books_with_no_marc():
    records, unread = whole(KOHA)
    first, second = records["catalog"]
    assert [(copy.barcode, copy.type, copy.location, copy.cost_cents) for copy in first.copies] == [
        ("B1", "Books", "General stacks", 1250),
        ("B2", "Books", "General stacks", None),
    ]
    assert (second.title, second.named("publisher"), second.call_number) == ("Άρτα", ["Κέδρος"], "938 ΡΙΖ")
    assert [(copy.type, copy.volume, copy.not_for_loan) for copy in second.copies] == [("Reference", "v.2", True)]
    assert [patron.group for patron in records["patrons"]] == ["Patron", "Kid", "Patron"]
    assert [(hold.patron_id, hold.barcode, hold.held_barcode) for hold in records["holds"]] == [
        ("2", "", "B2"),
        ("3", "", ""),
    ]
    assert (unread["items.homebranch"].count, unread["old_issues"].loses) == (3, "loans")


def test_an_old_koha_has_its_marc_beside_the_edition_and_returned_loans_among_the_open():
    old = {name: table for name, table in KOHA.items() if name != "biblio_metadata"}
    old["biblioitems"] = ["biblionumber marcxml", (1, MARCXML.replace(" Lantern", "\x1fLamp"))]
    old["items"] = ["itemnumber biblionumber barcode wthdrawn", (1, 1, "B1", 1), (2, 9, "B9", 0)]
    old["issues"] = ["borrowernumber itemnumber returndate", (1, 1, "2001-01-01")]
    records, unread = whole(old)
    book = records["catalog"][0]
    assert (book.title, book.copies[0].status, "loans" in records) == ("The Keeper's Lamp", "DISCARD", False)
    assert (unread["issues (returndate)"].loses, unread["items"].loses, unread["items"].sample) == (
        "loans",
        "copies",
        "B9",
    )


def test_slims_brings_its_people_by_their_roles():
    records, unread = whole(SLIMS)
    (book,) = records["catalog"]
    assert [(credit.role, str(credit.name)) for credit in book.credits] == [
        ("author", "Hartono, Dewi"),
        ("translator", "Reed, Ona"),
    ]
    assert (book.isbn, book.year, book.pages, book.call_number) == ("9780306406157", 2005, 529, "813 HAR l")
    assert [book.named(kind) for kind in ("publisher", "topic", "language")] == [["Pustaka Pagi"], ["Schools"], ["id"]]
    assert [(copy.type, copy.entry_number, copy.not_for_loan) for copy in book.copies] == [
        ("Fiction", "41", False),
        ("Fiction", "42", True),
    ]
    sari = records["patrons"][0]
    assert (sari.first_name, sari.last_name, sari.group) == ("Sari", "Lestari", "Standard")
    assert (sari.password_md5, sari.extras) == ("Xr4ilOzQ4PCOq3aQ0qbuaQ", {"inst_name": "SMA 1"})
    ended = unread["loan (is_return = 1)"]
    assert (ended.count, ended.loses, unread["member.gender"].sample) == (1, "loans", "")


def test_openbiblio_brings_its_other_marc_fields():
    records, _ = whole(OPENBIBLIO)
    (book,) = records["catalog"]
    assert (book.isbn, book.call_number, book.named("topic")) == ("0306406152", "F MAR", ["Bees", "Winter"])
    assert [(copy.status, copy.type) for copy in book.copies][1:] == [
        ("IN", "Adult fiction"),
        ("REPAIRS", "Adult fiction"),
    ]
    assert (records["patrons"][0].group, records["holds"][0].held_barcode) == ("adult", "B2")


def test_one_kind_can_be_asked_for_and_the_rest_is_then_a_loss():
    records, unread = whole(KOHA, kind="patrons")
    assert (list(records), unread["catalog"].loses, unread["loans"].count) == (["patrons"], "copies", 1)


@pytest.mark.parametrize("tables", LIBRARIES.values(), ids=LIBRARIES)
def test_no_sample_shows_a_password_or_a_setting(tables):
    records, unread = whole(tables)
    assert "hush" not in repr((records, unread))
    assert not any(hashed in repr(unread) for hashed in ("Xr4il", "5ebe22"))


@pytest.mark.parametrize("tables", LIBRARIES.values(), ids=LIBRARIES)
def test_a_marker_in_any_cell_reaches_a_field_or_is_listed(tables):
    """Also in a column and a table that we have never heard of. A code that links two tables is no value itself."""
    tables = {name: [f"{head} novelty", *((*row, "x") for row in rows)] for name, (head, *rows) in tables.items()}
    tables["novelties"] = ["what", ("x",)]
    usual, listed_anyway = whole(tables)
    for name, (head, first, *rest) in tables.items():
        for place, column in enumerate(head.split()):
            row = (*first[:place], "Qzmarker", *first[place + 1 :])
            records, unread = whole(tables | {name: [head, row, *rest]})
            is_listed = any(what.partition(" (")[0] in (name, f"{name}.{column}") for what in unread)
            has_effect = records != usual or unread.keys() != listed_anyway.keys()
            is_key = column in ("id", "fieldid", "holdid", "format") or column.endswith(("_id", "number", "copyid"))
            is_code = column in ("level", "authority_type", "days_due_back", "is_lent", "priority", "notforloan")
            assert "Qzmarker" in repr(records) or is_listed or has_effect or is_key or is_code, (name, column)


@settings(max_examples=60)
@given(st.sampled_from(list(LIBRARIES.values())), st.randoms())
def test_any_tables_and_columns_may_be_missing(tables, random):
    kept = {}
    for name, (head, *rows) in tables.items():
        places = [place for place in range(len(head.split())) if random.random() < 0.85]
        if places and random.random() < 0.8:
            kept[name] = [" ".join(head.split()[at] for at in places), *([row[at] for at in places] for row in rows)]
    try:
        records, _ = whole(kept)
    except Refusal as refusal:
        assert refusal.code == "empty"
    else:
        assert all(records.values())


@settings(max_examples=150)
@given(st.one_of(*(damaged(sql(tables).encode()) for tables in LIBRARIES.values())))
def test_a_damaged_dump_gives_records_or_a_message(data):
    try:
        records, unread = whole(data)
    except Refusal as refusal:
        assert str(refusal)
    else:
        assert "\\x00" not in repr((records, unread))

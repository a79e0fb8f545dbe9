"""MySQL's dumps and headerless text."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skoufas_web.formats import dumps, koha
from skoufas_web.formats.koha.columns import KOHA_2
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.tables import sqldump
from skoufas_web.messages import Refusal
from tests.any_records import damaged

DUMP = r"""-- It's a dump; of sorts
/*!40101 SET NAMES utf8 */;
DROP TABLE IF EXISTS `borrowers`;
CREATE TABLE `borrowers` (
  `borrowernumber` int(11) NOT NULL COMMENT 'the key, (unique)',
  -- a remark, with a comma
  surname enum('a','b'),
  `borrowernotes` text, password text,
  PRIMARY KEY (`borrowernumber`), KEY `name` (`surname`, `borrowernotes`)
) ENGINE=InnoDB;
INSERT INTO deletedborrowers VALUES (9,'Gone','INSERT INTO borrowers VALUES (8);',NULL);
INSERT INTO `borrowers` VALUES (1,'O\'Roe','a\r\nb; \\n -- c',NULL), # a remark
(2,_utf8'D''Αρτα',"/* d */ (e),",'disabled');
insert ignore into koha.borrowers (surname, dateofbirth) values ('Poe', '0000-00-00');
"""


def line(delimiter=",", null="\\N", **cells):
    cells = {"borrowernumber": "1", "surname": "Roe", "expiry": "2030-01-31", **cells}
    return delimiter.join(cells.get(name, null) for name in KOHA_2) + "\n"


def tables(data):
    return sqldump.read_tables(data.encode() if isinstance(data, str) else data, ReadOptions())


def patrons(table):
    return [row.data for row in koha.read(table, ReadOptions()).rows]


def test_a_table_has_its_own_rows_from_every_kind_of_insert():
    table = tables(DUMP)["borrowers"]
    assert sqldump.recognises(DUMP)
    assert table.columns == ["borrowernumber", "surname", "borrowernotes", "password", "dateofbirth"]
    assert [row.cells for row in table.rows] == [
        ["1", "O'Roe", "a\nb; \\n -- c", "", ""],
        ["2", "D'Αρτα", "/* d */ (e),", "disabled", ""],
        ["", "Poe", "", "", "0000-00-00"],
    ]


def test_what_a_database_holds_is_never_a_plain_password():
    assert [patron.password for patron in patrons(tables(DUMP)["borrowers"])] == ["", "", ""]


def test_pictures_in_other_tables_do_not_disturb_the_text():
    data = DUMP.encode() + b"INSERT INTO patronimage VALUES (1,'" + b"\xff\xd8\\0\x01\\'" * 99 + b"');"
    assert list(tables(data)["borrowers"].rows) == list(tables(DUMP)["borrowers"].rows)


def test_a_sheet_that_mentions_sql_is_no_dump():
    assert not sqldump.recognises('ID,Title\n1,"SQL:\nINSERT INTO books VALUES (1);"')


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (DUMP[: DUMP.index("# a remark")], "starts on line 12 has no end"),
        (DUMP.replace("(2,", "(2 2,"), "line 13 cannot be read"),
        (DUMP.replace("insert ignore", "stray insert"), "line 14 cannot be read"),
        (DUMP.replace("NULL);", "NULL)"), "line 11 cannot be read"),
        ("CREATE TABLE books (id int);", "has no rows"),
        ("INSERT INTO borrowers VALUES (1,'Roe');", "does not name the columns"),
    ],
)
def test_a_dump_that_cannot_be_read_says_why(text, words):
    with pytest.raises(Refusal, match=words):
        dumps.read(tables(text), ReadOptions())


@pytest.mark.parametrize(
    "text",
    [
        line(borrowernotes='"Said \\"no\\", C:\\\\new\\\ntwice"'),
        line("\t", borrowernotes='Said "no", C:\\\\new\\\ntwice').replace("\n", "\r\n"),
        "Our patrons\n\n" + line(";", "", borrowernotes='"Said ""no"", C:\\new\ntwice"'),
    ],
)
def test_headerless_text_reads_the_same_from_mysql_and_from_a_spreadsheet(text):
    (patron,) = patrons(koha.headerless_table(text, "utf-8"))
    assert (patron.last_name, patron.first_name, patron.notes) == ("Roe", "", 'Said "no", C:\\new\ntwice')


@pytest.mark.parametrize("text", ["", "1,2,3\n", ",".join(KOHA_2) + "\n" + line()])
def test_other_text_is_not_taken_for_the_headerless_table(text):
    assert koha.headerless_table(text, "utf-8") is None


def test_a_short_row_is_skipped_but_a_short_file_is_refused():
    rows = koha.headerless_table(line() + "2,3,Poe\n" + line(), "utf-8").rows
    assert [str(row.unreadable or "") for row in rows] == ["", "The row has 3 columns instead of 46.", ""]
    with pytest.raises(Refusal, match="Row 2 stops in the middle"):
        koha.headerless_table(line() + '2,3,"Po', "utf-8")


@settings(max_examples=200)
@given(damaged(DUMP.encode()), damaged(line(dateofbirth='"1981-03-04"', debarred="1").encode() * 2), st.booleans())
def test_a_damaged_file_gives_rows_or_a_message(dump, text, is_dump):
    try:
        table = tables(dump).get("borrowers") if is_dump else koha.headerless_table(text.decode("latin-1"), "latin-1")
        rows = list(koha.read(table, ReadOptions()).rows) if table else []
    except Refusal as refusal:
        assert str(refusal)
    else:
        assert all(row.data or row.skipped or row.blank for row in rows)

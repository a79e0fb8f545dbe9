"""What the columns of Koha's patrons become."""

from datetime import date

import pytest

from skoufas_web.formats import detect, koha
from skoufas_web.formats.reading import Question, ReadOptions
from skoufas_web.formats.records import CardData, PatronData
from skoufas_web.formats.table import Table, TableRow

MD5 = "abcdefghijklmnopqrstuQ"
BCRYPT = "$2a$08$" + "b" * 53


def reading(*cells, **options):
    columns = list(cells[0])
    rows = [TableRow(position, [row[column] for column in columns]) for position, row in enumerate(cells, 1)]
    return koha.read(Table(columns, rows), ReadOptions(**options))


def row(**cells):
    return next(iter(reading({"surname": "Roe", **cells}).rows))


def kinds(found):
    return [finding.kind for finding in found.findings]


def test_the_plain_patron_sheet_is_read_without_findings():
    found = row(cardnumber="0042", firstname="Al", dateexpiry="2030-01-31")
    card = CardData("0042", expires_on=date(2030, 1, 31))
    assert (found.data, found.findings) == (PatronData(first_name="Al", last_name="Roe", cards=[card]), [])


def test_every_column_goes_to_a_field_or_an_extra():
    patron = row(
        borrowernumber="2", guarantor="5", streetaddress="Box 7", city="Arta", zipcode="47100", physstreet="Quay 1",
        phone="", mobile="69", phoneday="26", flags="1", Hobby="Kites", lost="1", gonenoaddress="1",
    ).data  # fmt: skip
    assert (patron.external_id, patron.guarantor_id, patron.phone) == ("2", "5", "69")
    assert (patron.address, patron.city, patron.postal_code) == ("Box 7", "Arta", "47100")
    assert (patron.cards[0].lost, patron.warning) == (True, "Gone, no address")
    assert patron.extras == {"physstreet": "Quay 1", "phoneday": "26", "flags": "1", "Hobby": "Kites"}


def test_the_home_address_serves_where_there_is_no_mailing_address():
    patron = row(streetaddress="", city="Arta", physstreet="Quay 1", streetcity="Peta", homezipcode="47200").data
    assert (patron.address, patron.city, patron.postal_code) == ("Quay 1", "Peta", "47200")
    assert patron.extras == {"city": "Arta"}


def test_ethnicity_and_sex_are_left_out_unless_asked_for():
    cells = {"surname": "Roe", "Sex": "F", "ethnicity": "other", "ethnotes": "a note"}
    without, kept = reading(cells), reading(cells, keep_sensitive=True)
    (found,) = without.rows
    assert (found.raw, found.data.extras, without.columns) == ({"surname": "Roe"}, {}, ["surname"])
    assert "ethnicity and sex are left out" in str(without.notes[0])
    assert (next(iter(kept.rows)).data.extras, kept.notes) == (
        {"sex": "F", "ethnicity": "other", "ethnotes": "a note"},
        [],
    )


@pytest.mark.parametrize(
    ("typed", "stored", "findings"),
    [
        ("plain words", ("plain words", "", ""), []),
        (MD5, ("", MD5, ""), []),
        (BCRYPT, ("", "", BCRYPT), []),
        ("0123456789abcdef", ("", "", ""), ["bad_password"]),
        ("!", ("", "", ""), []),
    ],
)
def test_a_password_goes_only_to_its_own_field(typed, stored, findings):
    found = row(borrowernumber="1", password=typed, secret="second factor")
    assert (found.data.password, found.data.password_md5, found.data.password_bcrypt) == stored
    assert (kinds(found), found.data.extras, list(found.raw)) == (findings, {}, ["surname", "borrowernumber"])
    assert typed not in str(found.findings)


def test_a_missing_address_or_birth_date_is_a_finding():
    assert kinds(row(address="", dateofbirth="0000-00-00")) == ["missing_address", "missing_birthdate"]


@pytest.mark.parametrize("typed", ["1999-02-30", "2999-01-01", "1800-01-01", "soon"])
def test_a_birth_date_that_cannot_be_is_kept_as_typed(typed):
    found = row(dateofbirth=typed)
    assert (found.data.birthdate, found.data.extras, kinds(found)) == (None, {"dateofbirth": typed}, ["bad_date"])


def test_day_or_month_first_is_settled_by_the_column_or_asked():
    doubtful, telling = ({"surname": "Roe", "dateofbirth": typed} for typed in ("04/03/1981", "02/29/2000"))
    assert next(iter(reading(doubtful, telling).rows)).data.birthdate == date(1981, 4, 3)
    assert next(iter(reading(doubtful, date_order="dmy").rows)).data.birthdate == date(1981, 3, 4)
    with pytest.raises(Question, match="dateofbirth"):
        reading(doubtful)


@pytest.mark.parametrize(
    ("debarred", "blocked"),
    [("1", True), ("0", False), ("9999-12-31", True), ("2001-01-01", False), ("0000-00-00", False), ("for ever", True)],
)
def test_debarred_blocks_until_its_day(debarred, blocked):
    assert row(debarred=debarred).data.blocked is blocked


def test_a_card_number_that_a_spreadsheet_rounded_is_not_used():
    found = row(cardnumber="2.3529E+13")
    assert (found.data.cards[0].barcode, kinds(found)) == ("", ["bad_number"])


def test_a_row_needs_a_name():
    assert str(row(surname="", cardnumber="7").skipped) == "The row has no name."
    assert row(surname="", firstname="Al").data.last_name == "Al"
    assert row(surname="Null").data.last_name == "Null"


def test_a_row_whose_cells_have_slipped_shows_no_password():
    slipped = TableRow(1, ["1", "Roe", "secret", "", ""], unreadable="The row is short.")
    table = Table(["cardnumber", "surname", "city", "userid", "password"], [slipped])
    assert next(iter(koha.read(table, ReadOptions()).rows)).raw == {"cardnumber": "1", "surname": "Roe"}


def test_an_update_speaks_only_of_the_columns_in_the_file():
    assert reading({"cardnumber": "1", "surname": "Roe", "email": ""}).provided == {
        "cards",
        "last_name",
        "email",
        "extras",
    }


@pytest.mark.parametrize(
    ("header", "is_koha"),
    [
        ("Card Number,SURNAME,firstname", True),
        ("surname,branchcode,Hobby", True),
        ("Surname,Telephone", False),
        ("borrowernumber,surname,barcode,date_due", False),
    ],
)
def test_koha_is_known_by_its_columns(header, is_koha):
    assert koha.recognises(Table(header.split(","), [])) is is_koha


def test_the_real_text_and_dump_give_the_same_patrons(shared_data):
    text, dump = (
        [row.data for row in detect.read(shared_data / "koha" / name, ReadOptions()).rows]
        for name in ("koha2-borrowers.txt", "koha2-borrowers.sql")
    )
    assert (len(text), text) == (8, dump)


def test_the_real_later_dump_is_read_whole(shared_data):
    rows = list(detect.read(shared_data / "koha" / "koha3-sample-patrons.sql", ReadOptions()).rows)
    assert len(rows) == 50
    assert not any(row.data.password for row in rows)

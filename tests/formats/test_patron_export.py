from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given

from skoufas_web.formats import detect, koha
from skoufas_web.formats.own import patron_sheet
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.records import CardData, PatronData
from skoufas_web.formats.tables import delimited
from skoufas_web.formats.tables.sheets import write_csv
from tests.any_records import patrons

PATRON = PatronData(
    first_name="Al",
    last_name="Roe",
    phone="+30 26810",
    birthdate=date(1981, 3, 4),
    blocked=True,
    notes="One\ntwo",
    password="secret",
    password_bcrypt="secret",
    extras={"categorycode": "C", "faxnumber": "26", "flags": "1"},
    cards=[CardData("2074800001", "0042", date(2030, 1, 31)), CardData("2074800002", lost=True)],
)


@pytest.fixture
def read_back(tmp_path):
    def read(rows):
        (tmp_path / "out.csv").write_bytes(b"".join(write_csv(rows)))
        return [row.data for row in detect.read(tmp_path / "out.csv", ReadOptions()).rows]

    return read


def test_the_koha_export_has_what_koha_needs_and_no_password():
    header, row = koha.rows([PATRON])
    assert {name: cell for name, cell in zip(header, row, strict=True) if cell} == {
        "cardnumber": "0042", "surname": "Roe", "firstname": "Al", "phone": "(+30) 26810",
        "dateofbirth": "1981-03-04", "categorycode": "C", "dateexpiry": "2030-01-31",
        "gonenoaddress": "0", "lost": "0", "debarred": "9999-12-31", "borrowernotes": "One two", "fax": "26",
    }  # fmt: skip


def test_the_koha_export_comes_in_and_goes_out_the_same(read_back):
    (patron,) = read_back(koha.rows([PATRON]))
    assert (patron.phone, list(koha.rows([patron]))) == (PATRON.phone, list(koha.rows([PATRON])))


def test_our_sheet_is_recognised_and_lacks_only_the_password(read_back):
    rows = list(patron_sheet.rows([PATRON], list(PATRON.extras)))
    assert "secret" not in str(rows)
    assert read_back(rows) == [replace(PATRON, password="", password_bcrypt="")]


@given(patrons.filter(lambda patron: "\\r" not in repr(patron)))  # every line end is read as \n
def test_every_field_of_our_sheet_comes_back(patron):
    text = b"".join(write_csv(patron_sheet.rows([patron], list(patron.extras)), bom=False)).decode()
    (row,) = patron_sheet.read(delimited.read_table(text, "utf-8"), ReadOptions()).rows
    assert (row.data, row.data.proxies) == (patron, patron.proxies)

from datetime import date

import pytest

from skoufas_web.formats import values
from skoufas_web.formats.reading import Question


@pytest.mark.parametrize(
    ("parser", "cases"),
    [
        (values.integer, {"1979.0": 1979, "1979,00": 1979, "1,234": 1234, "1 234": 1234, " N/A ": None, "007": 7}),
        (values.year, {"1978?": 1978, "[c1978]": 1978, "1.979": 1979, "1979-05-01": 1979, "?": None, "850": 850}),
        (values.cents, {"12,5": 1250, "€ 12.50": 1250, "1.234,50": 123450, "1,234.50": 123450, "7": 700, ".5": 50}),
        (values.yes_no, {"Y": True, "TRUE": True, "1.0": True, "Ναι": True, "no": False, "0": False, "null": None}),
        (values.code, {"2074800500.0": "2074800500", "0042": "0042", "A.0": "A.0"}),
        (
            values.is_link,
            {"HTTPS://a.example/x": True, "javascript:alert(1)": False, "http://": False, "http://[": False},
        ),
        (
            values.language_code,
            {"Greek": "el", "gre": "el", "Αγγλικά": "en", "Chuukese": "chk", "EN": "en", "Elvish": None},
        ),
    ],
)
def test_cells_are_read_as_people_write_them(parser, cases):
    assert {text: parser(text) for text in cases} == cases


@pytest.mark.parametrize(
    ("parser", "text"),
    [(values.integer, text) for text in ("12.5", "1.000", "9" * 30, "²", "ten")]
    + [(values.cents, text) for text in ("1.234", "-3", "1,234,50", "9" * 12, "€")]
    + [(values.year, "1979-1983"), (values.yes_no, "maybe")],
)
def test_a_cell_that_is_unclear_is_not_guessed(parser, text):
    with pytest.raises(ValueError):
        parser(text)


def dates(*cells, **options):
    return [values.date_parser("Born", cells, **options)(cell) for cell in cells]


@pytest.mark.parametrize(
    "cell",
    [
        "1981-03-04",
        "1981-03-04 00:00:00",
        "1981/3/4",
        "19810304",
        "04.03.1981",
        "29649",
        "29649.0",
        "4-Mar-81",
        "March 4th, 1981",
        "4 Μαρτίου 1981",
    ],
)
def test_every_way_to_write_a_date(cell):
    assert dates(cell) == [date(1981, 3, 4)]


def test_one_cell_settles_the_order_of_its_column():
    assert dates("04/03/1981", "29/02/2000")[0] == date(1981, 3, 4)
    assert dates("04/03/1981", "02/29/2000", order="dmy")[0] == date(1981, 4, 3)


def test_a_column_that_does_not_show_its_order_is_asked_about():
    with pytest.raises(Question, match=r"Born.*04/03/1981") as asked:
        dates("04/03/1981", "05/05/2000")
    assert (asked.value.option, asked.value.choices) == ("date_order", {"dmy": "1981-03-04", "mdy": "1981-04-03"})
    assert dates("04/03/1981", order="mdy") == [date(1981, 4, 3)]


def test_a_column_with_both_orders_is_asked_about():
    with pytest.raises(Question):
        dates("25/03/1981", "03/25/1981")


def test_no_one_is_born_in_the_future():
    assert dates("25/03/49", past=True) == [date(1949, 3, 25)]


@pytest.mark.parametrize("cell", ["31/02/2000", "1981", "soon", "0001-13-01"])
def test_what_is_no_date_is_an_error(cell):
    with pytest.raises(ValueError):
        dates(cell)


def test_a_date_of_zeros_is_blank():
    assert dates("0000-00-00", "", "N/A") == [None] * 3

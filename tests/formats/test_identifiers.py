import pytest

from skoufas_web.formats.values.identifiers import dewey_class, isbn13, standard_number
from skoufas_web.search.filing import shelf_key


@pytest.mark.parametrize("text", ["0-7407-4847-5", "9780740748479", "ISBN 978-0-7407-4847-9", "isbn-10: 0740748475"])
def test_both_lengths_of_an_isbn_give_the_same_thirteen_digits(text):
    assert isbn13(text) == "9780740748479"


@pytest.mark.parametrize("text", ["", "hello", "0317-8471", "4006381333931", "12345", "٠٧٤٠٧٤٨٤٧٥"])
def test_what_is_no_isbn_gives_nothing(text):
    assert isbn13(text) == ""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0-8044-2957-Χ", ("isbn", "080442957X", True)),  # a Greek chi
        ("0-8044-2957-1", ("isbn", "0804429571", False)),
        ("9780740748470", ("isbn", "9780740748470", False)),
        ("0317-8471", ("issn", "03178471", True)),
        ("0317-8472", ("issn", "03178472", False)),
        ("4006381333931", ("ean", "4006381333931", True)),
        ("978074074847", None),
    ],
)
def test_a_standard_number_is_told_by_its_length_and_checked(text, expected):
    assert standard_number(text) == expected


@pytest.mark.parametrize(
    ("call_number", "dewey"),
    [
        ("938.493 ΑΒΓ", "938.493"),
        ("050ΠΕΡ", "050"),
        ("889,21 Α", "889.21"),
        ("PR6005 .O4", ""),
        ("12345", ""),
        ("", ""),
    ],
)
def test_the_dewey_class_is_the_number_at_the_start(call_number, dewey):
    assert dewey_class(call_number) == dewey


def test_shelf_order_reads_dewey_numbers_as_decimals_and_puts_others_last():
    shelf = ["050 ΩΜΕ", "938 ΑΛΦ", "938 ΩΜΕ", "938.09 ΒΗΤ", "938.493ΑΛΦ", "938.5 ΑΛΦ", "B 9", "B 10"]
    assert sorted(shelf[1::2] + shelf[::2], key=shelf_key) == shelf

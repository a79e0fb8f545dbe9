import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skoufas_web.formats.records import Name
from skoufas_web.formats.values.names import parse_inverted, parse_name, written


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Stone, Mary Ann", Name("Stone", "Mary", "Ann")),
        ("ΛΥΡΑΣ,ΝΙΚΟΣ,Π.", Name("ΛΥΡΑΣ", "ΝΙΚΟΣ", "Π.")),
        ("  Mary   Ann Stone ", Name("Stone", "Mary", "Ann")),
        ("Pieter van der Meer", Name("van der Meer", "Pieter")),
        ("John Reed, Jr.", Name("Reed", "John", "Jr.")),
        ("Όμηρος", Name("Όμηρος")),
        ("Running Deer,", Name("Running Deer")),
        ("Press, Frank", Name("Press", "Frank")),
        ("Island Department of Education", Name("Island Department of Education", organisation=True)),
        ("University of the Reef, North", Name("University of the Reef, North", organisation=True)),
        ("Ίδρυμα Μελετών", Name("Ίδρυμα Μελετών", organisation=True)),
        ("", Name("")),
    ],
)
def test_a_name_is_read_in_either_order(text, name):
    assert parse_name(text) == name


def test_an_inverted_name_with_no_comma_keeps_its_order():
    assert parse_inverted("Running Deer") == Name("Running Deer")


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from(["Anna", "van", "Jr.", "School", "Λύρας", "K.", ",", " ", " "]), max_size=8))
def test_a_written_name_reads_back_the_same(pieces):
    for name in (parse_name("".join(pieces)), parse_inverted("".join(pieces))):
        assert str(parse_name(written(name))) == str(name)

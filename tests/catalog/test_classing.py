"""Suggested call numbers, topics and entry numbers."""

from dataclasses import replace

import pytest

from skoufas_web.formats.records import CopyData, HeadingData
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing import author_marks, classing, entry_numbers
from tests import make


def test_suggestions_come_from_like_books_and_follow_the_catalog(staff):
    assert classing.suggest("Bees") == ([], [], [])
    bees = make.record("Keeping bees", "Holt, Mara", call_number="638.1 HOL", headings=[HeadingData("topic", "Honey")])
    make.record("Sea poems", "Vane, Ida", call_number="821 VAN")
    advice = classing.suggest("Bees in winter", ["Émile Zola"])
    assert (advice.call_numbers[0], advice.topics, advice.books[0].id) == ("638.1 ZOL", ["Honey"], bees.id)
    assert 'value="638.1 ZOL"' in staff.get("/cataloguing/advice?title=Bees&credits-name=Zola").text

    catalog.update({bees.id: replace(catalog.load([bees.id])[bees.id], call_number="595.79 HOL")})
    assert classing.suggest("Bees", ["Zola"]).call_numbers[0] == "595.79 ZOL"
    assert classing.suggest("Bees", ["Zola"], dewey="595.799").call_numbers[0] == "595.79 ZOL"
    assert classing.suggest("Bees", ["Zola"], dewey="638").call_numbers[:2] == ["638 ZOL", "595.79 ZOL"]
    catalog.delete([bees.id])
    assert "595.79 ZOL" not in classing.suggest("Bees", ["Zola"]).call_numbers


@pytest.mark.parametrize(
    ("holt", "vane", "new"),
    [(" HOL", " VAN", " ΕΛΥ"), ("/Ho", "/Va", "/Ελ"), ("", "", ""), (" H758", " V252", "")],
)
def test_the_author_mark_follows_the_librarys_habit(app, holt, vane, new):
    make.record("A", "Holt, Mara", call_number=f"823.9{holt}"), make.record("B", "Vane, Ida", call_number=f"821{vane}")
    assert author_marks.mark_for("C", "Ελύτης, Οδυσσέας") == new
    assert author_marks.mark_for("C", "Holt, Mara") == holt


def test_a_book_with_no_author_gets_the_librarys_sign_or_its_titles_letters(app):
    make.record("The Atlas", call_number="912 ATL")
    assert author_marks.mark_for("The Seas", "") == " SEA"
    make.record("One", call_number="030 Χ.Σ"), make.record("Two", call_number="050 Χ.Σ")
    assert author_marks.mark_for("The Seas", "") == " Χ.Σ"


def test_the_next_entry_number_passes_over_slips_and_taken_numbers(app):
    assert entry_numbers.next_free() == ""
    make.record(copies=[CopyData(entry_number=str(one)) for one in (97, 98, 99, 100, 101, 99100, "2019-15", "B7")])
    assert (entry_numbers.next_free(), entry_numbers.next_free("99"), entry_numbers.next_free("5")) == (
        "102",
        "102",
        "5",
    )

import pytest

from skoufas_web.services.desk import scanning
from skoufas_web.services.holdings import in_hand
from skoufas_web.services.review import corrections
from skoufas_web.services.review.entry_numbers import claimants
from tests.review.library import entry_numbers, found, import_rows


@pytest.fixture
def award(staff, tmp_path):
    """Three books claim 500. `award(owner, *numbers)` posts the form, with a number for each of the three."""
    import_rows(tmp_path, {"A05": "500"}, {"A05": "500"}, {"A05": "500"}, {"A05": "600"})
    ids = [copy.id for copy in claimants("500")]

    def post(owner, *numbers):
        typed = {f"number-{id_}": number for id_, number in zip(ids, numbers, strict=False)}
        path = f"/review/findings/{found('duplicate_entry_number')[0].id}"
        return staff.submit(path, {"action": "award", "owner": ids[owner], **typed})

    return post


def test_the_claimants_stand_side_by_side(staff, award):
    page = staff.get(f"/review/findings/{found('duplicate_entry_number')[0].id}").text
    assert [f"ΒΙΒΛΙΟ {number}</a>" in page for number in (1, 2, 3, 4)] == [True, True, True, False]


def test_one_gets_the_number_and_every_book_keeps_its_copy(award):
    award(1, "0501", "ignored", "")
    assert entry_numbers() == [["501"], ["500"], [""], ["600"]]
    assert [copy.entry_disputed for copy in claimants("500") + claimants("501")] == [False, False]
    assert {one.state for one in found("duplicate_entry_number")} == {"fixed"}
    assert corrections.listed() == []


@pytest.mark.parametrize(
    ("numbers", "reason"),
    [
        (["", "600", ""], "600 belongs to “ΒΙΒΛΙΟ 4”"),
        (["", "700", "700"], "700 belongs to “ΒΙΒΛΙΟ 2”"),
        (["", "", "500"], "500 belongs to"),
        (["", "1 2", ""], "A copy has one entry number."),
        (["", "701"], "The claims to this number have changed."),
    ],
)
def test_no_new_dispute_is_made(award, numbers, reason):
    assert reason in award(0, *numbers).text
    assert entry_numbers() == [["500"], ["500"], ["500"], ["600"]]


def test_no_copy_is_chosen_until_staff_choose_it(staff, award):
    path = f"/review/findings/{found('duplicate_entry_number')[0].id}"
    assert " checked" not in staff.get(path).text
    blank = {f"number-{copy.id}": "" for copy in claimants("500")}
    assert "Choose the copy that has this number." in staff.submit(path, {"action": "award", **blank}).text
    assert entry_numbers() == [["500"], ["500"], ["500"], ["600"]]


def test_the_choice_is_undone_for_the_books_that_are_not_yet_renumbered(staff, award):
    first, second, third = claimants("500")
    path = f"/review/findings/{found('duplicate_entry_number')[0].id}"
    award(1, "501", "", "")
    assert "Undo the choice for 500" in staff.get("/review").text
    staff.submit(path, {"action": "undo"})
    assert [(copy, copy.entry_disputed) for copy in claimants("500")] == [(first, False), (second, True), (third, True)]
    assert {one.state for one in found("duplicate_entry_number")} == {"open"}

    award(1, "501", "", "")
    staff.submit(f"/review/in-hand/{first.id}/renumbered")
    staff.submit(path, {"action": "undo"})
    assert entry_numbers() == [["501"], ["500"], ["500"], ["600"]]
    assert "No book is left" in staff.submit(path, {"action": "undo"}).text


def test_the_desk_asks_about_the_number_until_the_books_are_renumbered(award):
    first, second, third = claimants("500")
    award(1, "501", "", "")
    assert [choice.thing for choice in scanning.scan(scanning.Scan("500")).choices] == [first, second, third]
    for copy in (first, third):
        in_hand.renumbered(copy.id)
    assert scanning.scan(scanning.Scan("500")).copy == second

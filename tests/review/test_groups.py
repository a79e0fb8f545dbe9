import re

import pytest
from playwright.sync_api import expect

from skoufas_web.formats.records import HeadingData
from skoufas_web.models.database import db
from skoufas_web.services.review import corrections, groups, merges
from skoufas_web.services.review.likeness.groups import gather
from skoufas_web.services.review.likeness.words import Pair
from tests import make
from tests.review.library import authors, every_export, import_rows, merge

VENEZIS = ["ΒΕΝΕΖΗΣ, ΗΛΙΑΣ", "ΒΕΝΕΖΗ, ΗΛΙΑ", "ΒΕΝΕΖΗΣ, Η."]


def written_by(*names):
    for name in names:
        make.record(author=name)


def listed(subject="person"):
    shown = groups.shown([(subject, group) for group in groups.likely(subject)])
    return [[one.name for one in group.members] for group in shown]


def send(staff, spelling=None, ticked=(1, 2, 3), **more):
    """Posts the group of the first three people."""
    name = "person-1-2-3"
    form = {"group": name, f"same-{name}": list(ticked), f"spelling-{name}": spelling or VENEZIS[0], **more}
    return staff.submit("/review/groups/person", form, follow_redirects=True).text


def test_groups_that_touch_the_most_books_come_first(app):
    written_by(*VENEZIS, *["ΜΑΡΗΣ, ΝΙΚΟΣ"] * 3, "ΜΑΡΗΣ, Ν.", "ΔΟΥΚΑΣ, ΠΕΤΡΟΣ")
    assert listed() == [["ΜΑΡΗΣ, ΝΙΚΟΣ", "ΜΑΡΗΣ, Ν."], VENEZIS]


def test_nothing_is_chained_through_an_initial_however_many_books_it_has():
    pairs = [Pair(1, 3, "initials", 60), Pair(2, 3, "initials", 60), Pair(3, 4, "letters", 100)]
    assert [group.ids for group in gather(pairs, {3: 50}, set())] == [[1, 3]]
    two_initialled = [Pair(1, 2, "initials", 60), Pair(1, 3, "initials", 60)]  # Petros, with P. A. and with P. B.
    assert [group.ids for group in gather(two_initialled, {}, set())] == [[1, 2]]


def test_two_that_were_told_apart_are_never_in_one_group():
    pairs = [Pair(1, 2, "slip", 70), Pair(1, 3, "slip", 70)]
    assert [group.ids for group in gather(pairs, {}, {frozenset((2, 3))})] == [[1, 2]]


def test_a_typed_spelling_is_kept_for_later_imports_and_the_page_is_undone_whole(staff, tmp_path):
    written_by(*VENEZIS)
    before = every_export()
    assert "2 duplicates are merged." in send(staff, " Βενέζης,  Ηλίας")
    assert authors() == [["Βενέζης, Ηλίας"]] * 3
    undo = f"/review/merges/{merges.latest('person').id}/undo"
    assert "3 merges are undone." in staff.submit(undo, {"whole": "y"}, follow_redirects=True).text
    assert (every_export(), corrections.listed(), listed()) == (before, [], [VENEZIS])
    send(staff, "Βενέζης, Ηλίας")
    import_rows(tmp_path, {"A01": "ΒΕΝΕΖΗ,ΗΛΙΑ"})
    assert authors()[3] == ["Βενέζης, Ηλίας"]


@pytest.mark.parametrize(
    ("form", "names", "left"),
    [
        ({"ticked": [1, 2]}, [0, 0, 2], []),
        ({"ticked": [2, 3]}, [0, 1, 1], []),
        ({"ticked": []}, [0, 1, 2], []),
        ({"spelling": VENEZIS[1]}, [1, 1, 1], []),
        ({"spelling": "Mellos, Ilias"}, [3, 3, 3], []),
        ({"later": "person-1-2-3"}, [0, 1, 2], [VENEZIS]),
    ],
)
def test_what_the_ticks_and_the_box_decide(staff, form, names, left):
    written_by(*(every := [*VENEZIS, "Mellos, Ilias"]))
    send(staff, **form)
    assert (authors()[:3], listed()) == ([[every[at]] for at in names], left)


@pytest.mark.parametrize(("spelling", "why"), [(", -", "cannot be a name"), ("βενεζης,η.", "is not ticked")])
def test_a_refused_page_changes_nothing_and_keeps_what_was_typed(staff, spelling, why):
    written_by(*VENEZIS)
    page = send(staff, spelling, ticked=[1, 2])
    assert why in page and f'value="{spelling}"' in page and re.findall(r'"(\d)" checked', page) == ["1", "2"]
    assert listed() == [VENEZIS]


def test_a_group_that_has_changed_since_is_left_and_said(staff):
    written_by(*VENEZIS)
    merge("person", VENEZIS[0], VENEZIS[1])
    assert "Groups that had changed" in send(staff)
    assert authors()[2] == [VENEZIS[2]]


def test_records_are_merged_into_the_first_and_volumes_start_unticked(staff):
    for title, isbn in [("Rivers, volume 1", "0306406152"), ("Rivers, volume 2", "0306406152")] + [
        ("The Bridge", "0740748475")
    ] * 3:
        make.record(title, isbn=isbn)
    page = staff.get("/review/groups/record").text
    assert re.findall(r'"(\d)" checked', page) == ["3", "4", "5", "1"]
    staff.submit("/review/groups/record", {"group": "record-3-4-5", "same-record-3-4-5": [3, 4, 5]})
    assert (len(authors()), listed("record")) == (3, [["Rivers, volume 1", "Rivers, volume 2"]])
    assert merges.undo_round(db.session.scalar(merges.history())) == 2
    assert len(authors()) == 5


def test_the_safest_of_all_subjects_are_accepted_in_one_step(staff, open_page):
    written_by("MAKPH, MAPIA", "Μακρή, Μαρία", *VENEZIS)
    for kind, names in {"publisher": ["EΣTIA", "EΣTIA", "ΕΣΤΙΑ"], "topic": ["C", "C++", "1-2", "12"]}.items():
        for name in names:
            make.record(headings=[HeadingData(kind, name)])
    page = open_page(staff)
    page.goto("/review/groups")
    boxes = page.get_by_role("textbox", name="The spelling to keep")
    assert [box.input_value() for box in boxes.all()] == ["Μακρή, Μαρία", "ΕΣΤΙΑ"]
    boxes.last.fill("Εστία")
    boxes.last.press("Enter")
    page.get_by_role("button", name="Merge the ticked in 2 groups").click()
    expect(page.get_by_role("status")).to_have_text("2 duplicates are merged.")
    db.session.rollback()
    assert (groups.safest(), listed()) == ([], [VENEZIS])
    assert authors()[:2] == [["Μακρή, Μαρία"]] * 2
    assert [corrections.corrector().values_for("publisher", name) for name in ("EΣTIA", "ΕΣΤΙΑ")] == [["Εστία"]] * 2

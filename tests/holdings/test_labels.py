import html
import re

import pytest

from skoufas_web.formats.records import CopyData
from skoufas_web.services.holdings import labels
from skoufas_web.services.holdings.shelf_order import Stretch
from tests import make
from tests.support import counting_queries


def titles(kind="barcode", **selection):
    return [label.title for label in labels.chosen(labels.Selection(kind, **selection))]


def confirm(staff, page):
    action = html.unescape(re.search(r'action="(/labels/printed.*?)"', page)[1])
    return staff.submit(action, {"ids": re.search(r'name="ids" value="(.*?)"', page)[1]}, follow_redirects=True).text


def test_labels_come_by_place_and_then_by_call_number(app):
    make.record("none")
    make.record("fourth", call_number="889.3 A")
    make.record("third", call_number="999", copies=[CopyData(call_number="889.21 Z")])
    make.copy("second", rack=1, shelf=10, place=1)
    make.copy("first", rack=1, shelf=2, place=5)
    make.copy("gone", status="DISCARD")
    assert titles() == ["first", "second", "third", "fourth", "none"]
    assert titles("spine") == titles(stretch=Stretch.typed(None, "880", "889")) == ["third", "fourth"]
    assert titles(stretch=Stretch.typed(None, "889,30", "899")) == ["fourth"]
    assert titles(stretch=Stretch(rack=1)) == ["first", "second"]


def test_codes_choose_copies_however_they_are_separated(app):
    first, _, _ = make.copy("a"), make.copy("b", entry_number="12"), make.copy("c", old_barcode="X 9")
    make.copy("d")
    assert titles(codes=f"12 {first.barcode}\nX 9,12") == ["a", "b", "c"]


def test_only_what_was_shown_and_confirmed_counts_as_printed(staff):
    make.record("shown", call_number="100")
    page = staff.get("/labels").text
    make.record("later", call_number="200")
    assert titles(unprinted=True) == ["shown", "later"]
    confirm(staff, page)
    assert titles(unprinted=True) == ["later"]
    assert titles("spine", unprinted=True) == ["shown", "later"]


@pytest.mark.parametrize("query", ["unprinted=y", "record={id}"])
def test_the_next_run_starts_on_a_new_sheet_where_the_last_one_ended(staff, query):
    record = make.record(copies=200)
    first = staff.get(f"/labels?start=21&{query.format(id=record.id)}").text
    second = confirm(staff, first)
    numbers = [re.findall(r'class="number">(.*?)<', page) for page in (first, second)]
    assert [len(run) for run in numbers] == [190, 10] and len({*numbers[0], *numbers[1]}) == 200
    assert "label used" not in second


def test_the_patron_page_leads_to_that_card_alone(staff):
    patron, _ = make.patron("Chosen"), make.patron("Another")
    link = re.search(r'href="(.*?)">Print the card', staff.get(f"/patrons/{patron.id}").text)[1]
    page = staff.get(html.unescape(link)).text
    assert "Chosen" in page and "Another" not in page
    confirm(staff, page)
    assert [card.last_name for card in labels.chosen(labels.Selection("card", unprinted=True))] == ["Another"]


@pytest.mark.parametrize(
    ("query", "why"),
    [
        ("start=22", "positions 1 to 21"),
        ("dewey_from=8x", "such as 020"),
        ("dewey_from=900&dewey_to=800", "ends before it starts"),
        ("codes=77", "not found: 77"),
        ("sheet=5167", "Not a valid choice"),
    ],
)
def test_a_bad_choice_is_explained(staff, query, why):
    assert why in staff.get(f"/labels?{query}").text


def test_more_labels_take_no_more_queries(staff):
    counts = []
    for _ in range(2):
        make.record(copies=5)
        staff.get("/labels")
        with counting_queries() as queries:
            staff.get("/labels")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_both_kinds_print_in_one_round_and_the_next_starts_where_it_ended(staff):
    chosen = [make.copy("a", call_number="100 ABC", volume="v. 2"), make.copy("b")]
    make.copy("c", call_number="300")
    page = staff.get(f"/labels?kind=both&sheet=L7160&start=20&copy_ids={chosen[0].id}+{chosen[1].id}")
    assert re.findall(r'<div class="label( spine|)"', page.text) == ["", " spine", ""]
    assert "<b>v. 2</b>" in page.text and "<b>100 ABC v. 2</b>" in page.text
    action = html.unescape(re.search(r'action="(/labels/printed.*?)"', page.text)[1])
    staff.submit(action, dict(re.findall(r'name="(ids|spine_ids|last)" value="(.*?)"', page.text)))
    assert titles(unprinted=True) == titles("spine", unprinted=True) == ["c"]
    for kind, used in (("both", 1), ("barcode", 1), ("spine", 0)):  # spine labels are on a sheet of their own
        assert staff.get(f"/labels?kind={kind}").text.count("label used") == used

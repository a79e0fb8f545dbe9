from collections import Counter

import time_machine

from skoufas_web.formats.records import BookData, CopyData, HeadingData
from skoufas_web.search import holdings
from skoufas_web.search.query import Query, search
from skoufas_web.services import catalog
from skoufas_web.services.circulation import holds, loans
from tests import make
from tests.searching import link, listed, titles


def test_each_link_narrows_to_as_many_records_as_it_says(visitor):
    named = {"topic": "Birds & bees", "collection": "Readers", "genre": "Fable", "level": "Grade 2", "island": "Weno"}
    headings = [*(HeadingData(*pair) for pair in named.items()), HeadingData("language", "de")]
    wanted = make.record("Island tales", year=1974, call_number="598.2", headings=headings)
    make.record("Other tales", year=2003, call_number="823", copies=0)
    page = visitor.get("/catalog?q=tales")
    for label in ["Birds &amp; bees", "Readers", "Fable", "Grade 2", "Weno", "German", "1970–1979", "500 Nature"]:
        assert f"<span>{label}" in page.text
        narrowed = visitor.get(link(page, label))
        assert listed(narrowed) == [wanted.id], label
        assert link(narrowed, label) == "/catalog?q=tales"
    assert listed(visitor.get(link(page, "On the shelf now"))) == [wanted.id]


def test_filters_add_up_and_ignore_case(app):
    sea, birds = HeadingData("topic", "Sea"), HeadingData("topic", "Birds")
    make.record("Gulls", headings=[sea, birds], year=1990)
    make.record("Crabs", headings=[sea], year=2000)
    assert titles(named=[("topic", "SEA"), ("topic", "birds")]) == ["Gulls"]
    assert titles(named=[("topic", "sea")], first_year=1991) == ["Crabs"]
    assert titles(last_year=1990) == ["Gulls"]
    assert titles(named=[("topic", "no such topic")]) == []


def test_a_class_offers_the_classes_under_it(app):
    for number in ("889.21", "889.1", "883", "823", "Fiction"):
        make.record(number, call_number=number)
    assert search(Query(dewey="88")).facets["class"] == [("889", 2), ("883", 1)]
    assert titles(dewey="8892") == ["889.21"]


def test_counts_are_exact_in_a_large_result(app):
    topics = [f"Topic {n % 7 % 4}" for n in range(900)]
    catalog.create([BookData(title="Common", headings=[HeadingData("topic", topic)]) for topic in topics])
    make.record("Rare", headings=[HeadingData("topic", "Topic 0")])
    assert dict(search(Query("common")).facets["topic"]) == Counter(topics)


def test_availability_follows_the_desk_at_once(staff):
    copy, reader = make.copy("Wanted"), make.patron()
    assert titles(available=True) == ["Wanted"]
    loans.lend(copy, reader)
    assert (titles(available=True), search(Query()).available) == ([], 0)
    hold = holds.place(make.patron("Next"), copy.record)
    loans.take_back(copy)
    assert titles(available=True) == []
    holds.cancel(hold)
    assert titles(available=True) == ["Wanted"]


def test_a_new_copy_makes_a_record_available(app):
    record = make.record("Ordered", copies=0)
    assert titles(available=True) == []
    catalog.add_copies(record.id, [CopyData()])
    assert titles(available=True) == ["Ordered"]


def test_a_deleted_copy_is_noticed_within_a_minute(app):
    with time_machine.travel(1_800_000_000, tick=False) as clock:
        gone, _ = make.copy("Gone"), make.copy("Kept")
        assert titles(available=True) == ["Kept", "Gone"]
        catalog.delete_copies([gone.id])
        clock.shift(holdings.TRUSTED_SECONDS + 1)
        assert titles(available=True) == ["Kept"]


def test_no_class_is_missed_in_a_large_result(app):
    catalog.create([BookData(title="Common", call_number="510" if n == 403 else "823") for n in range(900)])
    assert search(Query("common")).facets["class"] == [("8", 899), ("5", 1)]

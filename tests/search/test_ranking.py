from skoufas_web.formats.records import BookData, HeadingData
from skoufas_web.search.query import PER_PAGE, Query, matching_ids, search
from skoufas_web.services import catalog
from tests import make
from tests.searching import titles


def test_exact_matches_come_before_starts_sounds_and_endings(app):
    for title in ("Α ΠΟΛΕΩΣ", "Β ΠΟΛΥ", "Γ ΠΟΛΗΤΙΚΑ"):
        make.record(title)
    make.record("Δ", notes="ΠΟΛΗ")
    assert titles("πόλη") == ["Δ", "Γ ΠΟΛΗΤΙΚΑ", "Β ΠΟΛΥ", "Α ΠΟΛΕΩΣ"]


def test_a_word_counts_most_in_the_author_then_the_title_then_a_topic(app):
    make.record("A", notes="Given by Stone")
    make.record("B", headings=[HeadingData("topic", "Stone")])
    make.record("C stone")
    make.record("D", "Stone, Ada")
    assert titles("stone") == ["D", "C stone", "B", "A"]


def test_a_whole_title_comes_first_and_then_titles_that_start_with_it(app):
    for title in ("A road to the sea", "The sea, again", "The sea!", "The sea"):
        make.record(title)
    assert titles("the sea") == ["The sea", "The sea!", "The sea, again", "A road to the sea"]
    assert titles("The sea!")[0] == "The sea!"


def test_a_whole_title_in_greeklish_comes_first(app):
    make.record("ΑΛΛΗ ΘΑΛΑΣΣΑ")
    make.record("ΘΑΛΑΣΣΑ")
    assert titles("thalassa") == ["ΘΑΛΑΣΣΑ", "ΑΛΛΗ ΘΑΛΑΣΣΑ"]


def test_a_small_word_ranks_but_does_not_exclude(app):
    make.record("Autumn tales")
    make.record("Tales of autumn")
    assert titles("autumn of") == ["Tales of autumn", "Autumn tales"]


def test_each_sort_has_its_order_and_blanks_come_last(app):
    make.record("B", "Young, A", year=1990, call_number="510.2 YOU")
    make.record("C", "Adams, Z", year=2001, call_number="510.12 ADA")
    make.record("A")
    assert titles(sort="title") == ["A", "B", "C"]
    assert titles(sort="author") == titles(sort="year") == titles(sort="call_number") == ["C", "B", "A"]
    assert titles() == ["A", "C", "B"]


def test_greek_titles_come_first_for_a_greek_reader(app):
    greek, latin, year = make.record("Ωδή"), make.record("Anthem"), make.record("1984")
    assert search(Query(sort="title"), "el").ids == [year.id, greek.id, latin.id]
    assert search(Query(sort="title"), "en").ids == [year.id, latin.id, greek.id]


def test_the_pages_of_a_large_result_hold_each_record_once_in_the_order_of_the_export(app):
    ids = catalog.create([BookData(title=f"{'Rivers' if n % 3 else 'Riverside'} {n * 7 % 250}") for n in range(250)])
    pages = [search(Query("rivers", page=page)).ids for page in range(1, 14)]
    assert {len(page) for page in pages[:-1]} == {PER_PAGE}
    assert [one for page in pages for one in page] == list(matching_ids({"q": "rivers"}))
    assert sorted(matching_ids({"q": "rivers"})) == ids
    assert search(Query("rivers", page=999)).ids == pages[-1]


def test_among_equal_matches_a_short_title_comes_before_a_long_one(app):
    long = "An account of the many wars, plagues and famines of Epirus"
    make.record(long)
    make.record("Songs of Epirus")
    assert titles("epirus") == ["Songs of Epirus", long]

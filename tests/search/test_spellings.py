import pytest

from skoufas_web.search.query import Query, search
from tests import make
from tests.searching import titles

HIS = {"ΑΝΑΦΟΡΑ ΣΤΟΝ ΓΚΡΕΚΟ", "Ο ΦΤΩΧΟΥΛΗΣ ΤΟΥ ΘΕΟΥ"}


@pytest.fixture
def shelf(app):
    for title in sorted(HIS):
        make.record(title, "ΚΑΖΑΝΤΖΑΚΗΣ, ΝΙΚΟΣ")
    make.record("ΘΕΑΤΡΟ ΤΗΣ ΨΥΧΗΣ", "ΞΕΝΟΠΟΥΛΟΣ, ΓΡΗΓΟΡΙΟΣ")
    make.record("Les Misérables", "Hugo, Victor")
    make.record("ΟΙ Η.Π.Α. ΣΗΜΕΡΑ")


def test_an_author_is_found_however_the_name_is_typed(shelf):
    for typed in [
        "Καζαντζάκης", "Καζαντζάκη", "καζαντζ", "Καζαντζάκις", "kazantzakis", "KAZANTZAKHΣ", "KAZANTZAKH",
        "Καζαντζᾶκης", "kazantzakhs", "kazantz", "kazantzakhw", "kazantz;akhw", "καζατνζακης", "καζανζακης",
        "γαζαντζακης", "kazanzakis", "ο καζαντζακης", "του Νίκου Καζαντζάκη", "καζαντζακης χψ", "ν. καζαντζακης",
    ]:  # fmt: skip
        assert set(titles(typed)) == HIS, typed


def test_the_usual_kinds_of_greeklish_are_understood(shelf):
    for typed in ["theatro psychis", "8eatro psyxhs", "ueatro cyxhw", "theatro tis psihis", "3enopoulos", "xenopoylos"]:
        assert titles(typed) == ["ΘΕΑΤΡΟ ΤΗΣ ΨΥΧΗΣ"], typed


def test_a_latin_word_is_found_without_accents_and_in_the_greek_layout(shelf):
    assert titles("miserables") == titles("ηθγο") == titles("miserable") == ["Les Misérables"]


def test_initials_are_found_with_or_without_their_stops(shelf):
    assert titles("ΗΠΑ") == titles("η.π.α.") == ["ΟΙ Η.Π.Α. ΣΗΜΕΡΑ"]


def test_only_a_corrected_query_says_so(shelf):
    for typed in ("Καζαντζάκης", "καζαντζ", "ο Καζαντζάκης", "KAZANTZAKHΣ"):
        assert search(Query(typed)).corrected == ""
    assert search(Query("kazantzakis anafroa")).corrected == "καζαντζακης αναφορα"


def test_one_word_in_three_may_be_left_out_and_the_query_says_so(shelf):
    found = search(Query("καζαντζακης αναφορα βιβλιο"))
    assert (found.total, found.corrected) == (1, "καζαντζακης αναφορα")


def test_nonsense_finds_nothing(shelf):
    for typed in ("ξψζκφπθ", "qqzzxxjj", "ψψψξξξ ζζζκκκ", "καζαντζακης qqzzxxjj", "?!", "ο ξψζκφπθ"):
        assert titles(typed) == [], typed


def test_a_key_held_down_is_no_spelling_of_a_short_word(app):
    make.record("Τόμος ΚΖ")
    assert (titles("kz"), titles("qqqzzz")) == (["Τόμος ΚΖ"], [])


def test_operators_are_plain_text(shelf):
    for typed in ('"hugo"', "hugo*", "-hugo", "hugo & (victor)", "hugo:* | !victor", "%hugo_", "hugo'; --"):
        assert titles(typed) == ["Les Misérables"], typed


def test_every_spelling_finds_the_books_in_the_genitive_too_and_the_exact_ones_first(shelf):
    make.record("ΑΣΚΗΤΙΚΗ", "ΚΑΖΑΝΤΖΑΚΗ, ΝΙΚΟΥ")
    for typed in [
        "Καζαντζάκης", "Καζαντζάκη", "καζαντζ", "Καζαντζάκις", "kazantzakis", "KAZANTZAKHΣ",
        "καζατνζακης", "kazantsakis", "kazatnzakhs", "kazatnz;akhw",
    ]:  # fmt: skip
        assert set(titles(typed)) == HIS | {"ΑΣΚΗΤΙΚΗ"}, typed
    assert titles("Καζαντζάκης")[-1] == titles("Καζαντζάκη")[0] == "ΑΣΚΗΤΙΚΗ"


def test_a_slip_in_the_catalog_hides_neither_that_book_nor_the_others(shelf):
    make.record("ΑΣΚΗΤΙΚΗ", "ΚΑΖΑΝΖΑΚΗΣ, ΝΙΚΟΣ")
    assert titles("Καζαντζάκης") == [*sorted(HIS), "ΑΣΚΗΤΙΚΗ"]
    assert titles("kazanzakis") == ["ΑΣΚΗΤΙΚΗ", *sorted(HIS)]


def test_an_authors_whole_name_finds_the_books_under_an_initial_last(shelf):
    make.record("ΑΣΚΗΤΙΚΗ", "ΚΑΖΑΝΤΖΑΚΗ, Ν.")
    make.record("ΓΥΝΑΙΚΕΣ", "ΚΑΖΑΝΤΖΑΚΗ, Γ.")
    make.record("ΣΠΟΝΔΗ", "ΠΑΠΑΣ, ΝΙΚΟΣ Κ.")
    for typed in ("Νίκος Καζαντζάκης", "kazantzakis nikos", "Νίκου Καζαντζάκη"):
        assert titles(typed) == [*sorted(HIS), "ΑΣΚΗΤΙΚΗ"], typed


@pytest.mark.parametrize(
    ("title", "typings"),
    [
        ("ΕΥΡΩΠΑΙΚΗ ΠΟΙΗΣΗ", ["eyrvpa:ik;h", "eyrvpaWkh", "Eyrvpa;:ikh", "thw poihshs", "h poihsh"]),
        ("ΝΤΟΣΤΟΓΙΕΦΣΚΙ", ["dostoyevsky", "ntostogiefski"]),
        ("Jacques", ["ξαψ;θεσ"]),
        ("Żółć w Łodzi", ["zolc w lodzi", "ŻÓŁĆ"]),
        ("Işık İstanbul", ["isik istanbul", "IŞIK"]),
        ("Aelōn̄ in M̧ajeļ", ["aelon majel", "Aelōñ Ṃajeḷ"]),
        ("Waʼab", ["Waab", "wa'ab", "Wa’ab"]),
    ],
)
def test_a_title_is_found_from_any_keyboard(app, title, typings):
    make.record(title)
    assert [typed for typed in typings if titles(typed) != [title]] == []


def test_numbers_are_found_as_people_write_them(app):
    make.record("Sea", isbn="9780740748479", call_number="938.49 ΑΓΓ")
    assert titles("ISBN 0-7407-4847-5") == titles("isbn: 978 0 7407 4847 9") == titles("938,4") == ["Sea"]

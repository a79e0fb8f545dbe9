import pytest
from hypothesis import given
from hypothesis import strategies as st

from skoufas_web.search import bits
from skoufas_web.search.folding import SORT_KEY_LENGTH, fold, sort_key, sound_key, words


@pytest.mark.parametrize(
    ("typed", "folded"),
    [
        ("Καζαντζάκης", "καζαντζακησ"),
        ("Ὠιδὴ τῇ Ἑλλάδι", "ωιδη τη ελλαδι"),
        ("προΐστωρ", "προιστωρ"),
        ("KAZANTZAKHΣ", "καζαντζακησ"),
        ("ΗUGΟ", "hugo"),
        ("Łódź Straße Ærø İzmir", "lodz strasse aero izmir"),
        ("Ёлка", "елка"),
        ("soft\u00adhyphen", "softhyphen"),
    ],
)
def test_case_accents_and_look_alikes_fold_away(typed, folded):
    assert fold(typed) == folded


@pytest.mark.parametrize(
    "spellings",
    [
        "Ευαγγελία εβαγκελια evangelia Euaggelia",
        "ειρήνη ιρινι eirini irini",
        "Μπουμπουλίνα boumpoulina bouboulina",
        "Ξενόπουλος xenopoulos ksenopoylos",
        "Χατζής chatzis hatzis hadjis",
    ],
)
def test_spellings_of_one_sound_share_a_key(spellings):
    assert len(set(map(sound_key, spellings.split()))) == 1


def test_different_sounds_have_different_keys():
    assert len(set(map(sound_key, ["πόλη", "πύλη", "πάλη", "πουλί", "θήκη", "δίκη"]))) == 6


def test_a_dewey_number_is_one_word_and_each_ideograph_is_one():
    assert words("938.493ΑΓΓ, l'été 红楼梦") == ["938.493", "αγγ", "l", "ete", "红", "楼", "梦"]


def test_sort_keys_ignore_case_accents_and_punctuation():
    ordered = ["1821", "«Émile»", "ethics", "Άλφα", "ΑΛΦΑ ΒΗΤΑ", "αλφάβητο", "Ωδή"]
    assert sorted(set(ordered), key=sort_key) == ordered
    assert len(sort_key("word " * 500)) == SORT_KEY_LENGTH


@given(st.sets(st.integers(0, 299)))
def test_a_set_of_bits_keeps_its_members(numbers):
    packed = bits.pack(numbers, 300)
    assert bits.members(packed) == sorted(numbers)
    assert list(bits.among(list(range(299, -1, -1)), packed)) == sorted(numbers, reverse=True)
    assert set(bits.sample(packed, 10)) <= numbers

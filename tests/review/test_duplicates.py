import pytest

from skoufas_web.formats.records import CopyData, HeadingData
from skoufas_web.services.review import duplicates, subjects
from skoufas_web.services.review.likeness import headings, people
from tests import make
from tests.review.library import authors, merge


def people_pairs(*names):
    found = people.pairs({at: name.partition(", ")[::2] for at, name in enumerate(names)}, {})
    return [(names[pair.first], names[pair.second], pair.reason) for pair in found]


def proposed(subject):
    return [one[1:] for one in duplicates.with_names(subject, duplicates.likely(subject))]


@pytest.mark.parametrize(
    ("kept", "other", "reason"),
    [
        ("ΚΑΖΑΝΤΖΑΚΗΣ, ΝΙΚΟΣ", "ΚΑΖΑΝΤΖΑΚΗΣ, Ν", "initials"),
        ("ΒΕΝΕΖΗΣ, ΗΛΙΑΣ", "ΒΕΝΕΖΗ, ΗΛΙΑ", "ending"),
        ("ΛΑΜΠΡΟΣ, ΚΩΝΣΤΑΝΤΙΝΟΣ", "ΛΑΜΠΡΟΥ, ΚΩΝ/ΝΟΥ", "short"),
        ("ΛΑΜΠΡΟΣ, ΚΩΝΣΤΑΝΤΙΝΟΣ", "ΛΑΜΠΡΟΣ, ΚΩΝ/ΝΟΣ", "short"),
        ("ΚΑΡΥΔΗΣ, ΠΕΤΡΟΣ", "ΚΑΡΥΔΗ, ΠΕΤΡ.", "short"),
    ],
)
def test_the_fuller_name_in_the_nominative_is_the_one_to_keep(kept, other, reason):
    assert people_pairs(other, kept) == people_pairs(kept, other) == [(kept, other, reason)]


@pytest.mark.parametrize(
    ("one", "other", "reason"),
    [
        ("ΜΑΚΡΗ, ΜΑΡΙΑ", "MAKPH, MAPIA", "letters"),
        ("ΜΑΚΡΗ, ΜΑΡΙΑ", "Μακρή, Μαρία", "letters"),
        ("ΧΡΗΣΤΙΔΗΣ, ΜΙΧΑΗΛ", "ΧΡΙΣΤΙΔΗΣ, ΜΗΧΑΗΛ", "sound"),
        ("ΠΑΠΑΔΙΑΜΑΝΤΗΣ, ΑΛΕΞΑΝΔΡΟΣ", "ΠΑΠΑΔΙΑΜΝΑΤΗΣ, ΑΛΕΞΑΝΔΡΟΣ", "slip"),
        ("HEMINGWAY, ERNEST", "HEMINGWAY, ERNET", "slip"),
        ("KIPLING, RUDYARD", "RUDYARD, KIPLING", "order"),
        ("ΔΟΥΚΑΣ, ΓΕΩΡΓΙΟΣ", "ΔΟΥΚΑΣ, ΓΙΩΡΓΟΣ", "short"),
        ("ΔΟΥΚΑΣ, ΠΕΤΡΟΣ", "ΔΟΥΚΑΣ, ΠΕΤΡΟΣ Α.", "middle"),
    ],
)
def test_one_person_in_two_spellings(one, other, reason):
    assert [pair[2] for pair in people_pairs(one, other)] == [reason]


@pytest.mark.parametrize(
    "names",
    [
        ("ΛΑΜΠΡΟΥ, ΑΛΕΞΑΝΔΡΑ", "ΛΑΜΠΡΟΣ, ΑΛΕΞΑΝΔΡΟΣ"),
        ("ΔΟΥΚΑΣ, ΠΕΤΡΟΣ Α.", "ΔΟΥΚΑΣ, ΠΕΤΡΟΣ Β."),
        ("ΔΟΥΚΑΣ, Π.", "ΔΟΥΚΑΣ, ΠΕΤΡΟΣ", "ΔΟΥΚΑΣ, ΠΑΥΛΟΣ"),
        ("ΧΑΡΗΣ, ΠΕΤΡΟΣ", "ΠΕΤΡΟΥ, ΧΑΡΗΣ"),
        ("ΜΠΛΑΝΑ, ΗΛΙΑ", "ΒΛΑΧΟΥ, ΗΛΙΑ"),
        ("ΓΑΡΔΗ, ΚΑΤΕΡΙΝΑ", "ΓΑΡΔΗΣ, Κ."),
        ("Martin, Paul", "Martin, Paula"),
        ("Icart, Anne", "Wicart, A."),
        ("?", "-"),
    ],
)
def test_different_people_are_not_proposed(names):
    assert people_pairs(*names) == []


@pytest.mark.parametrize(
    ("one", "other", "reasons"),
    [
        ("ΕΣΤΙΑ", "EΣTIA", ["letters"]),
        ("ΚΑΣΤΑΝΙΩΤΗΣ", "ΕΚΔΟΣΕΙΣ ΚΑΣΤΑΝΙΩΤΗ", ["ending"]),
        ("ΛΑΪΚΗ ΤΕΧΝΗ", "ΤΕΧΝΗ ΛΑΙΚΗ", ["order"]),
        ("ΛΑΟΓΡΑΦΙΑ", "ΛΑΟΓΑΡΦΙΑ", ["slip"]),
        ("ΣΧΟΛΙΚΟ ΠΡΟΓΡΑΜΜΑ", "ΣΧΟΛΙΚΟ ΠΡΟΓΡ", ["short"]),
        ("ΓΑΛΛΙΚΟ ΒΙΒΛΙΟ", "ΑΓΓΛΙΚΟ ΒΙΒΛΙΟ", []),
        ("ΕΠΑΝΑΣΤΑΣΗ 1821", "ΕΠΑΝΑΣΤΑΣΗ 1822", []),
        ("Α ΠΑΓΚΟΣΜΙΟΣ ΠΟΛΕΜΟΣ", "Β ΠΑΓΚΟΣΜΙΟΣ ΠΟΛΕΜΟΣ", []),
    ],
)
def test_headings(one, other, reasons):
    assert [pair.reason for pair in headings.pairs({1: one, 2: other}, {})] == reasons


def test_an_isbn_in_either_length_is_proposed_and_volumes_come_last(app):
    make.record("Rivers, volume 1", isbn="9780306406157")
    make.record("Rivers, volume 2", isbn="0306406152")
    make.record("The Bridge", isbn="9780740748479")
    make.record("The bridge.", isbn="0740748475")
    assert [pair.reason for pair in duplicates.likely("record")] == ["isbn", "shared_isbn"]


def test_a_book_typed_twice_is_proposed_and_another_edition_is_not(app):
    make.record("Η ΛΙΜΝΗ ΤΩΝ ΚΥΚΝΩΝ", "ΜΑΡΗΣ, ΝΙΚΟΣ", year=1970, pages=120)
    make.record("Η ΛΙΜΝΗ ΤΩΝ ΚΥΝΚΩΝ", "ΜΑΡΗ, Ν.", year=1970, pages=120)
    make.record("Η ΛΙΜΝΗ ΤΩΝ ΚΥΚΝΩΝ", "ΜΑΡΗΣ, ΝΙΚΟΣ", year=1985, pages=120)
    for title in ("ΤΟ ΓΕΦΥΡΙ", "ΤΟ ΓΙΟΦΥΡΙ ΤΗΣ ΑΡΤΑΣ", "ΤΟ ΓΕΦΥΡΙ"):
        make.record(title, copies=[CopyData(entry_number="9")])
    assert [pair[:3] for pair in duplicates.likely("record")] == [(4, 6, "entry_number"), (1, 2, "edition")]


def test_the_queue_is_best_first_follows_the_catalog_and_merges_nothing(staff):
    for name in ("ΜΑΡΗΣ, ΝΙΚΟΣ", "ΜΑΡΗΣ, Ν.", "ΔΟΥΚΑΣ, ΗΛΙΑΣ"):
        make.record(author=name, headings=[HeadingData("publisher", name)])
    assert proposed("person") == [("ΜΑΡΗΣ, ΝΙΚΟΣ", "ΜΑΡΗΣ, Ν.")]
    make.record(author="ΔΟΥΚΑ, ΗΛΙΑ")
    assert proposed("person") == [("ΔΟΥΚΑΣ, ΗΛΙΑΣ", "ΔΟΥΚΑ, ΗΛΙΑ"), ("ΜΑΡΗΣ, ΝΙΚΟΣ", "ΜΑΡΗΣ, Ν.")]
    assert all(staff.get(f"/review/duplicates/{subject}?at=99").status_code == 200 for subject in subjects.SUBJECTS)
    assert len({names[0] for names in authors()}) == 4


def test_not_the_same_is_remembered_even_after_one_is_merged_into_a_third(staff):
    for name in ("ΜΑΡΗΣ, Ν.", "ΜΑΡΗ, ΝΙΚΟΥ", "ΜΑΡΗΣ, ΝΙΚΟΣ"):
        make.record(author=name)
    for _twice in range(2):
        staff.submit("/review/duplicates/person", {"first": 2, "second": 1, "keep": "both"})
    assert len(proposed("person")) == 2
    merge("person", "ΜΑΡΗΣ, ΝΙΚΟΣ", "ΜΑΡΗ, ΝΙΚΟΥ")
    assert proposed("person") == []


def test_any_two_can_be_compared_by_name(staff):
    make.record(author="ΒΕΡΝ, ΙΟΥΛΙΟΣ")
    make.record(author="VERNE, JULES")
    assert staff.get("/review/duplicates/person?one=verne,jules&other=ΒΕΡΝ, ΙΟΥΛΙΟΣ").text.count("Keep this one") == 2
    assert "The catalog does not have this." in staff.get("/review/duplicates/person?one=verne,jules&other=x").text

import pytest

from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import Name
from tests.formats.skoufas_rows import names, read_book, read_row

KNOWN = [
    {"A01": author}
    for author in (
        "ΛΥΡΑΣ,ΝΙΚΟΣ",
        "ΒΡΑΧΟΣ,ΝΙΚΟΣ",
        "ΚΥΜΗΣ,ΝΙΚΟΣ",
        "ΔΑΦΝΑ,ΕΛΕΝΗ",
        "ΜΥΡΤΗ,ΕΛΕΝΗ",
        "ΦΑΡΟΣ,ΑΛΚΗΣ",
        "ΡΟΔΗ,ΑΝΝΑ",
    )
]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("ΠΕΥΚΟΣ,ΠΕΤΡΟΣ Α", Name("ΠΕΥΚΟΣ", "ΠΕΤΡΟΣ", "Α.")),
        ("ΠΕΥΚΟΣ , Κ.Θ", Name("ΠΕΥΚΟΣ", "Κ.", "Θ.")),
        ("ΠΕΥΚΟΣ ΝΙΚΟΣ", Name("ΠΕΥΚΟΣ", "ΝΙΚΟΣ")),
        ("ΠΕΥΚΟΥ-ΔΑΦΝΑ,ΑΝΝΑ-ΜΑΡΙΑ", Name("ΠΕΥΚΟΥ-ΔΑΦΝΑ", "ΑΝΝΑ-ΜΑΡΙΑ")),
        ("ΒΡΑΧΟΥ,ΝΙΚΟΥ", Name("ΒΡΑΧΟΥ", "ΝΙΚΟΥ")),
        ("ΟΜΗΡΟΣ", Name("ΟΜΗΡΟΣ")),
        ("ΛΑΙΚΗ ΣΟΦΙΑ", Name("ΛΑΙΚΗ ΣΟΦΙΑ")),
        ("BERGER GERHARD                      GER", Name("BERGER", "GERHARD")),
        ("REED,ROGER", Name("REED", "ROGER")),
        ("ΣΥΛΛΟΓΟΣ ΦΙΛΩΝ ΤΟΥ ΒΟΥΝΟΥ", Name("ΣΥΛΛΟΓΟΣ ΦΙΛΩΝ ΤΟΥ ΒΟΥΝΟΥ", organisation=True)),
    ],
)
def test_an_author_keeps_the_words_as_typed(typed, name):
    row = read_row(*KNOWN, A01=typed)
    assert (row.data.names("author"), row.findings) == ([name], [])
    assert row.data.credits[0].as_typed == " ".join(typed.split())


@pytest.mark.parametrize("typed", ["Χ.Σ", "Χ. Σ.", "X.S", "ΧΣ", "Χ,Σ", "χ.Σ."])
def test_the_mark_for_no_author_has_many_spellings(typed):
    assert read_book(A01=typed).credits == []


@pytest.mark.parametrize(
    ("typed", "proposal"),
    [
        ("ΠΕΥΚΟΣ,ΝΙΚΟΣ-ΕΛΑΤΗ,ΑΝΝΑ", "ΠΕΥΚΟΣ, ΝΙΚΟΣ|ΕΛΑΤΗ, ΑΝΝΑ"),
        ("ΠΕΥΚΟΣ Ν., ΕΛΑΤΗ Α.", "ΠΕΥΚΟΣ, Ν.|ΕΛΑΤΗ, Α."),
        ("ΠΕΥΚΟΥ,ΑΝΝΑ & ΕΛΕΝΗ", "ΠΕΥΚΟΥ, ΑΝΝΑ|ΠΕΥΚΟΥ, ΕΛΕΝΗ"),
        ("ΝΙΚΟΣ ΠΕΥΚΟΣ", "ΠΕΥΚΟΣ, ΝΙΚΟΣ"),
        ("Ν.Κ. ΠΕΥΚΟΣ", "ΠΕΥΚΟΣ, Ν. Κ."),
        ("ΒERG,SVEN", "BERG, SVEN"),  # a Greek beta
        ("1234ΟΣ,ΝΙΚΟΣ", "ΒΡΑΧΟΣ, ΝΙΚΟΣ"),
        ("12345ΙΔΗΣ,ΠΕΤΡΟΣ", ""),
    ],
)
def test_an_odd_author_stays_as_typed_with_a_proposal(typed, proposal):
    row = read_row(*KNOWN, A01=typed)
    assert row.findings == [FindingData("odd_author", "author", typed, proposal)]
    assert [list(filter(str.isalnum, name)) for name in names(row.data, "author")] == [list(filter(str.isalnum, typed))]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("ΕΛΕΝΗ ΠΕΥΚΟΥ", ["ΠΕΥΚΟΥ, ΕΛΕΝΗ"]),
        ("ΠΕΥΚΟΥ ΕΛΕΝΗ", ["ΠΕΥΚΟΥ, ΕΛΕΝΗ"]),
        ("ΠΕΥΚΟΥ,ΕΛΕΝΗ", ["ΠΕΥΚΟΥ, ΕΛΕΝΗ"]),
        ("ΙΟΛΗ ΠΕΥΚΟΥ", ["ΠΕΥΚΟΥ, ΙΟΛΗ"]),
        ("Δ.Π.ΠΕΥΚΟΣ", ["ΠΕΥΚΟΣ, Δ. Π."]),
        ("ΠΕΥΚΟΣ Δ", ["ΠΕΥΚΟΣ, Δ."]),
        ("ΝΙΚΟΥ ΕΛΑΤΗ", ["ΕΛΑΤΗΣ, ΝΙΚΟΣ"]),
        ("ΝΙΚΟΥ ΒΡΑΧΟΥ", ["ΒΡΑΧΟΣ, ΝΙΚΟΣ"]),
        ("ΕΛΕΝΗΣ ΕΛΑΤΗ", ["ΕΛΑΤΗ, ΕΛΕΝΗ"]),
        ("ΑΛΚΗ ΕΛΑΤΗ", ["ΕΛΑΤΗ, ΑΛΚΗ"]),  # may be a woman
        ("Β.ΕΛΑΤΗ-Α.ΠΕΥΚΟΥ", ["ΕΛΑΤΗ, Β.", "ΠΕΥΚΟΥ, Α."]),
    ],
)
def test_translators_and_curators_are_read_in_either_order(typed, expected):
    row = read_row(*KNOWN, A06=typed, A16=typed)
    assert (names(row.data, "translator"), names(row.data, "curator"), row.findings) == (expected, expected, [])


@pytest.mark.parametrize(
    ("typed", "proposal"),
    [
        ("ΠΕΥΚΟΣ", ""),
        ("Σ.Π", ""),
        ("ΜΕΡΟΣ:ΤΑ ΔΥΟ", ""),
        ("ΕΛΑΤΗ-ΠΕΥΚΟΥ", "ΕΛΑΤΗ|ΠΕΥΚΟΥ"),
        ("ΕΛΕΝΗ ΑΣΤΡΟΦΙΝΟΠΟΥΛΟ", "ΑΣΤΡΟΦΙΝΟΠΟΥΛΟΥ, ΕΛΕΝΗ"),
        ("ΧΡΙΣΤΙΝΑ ΑΣΤΡΙΝΟΠΟΥΛ", "ΑΣΤΡΙΝΟΠΟΥΛΟΥ, ΧΡΙΣΤΙΝΑ"),
        ("ΓΕΩΡΓΙΟΣ ΑΣΤΡΙΝΟΠΟΥΛ", "ΑΣΤΡΙΝΟΠΟΥΛΟΣ, ΓΕΩΡΓΙΟΣ"),
    ],
)
def test_a_translator_who_is_not_a_whole_name_is_kept_with_a_finding(typed, proposal):
    row = read_row(*KNOWN, A06=typed)
    assert row.findings == [FindingData("doubtful_translator", "translator", typed, proposal)]
    assert [credit.as_typed for credit in row.data.credits] == [typed]


@pytest.mark.parametrize(
    ("note", "donors"),
    [
        ("ΔΩΡΕΑ ΝΙΚΟΥ ΕΛΑΤΗ", ["ΕΛΑΤΗΣ, ΝΙΚΟΣ"]),
        ("ΔΩΕΡΑ ΕΛΕΝΗΣ ΠΕΥΚΟΥ", ["ΠΕΥΚΟΥ, ΕΛΕΝΗ"]),
        ("ΔΩΡΕΑ ΚΩΝ/ΝΟΥ ΕΛΑΤΗ 2 ΑΝΤΙΤΥΠΑ", ["ΕΛΑΤΗΣ, ΚΩΝ/ΝΟΣ"]),
        ("ΔΩΡΕΑ Ι. ΠΕΥΚΟΣ - ΤΟΜΟΙ Α ΚΑΙ Β", ["ΠΕΥΚΟΣ, Ι."]),
        ("ΔΩΡΕΑ ΑΝΝΑΣ ΚΑΙ ΕΛΕΝΗΣ ΠΕΥΚΟΥ", ["ΠΕΥΚΟΥ, ΑΝΝΑ", "ΠΕΥΚΟΥ, ΕΛΕΝΗ"]),
        ("ΔΩΡΕΑ ΙΔΡΥΜΑ ΓΡΑΜΜΑΤΩΝ ΚΑΙ ΤΕΧΝΩΝ", ["ΙΔΡΥΜΑ ΓΡΑΜΜΑΤΩΝ ΚΑΙ ΤΕΧΝΩΝ"]),
        ("ΒΙΒΛΙΟΘΗΚΗ ΕΛΑΤΗ", ["ΒΙΒΛΙΟΘΗΚΗ ΕΛΑΤΗ"]),
        ("ΔΩΡΕΑ", []),
        ("ΤΑ ΔΩΡΑ ΤΗΣ ΘΕΟΔΩΡΑΣ", []),
    ],
)
def test_donors_are_found_in_the_notes(note, donors):
    assert names(read_book(*KNOWN, A17=note), "donor") == names(read_book(*KNOWN, A30=note), "donor") == donors

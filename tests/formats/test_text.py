import pytest

from skoufas_web.formats.reading import Question
from skoufas_web.formats.values.text import decode
from skoufas_web.messages import Refusal

GREEK = ["Νίκος Καζαντζάκης", "Άρτα, Ήπειρος", "ΠΑΠΑΔΟΠΟΥΛΟΥ,ΕΛΕΝΗ", "Η φόνισσα", "ΤΟ ΤΡΙΤΟ ΣΤΕΦΑΝΙ", "Αλεξίου;Δήμητρα"]
GREEK += ["Ελένη", "Άννα"]
WESTERN = [
    "Les Misérables", "Bibliothèque à Genève", "García Márquez, Cien años", "Søren Kierkegaard", "São João",
    "Müller, Größe", "science—level 2", "It’s “here”", "Être et fenêtre", "Città perché", "Œuvres du cœur",
    "Thérèse", "Anaïs", "Crème brûlée", "Così", "Forêt enchantée",
]  # fmt: skip
CENTRAL = [
    "Łódź, księżyc", "Stanisław Lem", "Karel Čapek", "Antonín Dvořák", "Ivo Andrić", "Gdańsk Świętokrzyska",
    "Příliš žluťoučký kůň", "Wiśniewska", "Miłość", "Škvorecký", "Růže", "Petőfi Sándor",
    "Cărtărescu", "Američka država",
]  # fmt: skip
SAVED = (
    [
        (text, page)
        for text in GREEK
        for page in ("cp737", "cp1253", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")
    ]
    + [(text, "cp1252") for text in WESTERN]
    + [(text, "cp1250") for text in CENTRAL]
)


@pytest.mark.parametrize(("text", "encoding"), SAVED)
def test_a_few_words_are_enough_to_find_the_encoding(text, encoding):
    assert decode(f"Title\n{text}\n".encode(encoding))[0] == f"Title\n{text}\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Война и мир, Толстой", "cp1251"), ("Άρτα και Άγραφα", "iso8859-7"), ("Les Misérables, Müller", "mac-roman"),
     ("Безо Лесиве", "cp1251"), ("Færøerne", "cp1252"), ("Maďarsko, Črna", "cp1250"), ("Kırmızı", "cp1254"),
     ("Erdős", "cp1250"), ("Tõnu", "cp1252"), ("Guðrún Ýr", "cp1252"), ("ΚΑΖΑΝΤΖΑΚΗΣ", "cp869"),
     ("吾輩は猫である 夏目漱石", "shift_jis"), ("Müller, Größe, café", "cp850")],
)  # fmt: skip
def test_other_encodings_are_read_right_or_asked_about(text, encoding):
    try:
        assert decode(text.encode(encoding))[0] == text
    except Question as question:
        assert question.option == "encoding"
        assert decode(text.encode(encoding), encoding)[0] == text


def test_a_question_shows_how_each_choice_reads():
    with pytest.raises(Question) as asked:
        decode("Petőfi".encode("cp1250"))
    assert (asked.value.choices["cp1250"], asked.value.choices["cp1252"]) == ("Petőfi", "Petõfi")


def test_a_byte_order_mark_wins_over_a_named_encoding():
    assert decode("Άρτα".encode("utf-16"), "1253")[0] == "Άρτα"


def test_a_bad_byte_among_utf8_costs_only_its_letter():
    assert decode("Τίτλος\nΖορμπάς\n".encode() + b"caf\xe9\n") == ("Τίτλος\nΖορμπάς\ncaf\ufffd\n", "utf-8")


def test_a_file_cut_in_a_letter_says_so():
    with pytest.raises(Refusal, match=r"line 2.*cut short"):
        decode("Τίτλος\nΖορμπάς".encode()[:-1])


@pytest.mark.parametrize("name", ["klingon", "hex", "rot13", "idna", "99999", "a\0b"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(Refusal, match="not an encoding"):
        decode(b"text", name)


def test_differences_that_nobody_sees_go_and_every_diacritic_stays():
    assert decode("Jose\u0301\xa0Marti\u0301\u200b".encode())[0] == "José Martí"
    assert decode("M\u0327ajel\u0304 \u1f71\u037e".encode())[0] == "M\u0327ajel\u0304 \u1f71\u037e"

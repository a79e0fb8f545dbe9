"""Habits of typing that show in every column: marks for "none", and the two alphabets mixed up."""

import re

GREEK_LETTER = re.compile("[Ά-ώ]")
LATIN_LETTER = re.compile("[A-Za-z]")
TO_GREEK = str.maketrans("ABEZHIKMNOPTYX", "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧ")
TO_LATIN = {greek: latin for latin, greek in TO_GREEK.items()}

# Χ. is "χωρίς", without: Χ.Σ no author, Χ.Ε no publisher, Χ.Τ no place, Χ.Χ no date. Staff mixed them up.
_NONE_GIVEN = re.compile(r"[ΧX][\W_]*[ΣSΕEΤTΧX][\W_]*|[ΧX][.,] ?\w\.?|[\W_]*", re.IGNORECASE)
_WORD = re.compile(r"\w+")
_LETTER_O_IN_NUMBER = re.compile(r"(?<![^\W\dOΟ])[OΟ]+(?=[.,]?[0-9])|(?<=[0-9])[OΟ]+(?![^\W\d])")


def tidy(text: str) -> str:
    return " ".join(text.split())


def none_given(text: str) -> bool:
    return _NONE_GIVEN.fullmatch(text) is not None


def with_zeros(number: str) -> str:
    """A number with 0 where the letter O was typed for it."""
    return _LETTER_O_IN_NUMBER.sub(lambda found: "0" * len(found[0]), number)


def one_alphabet(text: str) -> str:
    """Put each word that mixes Greek and Latin look-alikes into the one alphabet that can spell it."""
    if LATIN_LETTER.search(text) and GREEK_LETTER.search(text):
        return _WORD.sub(lambda found: _unmixed(found[0]), text)
    return text


def _unmixed(word: str) -> str:
    greek, latin = word.translate(TO_GREEK), word.translate(TO_LATIN)
    can_be_greek, can_be_latin = not LATIN_LETTER.search(greek), not GREEK_LETTER.search(latin)
    if can_be_greek and can_be_latin:
        return greek if len(GREEK_LETTER.findall(word)) >= len(LATIN_LETTER.findall(word)) else latin
    return greek if can_be_greek else latin if can_be_latin else word

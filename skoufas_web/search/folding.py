"""Text reduced to what readers mean by it, the same way for the index and for a query."""

import re
import unicodedata
from typing import Any

from sqlalchemy import and_

SORT_KEY_LENGTH = 200

# Letters whose capitals look the same in the two alphabets.
_LATIN_TWINS, _GREEK_TWINS = "abehikmnoptxyz", "αβεηικμνορτχυζ"
_TO_GREEK = str.maketrans(_LATIN_TWINS + "vu", _GREEK_TWINS + "νυ")
_TO_LATIN = str.maketrans(_GREEK_TWINS, _LATIN_TWINS)
_SCRIPTS_MEET = re.compile("[a-z](?:[α-ω]|(?<=[α-ω].))")  # in this form only Latin letters need a closer look
_NOT_PLAIN = re.compile("[^\\n -~Α-Ωα-ω]")
_LETTERS = re.compile("[a-zα-ω]+")

# Thai, Lao, Myanmar, Khmer, kana and ideographs are written without spaces, so each of their signs is a word.
UNSPACED = "\u0e01-\u0e4e\u0e81-\u0ecd\u1000-\u103f\u1780-\u17d3\u3040-\u30ff\u3400-\u9fff"
_INDIC = "\u0900-\u0963\u0971-\u0df3"
_VOWEL_SIGN = re.compile(f"(?![\u093c\u09bc\u0a3c\u0abc\u0b3c\u3099\u309a])[{_INDIC}{UNSPACED}]")  # part of its word
_WORD = re.compile(rf"[0-9]{{3}}\.[0-9]+|[0-9]{{3,}}|[{_INDIC}]+|[^\W_{UNSPACED}]+|[{UNSPACED}]")
GROUPED_NUMBER = re.compile(r"[0-9](?<![0-9.,][0-9])[0-9]{0,2}(?:[.,][0-9]{3})+\b")
_DIGIT = re.compile("[0-9]")
_NUMBER = re.compile(r"[0-9](?<![0-9.][0-9])[0-9]*")

# Letters that Unicode does not take apart into a plain letter and a mark.
_PLAIN = {
    "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ħ": "h", "ı": "i", "ŋ": "ng",
    "ʻ": "'", "ʼ": "'", "ʹ": "'", "’": "'", "‘": "'", "∆": "δ", "∑": "σ",
    "ة": "ه", "ى": "ي", "ی": "ي", "ک": "ك", "ٱ": "ا", "ـ": "",
}  # fmt: skip


class _Characters(dict[int, str]):
    """A table for str.translate that works out each character when it is first met."""

    def __missing__(self, point: int) -> str:
        parts = unicodedata.normalize("NFKD", chr(point))
        bare = "".join(str(unicodedata.decimal(part, part)) for part in parts if not _is_accent(part))
        self[point] = "".join(_PLAIN.get(letter, letter) for letter in bare.casefold())
        return self[point]


def _is_accent(character: str) -> bool:
    return unicodedata.category(character) in ("Mn", "Mc", "Me", "Cf") and not _VOWEL_SIGN.match(character)


_CHARACTERS = _Characters()


def fold(text: str) -> str:
    """Lower case with no accents, and each word in one alphabet. Spaces and punctuation stay."""
    if text.isascii():
        return text.lower()
    folded = text.translate(_CHARACTERS) if _NOT_PLAIN.search(text) else text.casefold()
    return _LETTERS.sub(_in_one_script, folded) if _SCRIPTS_MEET.search(folded) else folded


def _in_one_script(found: re.Match[str]) -> str:
    word = found[0]
    if not _SCRIPTS_MEET.search(word):
        return word
    latin, greek = word.translate(_TO_LATIN), word.translate(_TO_GREEK)
    if not latin.isascii():
        return greek
    return latin if re.search("[a-z]", word.translate(_TO_GREEK)) or re.search("[uv]", word) else greek


def twin(word: str) -> str:
    """The word in the other alphabet that looks the same in capitals (KAI and ΚΑΙ), or the word itself."""
    if not word.strip(_LATIN_TWINS):
        return word.translate(_TO_GREEK)
    return word if word.strip(_GREEK_TWINS) else word.translate(_TO_LATIN)


def words(text: str) -> list[str]:
    """The folded words of a text. A Dewey number is one word."""
    return split(fold(text))


def split(folded: str) -> list[str]:
    return _WORD.findall(folded)


def sort_key(text: str) -> str:
    """A text whose code point order is alphabetical: numbers by their size, then Latin, then Greek."""
    if not _DIGIT.search(folded := fold(text)):
        return " ".join(split(folded))[:SORT_KEY_LENGTH]
    folded = GROUPED_NUMBER.sub(lambda number: re.sub("[.,]", "", number[0]), folded)
    return _NUMBER.sub(lambda number: number_key(number[0]), " ".join(split(folded)))[:SORT_KEY_LENGTH]


def number_key(digits: str) -> str:
    """A whole number after the count of its digits, so that 2 comes before 10."""
    digits = digits.lstrip("0")
    return f"{min(len(digits), 9)}{digits}"


def alphabetical(column: Any, language: str) -> tuple[Any, ...]:
    """What to ORDER BY, for a column of sort keys: `.order_by(*alphabetical(...))`. In Greek, Greek comes first."""
    return (and_(column >= "a", column < "α"), column) if language == "el" else (column,)


# A sound key is written in Latin letters, with θ for itself, h for χ and u for ου.
_PAIRS = {
    "ου": "u", "αυ": "af", "ευ": "ef",
    "ou": "u", "oy": "u", "au": "af", "ay": "af", "eu": "ef", "ey": "ef",
    "th": "θ", "ch": "h", "ph": "f", "dh": "d", "gh": "g",
}  # fmt: skip
_PAIR = re.compile("|".join(_PAIRS))
_SINGLES = str.maketrans(
    dict(zip("αβγδεζηικλμνοπρστυφχωbcqwy", "avgdeziiklmnoprstifhovkkoi", strict=True))
    | {"ξ": "ks", "x": "ks", "ψ": "ps"}
)
_SAME_SOUNDS = (
    ("ei", "i"), ("oi", "i"), ("ai", "e"), ("ei", "i"), ("oi", "i"),
    ("mp", "v"), ("mv", "v"), ("av", "af"), ("ev", "ef"),
    ("nt", "d"), ("nd", "d"), ("gk", "g"), ("ng", "g"), ("kh", "h"), ("dj", "j"), ("j", "tz"), ("dz", "tz"),
)  # fmt: skip
_DOUBLE = re.compile(r"([a-zθ])\1")


def sound_key(word: str) -> str:
    """Equal for words that sound alike in Greek, whether spelled rightly, by ear or in Latin letters."""
    return sound_of_folded(fold(word))


def sound_of_folded(text: str) -> str:
    """`sound_key` for text that is folded already. Many words at once, with spaces between, are much quicker."""
    key = _PAIR.sub(lambda pair: _PAIRS[pair[0]], text).translate(_SINGLES)
    key = _DOUBLE.sub(lambda double: double[1], key)
    for spelling, sound in _SAME_SOUNDS:
        key = key.replace(spelling, sound)
    return _DOUBLE.sub(lambda double: double[1], key)

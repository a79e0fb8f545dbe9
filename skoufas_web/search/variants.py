"""Other ways to write a word, which the index keeps beside it and a query is turned into."""

import re
import unicodedata
from collections.abc import Callable, Container

from skoufas_web.search.folding import GROUPED_NUMBER, split, words

ARABIC_ARTICLE = re.compile(r"\b(?:[وبفك]?ال|لل)(?=\w{3})")
_DOTTED = re.compile(r"\.\w\.")
_INITIALS = re.compile(r"(?:\w\.){2,}\w?")
_WITH_APOSTROPHE = re.compile(r"\b[a-z]+(?:'[a-z]{2,})+\b")
_HYPHENATED = re.compile(r"\b[^\W\d_]+(?:[-‐][^\W\d_]+)+")
_WITH_SIGNS = re.compile(r"\b[a-z](?:[#♯]|\+\+)")
_SIGNS = str.maketrans({"#": "sharp", "♯": "sharp", "+": "plus"} | dict.fromkeys(".,'-‐", ""))
_UMLAUT = re.compile("[äöüÄÖÜ\u0308]")
_WORTH_A_LOOK = re.compile(r"[^ .,0-9A-Za-zΑ-Ωά-ώ]|[.,](?:\w\.|[0-9]{3}\b)")  # most texts have none of the above
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def _as_one(text: str) -> str:
    return text.translate(_SIGNS)


def of(text: str, folded: str, *, compounds: bool) -> list[str]:
    """So that ΗΠΑ finds Η.Π.Α., Waab finds Wa'ab and Mueller finds Müller. `compounds` joins hyphens and digits too."""
    if not _WORTH_A_LOOK.search(text):
        return []
    found = _INITIALS.findall(folded) if "." in folded and _DOTTED.search(folded) else []
    if "'" in folded:
        found += _WITH_APOSTROPHE.findall(folded)
    if "#" in folded or "+" in folded or "♯" in folded:
        found += _WITH_SIGNS.findall(folded)
    if compounds:
        found += GROUPED_NUMBER.findall(folded)
        found += _HYPHENATED.findall(folded) if "-" in folded or "‐" in folded else ()
    found = list(map(_as_one, found))
    if _UMLAUT.search(text):
        spelled = unicodedata.normalize("NFC", text).lower().translate(_SPELLED_OUT)
        found += sorted(set(words(spelled)) - set(split(folded)))
    if "ل" in folded:
        found += [ARABIC_ARTICLE.sub("", word) for word in split(folded) if ARABIC_ARTICLE.match(word)]
    return found


def _joiner(known: Container[str]) -> Callable[[re.Match[str]], str]:
    return lambda found: _as_one(found[0]) if _as_one(found[0]) in known and found[0] not in known else found[0]


def as_indexed(folded: str, known: Container[str]) -> str:
    """A query with `C#` and `10,000` as the single words that the catalog has for them."""
    return _WITH_SIGNS.sub(_joiner(known), GROUPED_NUMBER.sub(_joiner(known), folded))


def without_hyphens(folded: str, known: Container[str]) -> str:
    return _HYPHENATED.sub(_joiner(known), folded)


def alike(word: str) -> list[str]:
    """What a typed word may be in the catalog: without its Arabic article, or with an umlaut spelled out."""
    if not word.isascii():
        return [ARABIC_ARTICLE.sub("", word)]
    vowels = [at + 1 for at, letter in enumerate(word) if letter in "aou"] if len(word) > 4 else []
    return [f"{word[:at]}e{word[at:]}" for at in vowels]

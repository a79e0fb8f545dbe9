"""The articles that a title may start with, under which it is not filed."""

import re
import unicodedata
from functools import lru_cache

# By ISO 639 code, without accents. One that ends in an apostrophe or a hyphen is joined to the next word.
ARTICLES = {
    "en": "the a an",
    "el": "ο η το οι τα αι ενας μια ενα",
    "grc": "ο η το οι τα αι",
    "fr": "le la les l' un une",
    "de": "der die das ein eine",
    "es": "el la los las un una",
    "it": "il lo la i gli le l' un uno una un'",
    "pt": "o a os as um uma",
    "ca": "el la els les l' un una",
    "nl": "de het een",
    "sv": "den det en ett",
    "da": "den det en et",
    "no": "den det en et ei",
    "hu": "a az egy",
    "ar": "al- el-",
    "he": "ha-",
}
ASSUMED = ("en", "el")  # for a book that names no language
_GREEK_TWINS = str.maketrans("ohtia", "οητια")  # Latin capitals that are typed for the Greek ones
_FIRST_WORD = re.compile(r"\W*(\w{1,4}(?:['’ʼ-]|(?=\s)))\W*(?=\w)")


def non_filing(title: str, language: str = "") -> int:
    """How many characters of the title are passed over in filing it."""
    found = _FIRST_WORD.match(title)
    return found.end() if found and _is_article(found[1], language) else 0


@lru_cache(maxsize=4096)
def _is_article(word: str, language: str) -> bool:
    bare = "".join(part for part in unicodedata.normalize("NFD", word.lower()) if not unicodedata.combining(part))
    bare = re.sub("[’ʼ]", "'", bare)
    if language == "el" and word.isupper():
        bare = bare.translate(_GREEK_TWINS)
    return any(bare in ARTICLES.get(code, "").split() for code in ([language] if language else ASSUMED))

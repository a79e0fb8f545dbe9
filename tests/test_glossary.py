"""The Greek of the pages and of the guide keeps to translations/glossary.toml."""

import functools
import re
import tomllib
import unicodedata

import pytest

from skoufas_web.services.common import language
from tests import translations

GLOSSARY = tomllib.loads((language.TRANSLATIONS / "glossary.toml").read_text("utf-8"))
GUIDE = language.TRANSLATIONS.parent / "static" / "guide" / "el"


@functools.cache
def plain(words):
    return unicodedata.normalize("NFD", words).replace("\u0301", "")


def has(pattern, text):
    return re.search(plain(pattern), plain(text), re.IGNORECASE)


def lacks(term, english, greek):
    rule = GLOSSARY[term]
    english = re.sub(r"%\((?!number)\w+\)\w|\{\w+\}", "", english)
    is_used = has(rf"(?<!\w)({rule.get('english', f'{term}s?')})(?!\w)", english)
    is_meant = is_used and not ("unless" in rule and has(rule["unless"], english))
    return bool(is_meant and not has(rule.get("stem", rule["greek"]), greek))


def is_shunned(term, greek):
    words = re.sub(r"%\(\w+\)\w|\{\w+\}|\]\(.*?\)", "", greek)
    return bool("never" in GLOSSARY[term] and has(rf"\b({GLOSSARY[term]['never']})", words))


@pytest.fixture(scope="module")
def pairs():
    return translations.pairs(translations.greek())


def test_the_glossary_tells_right_from_wrong():
    assert lacks("desk", "Go to the desk", "Μετάβαση στον δανεισμό")
    assert not lacks("desk", "Go to the desk", "Μετάβαση στο γραφείο δανεισμού")
    assert is_shunned("finding", "Τα Ευρήματα")
    assert not is_shunned("barcode", "Αντίτυπο %(barcode)s")
    assert not [
        term for term, rule in GLOSSARY.items() if lacks(term, term, rule["greek"]) or is_shunned(term, rule["greek"])
    ]


def test_each_english_term_has_its_greek_term(pairs):
    assert not [(term, *pair) for term in GLOSSARY for pair in pairs if lacks(term, *pair)]


def test_no_text_has_a_word_that_the_glossary_shuns(pairs):
    guide = [line for path in GUIDE.glob("*.md") for line in path.read_text("utf-8").splitlines()]
    texts = [greek for _, greek in pairs] + guide
    assert not [(term, text) for term in GLOSSARY for text in texts if is_shunned(term, text)]

"""How like a language some bytes are in the code pages of other scripts than Latin.

Any bytes are letters in these, so what tells is whether they are the letters that the language uses most.
"""

import codecs
import re
import unicodedata
from collections import Counter

_GREEK = "αοιστενηρυπκμλωδγχθφβξζψ"  # each alphabet with its commonest letter first
_CYRILLIC = "оеаинтсрвлкмдпуяіыьгзбчйхжшюцщъэфєї"
_ARABIC = "اليمونرتبةدعسهفقكحجشصطىخزضثغذءظ،"
_HEBREW = "יוהלרמאתבשנםעדקחספכןגטצזךףץ"
GREEK_PAGES = ("cp1253", "cp737", "iso8859-7", "cp869")
ALPHABETS = {
    **dict.fromkeys(GREEK_PAGES, _GREEK),
    **dict.fromkeys(("cp1251", "cp866", "koi8-r", "iso8859-5"), _CYRILLIC),
    **dict.fromkeys(("cp1256", "cp720", "iso8859-6"), _ARABIC),
    "cp1255": _HEBREW,
}
NO_LETTER = 40  # the rank of what is not in the alphabet
PLAUSIBLE = 11.5  # the worst mean rank of real text
CLEARLY = 1.5  # a difference in mean rank that chance does not give, once there are ENOUGH_LETTERS
ENOUGH_LETTERS = 40

# The two bytes of the signs in daily use: punctuation, kana, Hangul, and the first level of Chinese characters.
EAST_ASIAN = {
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "euc_jp": rb"[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa2\xa4-\xc6].",
}


def mean_rank(words: bytes, name: str) -> float:
    """How far down its alphabet the average letter is."""
    ranks = {letter: rank for rank, letter in enumerate(ALPHABETS[name])}
    counts = Counter(words.translate(None, bytes(range(128))).decode(name, "replace"))
    plain = {sign: unicodedata.normalize("NFD", sign.casefold())[0] for sign in counts}
    total = sum(ranks.get(sign.lower(), ranks.get(plain[sign], NO_LETTER)) * count for sign, count in counts.items())
    return total / max(counts.total(), 1)


def letters(words: bytes) -> int:
    """The bytes that stand in runs, as the letters of these scripts do and the accented ones of Latin do not."""
    return sum(map(len, re.findall(rb"[\x80-\xff]{3,}", words)))


def likely(words: bytes) -> dict[str, float]:
    """The code pages that give plausible letters, with their mean ranks, the best first."""
    if letters(words) * 2 < len(words.translate(None, bytes(range(128)))):
        return {}
    ranks = sorted(((name, mean_rank(words, name)) for name in ALPHABETS), key=lambda pair: pair[1])
    return {name: rank for name, rank in ranks if rank <= PLAUSIBLE + 3}


def east_asian(sample: bytes) -> dict[str, tuple[float, int]]:
    """The code pages that can read the bytes, with the share of everyday signs and of how many, the best first."""
    found = {}
    for name, everyday in EAST_ASIAN.items():
        text = codecs.getincrementaldecoder(name)("replace").decode(sample)
        signs = [sign for sign in set(text) if not sign.isascii()]
        if signs and text.count("\ufffd") <= len(signs) / 100:
            common = sum(bool(re.fullmatch(everyday, sign.encode(name, "replace"), re.DOTALL)) for sign in signs)
            found[name] = (common / len(signs), len(signs))
    return dict(sorted(found.items(), key=lambda pair: -round(pair[1][0] * 10)))

"""ISO 5426 (Latin) and ISO 5428 (Greek), the character sets that UNIMARC had before Unicode."""

import re
import unicodedata

LATIN, GREEK = "iso5426", "iso5428"
BY_CODE = {"03": LATIN, "05": GREEK}  # in field 100

_SMALL_GREEK = "αβ?γδε??ζηθικλμνξοπ?ρσςτυφχψω"
# Runs of characters, each by its first byte. A question mark is a byte with no meaning.
_RUNS = {
    LATIN: {
        0x88: "\x88\x89",
        0xA1: "¡„£$¥†§′‘“«♭©℗®ʻʼ‚???‡·″’”»♯ʹʺ¿",
        0xC0: "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c",
        0xD0: "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324\u0332\u0333",
        0xE1: "ÆĐ???Ĳ?ŁØŒ?Þ????æđð?ıĳ?łøœßþ",
    },
    GREEK: {
        0x88: "\x88\x89",
        0xA1: "\u0300\u0301\u0308\u0342\u0313\u0314\u0345",
        0xB0: "«»”“ʹ͵",
        0xBB: "·???;",
        0xC1: _SMALL_GREEK.replace("ς", "?").upper(),
        0xE1: _SMALL_GREEK,
    },
}
_TABLES = {
    name: dict.fromkeys(range(0x80, 0x100), "\ufffd")
    | {start + index: sign for start, run in runs.items() for index, sign in enumerate(run) if sign != "?"}
    for name, runs in _RUNS.items()
}
_ACCENTS_FIRST = re.compile("([\u0300-\u036f]+)(.)")
_ODD = re.compile("[\ufffd\u0300-\u036f]|[a-zà-žά-ώ][À-ÞŁĐĲŒΆ-Ω]|ς[ά-ώ]|[a-z][ά-ώ]|[ά-ώ][a-z]")


def decode(data: bytes, name: str) -> str:
    return accents_after(data.decode("latin-1").translate(_TABLES[name]))


def accents_after(text: str) -> str:
    """From text whose accents stand before their letters."""
    return unicodedata.normalize("NFC", _ACCENTS_FIRST.sub(r"\2\1", text))


def fits(sample: bytes, name: str) -> bool:
    """Whether the bytes make sense in that set. Files name these sets whatever they are in."""
    high = sum(byte > 0x7F for byte in sample)
    return high > 0 and len(_ODD.findall(decode(sample, name))) <= high * 0.04

"""MARC-8, the character set that MARC 21 had before Unicode."""

import re
import unicodedata
from functools import cache

NAME = "marc-8"
ESCAPE = re.compile(rb"\x1b[($,)\-bgps]")  # a change to another script

_HIGH = re.compile(rb"[\x80-\xff]")
_ACCENTED = re.compile(rb"[\xe0-\xfe]+.?", re.DOTALL)  # accents come before their letter
_HALVES = b"\xeb\xec\xfa\xfb"  # of a ligature or a tilde that spans two letters
_WHOLE_FOR_HALVES = str.maketrans({"\ufe20": "\u0361", "\ufe21": None, "\ufe22": "\u0360", "\ufe23": None})
_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{4,5});")  # how a character that MARC-8 lacks is written


def decode(data: bytes) -> str:
    """The text of one subfield. What cannot be read becomes U+FFFD."""
    if data.isascii() and b"\x1b" not in data:
        text = data.decode("ascii")
    elif b"\x1b" in data:
        text = _translated(data)
    else:
        known = _HIGH.sub(lambda byte: byte[0] if byte[0][0] in _latin_bytes() else b"&#xFFFD;", data)
        text = _translated(known)
    return without_references(text)


def without_references(text: str) -> str:
    return _REFERENCE.sub(_referenced, text)


def fits(sample: bytes) -> bool:
    """Whether the bytes make sense as MARC-8. Text in a code page does not: its accents land on the wrong letters."""
    if ESCAPE.search(sample):
        return True
    high = _HIGH.findall(sample)
    if sum(byte[0] not in _latin_bytes() for byte in high) > len(high) * 0.02:
        return False
    accented = [(group, _translated(group)) for group in _ACCENTED.findall(sample)]
    on_no_letter = sum(not text[:1].isalpha() for _, text in accented)
    usual = sum(len(text) == 1 or group[0] in _HALVES for group, text in accented)
    return on_no_letter <= len(accented) * 0.05 and usual >= len(accented) * 0.6


@cache
def _latin_bytes() -> frozenset[int]:
    from pymarc.marc8_mapping import CODESETS  # slow to load, and few files need it

    return frozenset(CODESETS[ord("E")])


def _translated(data: bytes) -> str:
    from pymarc.marc8 import MARC8ToUnicode

    try:
        return MARC8ToUnicode(quiet=True).translate(data).translate(_WHOLE_FOR_HALVES)
    except (IndexError, TypeError, KeyError):  # an escape that is cut short
        return data.replace(b"\x1b", b"\xff").decode("ascii", errors="replace")


def _referenced(found: re.Match[str]) -> str:
    character = chr(int(found[1], 16))
    return "\ufffd" if unicodedata.category(character) in ("Cc", "Cs") else character

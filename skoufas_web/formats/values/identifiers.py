"""ISBNs, ISSNs, EANs and Dewey numbers."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from stdnum import ean, issn

_LABEL = re.compile(r"^\s*(?:IS[BS]N(?:-?1[03](?=[:\s]))?|EAN)\s*:?", re.IGNORECASE)
_SEPARATORS = re.compile(r"[\s.\-\u2010-\u2015]")
_DEWEY = re.compile(r"\s*([0-9]{3})(?![0-9])(?:[.,]([0-9]+))?")


class StandardNumber(NamedTuple):
    kind: Literal["isbn", "issn", "ean"]  # also the name of its field in BookData
    number: str  # without hyphens
    valid: bool  # whether the check digit is right


def standard_number(text: str) -> StandardNumber | None:
    """The ISBN, ISSN or EAN that the text is, judged by its length; None when it has the shape of none."""
    number = _SEPARATORS.sub("", _LABEL.sub("", text)).upper().replace("Χ", "X")
    if re.fullmatch(r"[0-9]{9}[0-9X]", number):
        total = sum(place * (10 if digit == "X" else int(digit)) for place, digit in enumerate(number, 1))
        return StandardNumber("isbn", number, total % 11 == 0)
    if re.fullmatch(r"[0-9]{13}", number):
        valid = ean.calc_check_digit(number[:12]) == number[12]
        return StandardNumber("isbn" if number.startswith(("978", "979")) else "ean", number, valid)
    if re.fullmatch(r"[0-9]{7}[0-9X]", number):
        return StandardNumber("issn", number, issn.calc_check_digit(number[:7]) == number[7])
    return None


@lru_cache(maxsize=20_000)
def isbn13(text: str) -> str:
    """The thirteen digits of an ISBN of either length, or "" when the text is no ISBN.

    The check digit is not verified, so that a mistyped ISBN still matches itself.
    """
    found = standard_number(text) if text else None
    if found is None or found.kind != "isbn":
        return ""
    if len(found.number) == 13:
        return found.number
    stem = "978" + found.number[:9]
    return stem + ean.calc_check_digit(stem)


def dewey_class(call_number: str) -> str:
    """The Dewey number that a call number starts with ("938.493"), or ""."""
    found = _DEWEY.match(call_number)
    if not found:
        return ""
    return f"{found[1]}.{found[2]}" if found[2] else found[1]

"""Values as catalogers write them: with ISBD punctuation, brackets and non-sorting marks."""

import re
from datetime import UTC, datetime

_NON_SORTING = re.compile(r"[\x88\x89\x98\x9c]|<<([^<>]*)>>")
_SEPARATOR = re.compile(r"(?:\s[;=+]|\s-{1,2}|[,:/]|(?<![\u0370-\u03ff\u1f00-\u1fff]);)$")  # `;` ends a Greek question
_ABBREVIATION = re.compile(
    r"(?:\.\.|(?<![^\s.(\[-])[^\W\d_]|\b(?i:aufl|bros|co|dept|[eé]d|etc|inc|jr|ltd|pp|rev|sr|vol|εκδ|έκδ|σελ))\.$"
)
_NOT_GIVEN = re.compile(r"s\.? ?[ln]\.?|χ\.? ?[τεοό]\.?|.*not identified", re.IGNORECASE)
_YEAR = re.compile(r"(?<![0-9])(?:1[0-9]|20)[0-9]{2}(?![0-9])")
_CONVERTED = re.compile(r"[0-9]{3,4}[^\[=]{0,12}[\[=] ?(?:i\. ?e\.,? ?)?((?:1[0-9]|20)[0-9]{2})(?![0-9])")
_FIRST_PRINTED = 1450
_AHEAD_IN_NEPAL = (56, 57)
_PAGES = re.compile(
    r"(?<![0-9])([0-9]{1,5})\]?(?:, ?\[[0-9]+\])? ?(?:pp?|pages?|págs?|pagine|s|seiten|str|σ|σελ|σελίδες|с)\b",
    re.IGNORECASE,
)


def unmarked(text: str) -> str:
    return " ".join(_NON_SORTING.sub(r"\1", text).split())


def bare(text: str) -> str:
    """Without the punctuation that leads to the next part. The full stop of an initial or an abbreviation stays."""
    text = unmarked(text)
    if text.endswith((":.", ";.", "/.", ",.", "=.")):  # a program has closed a field that ended in the middle
        text = text[:-1]
    if separator := _SEPARATOR.search(text):
        return text[: separator.start()].rstrip(" ,:/")
    return text[:-1].rstrip() if text.endswith(".") and not _ABBREVIATION.search(text[-12:]) else text


def imprint(text: str) -> str:
    """A place or a publisher. Brackets only say that it is not printed on the title page."""
    text = bare(text.replace("[", "").replace("]", ""))
    return "" if _NOT_GIVEN.fullmatch(text) else text


def year(*texts: str) -> int | None:
    found = _YEAR.search(" ".join(texts))
    return int(found[0]) if found else None


def year_of_publication(typed: str, coded: int | None) -> int | None:
    """In our calendar. Catalogers give that in brackets after another, `1389 [2010]`, and in the coded data."""
    typed = re.sub(r"(?![0-9])\d", lambda digit: str(int(digit[0])), typed)
    converted = _CONVERTED.search(typed)
    if converted and (coded is None or abs(int(converted[1]) - coded) <= 1 or "i.e" in converted[0]):
        return int(converted[1])
    found = year(typed)
    if not found or not coded:
        return found or coded
    is_ours = _FIRST_PRINTED <= found <= datetime.now(UTC).year + 1 and found - coded not in _AHEAD_IN_NEPAL
    return found if is_ours else coded


def pages(extent: str) -> int | None:
    """The main run of pages in `XIII, 352, [4] p., [8] p. of plates`."""
    if re.fullmatch("[0-9]{1,5}", extent):
        return int(extent) or None
    return max((int(number) for number in _PAGES.findall(extent)), default=0) or None

"""The order in which a librarian files titles and shelves call numbers, as keys that sort by code point."""

import re

from skoufas_web.formats.records import BookData
from skoufas_web.formats.values.articles import non_filing
from skoufas_web.formats.values.identifiers import dewey_class
from skoufas_web.search.folding import SORT_KEY_LENGTH, fold, number_key, sort_key

_MARK = re.compile(r"(?P<whole>[0-9]+)(?:[.,](?P<fraction>[0-9]+))?|[^\W_0-9]+")
# A capital, and perhaps two small letters, with digits right after. T and V there stand for a volume.
_CUTTER = re.compile(r"(?<=[0-9])[ .]*(?!Τ|[TV][0-9]\b)[A-ZΑ-Ω][a-zα-ω]{0,2}(?=[0-9])")
_USUAL = re.compile(r"([0-9]{3})(?:\.([0-9]+))? ([A-ZΑ-Ω]+)")
_NOT_DEWEY = "~"


def title_key(book: BookData, words: str = "") -> str:
    """Without the leading article of the book's own language. The title's `words`, where known, save folding it."""
    language = next((heading.name for heading in book.headings if heading.kind == "language"), "")
    start = non_filing(book.title, language)
    if words.replace(" ", "").isalpha():
        return (words.partition(" ")[2] if start else words)[:SORT_KEY_LENGTH]
    return sort_key(book.title[start:])


def shelf_key(call_number: str) -> str:
    """Dewey numbers come first. Numbers count as numbers, and their fractions and cutters as decimals."""
    if usual := _USUAL.fullmatch(call_number):
        return f"{number_key(usual[1])}{usual[2] or ''} {fold(usual[3])}"
    marks = [_mark(found) for found in _MARK.finditer(fold(_CUTTER.sub(r"\g<0> 0.", call_number)))]
    return " ".join(marks if dewey_class(call_number) or not marks else [_NOT_DEWEY, *marks])


def _mark(found: re.Match[str]) -> str:
    return number_key(found["whole"]) + (found["fraction"] or "") if found["whole"] else found[0]

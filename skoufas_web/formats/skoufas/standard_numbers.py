"""A18 and A19: accompanying material, or more often an ISBN, ISSN or EAN that starts in one and ends in the other."""

import re

from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import BookData
from skoufas_web.formats.skoufas.columns import Cells
from skoufas_web.formats.values.identifiers import standard_number

_NUMBER_LIKE = re.compile(r"(?:IS[BS]N)?[-=. ]*(?:[0-9][-=. ]*){6}.*")
_REST_OF_NUMBER = re.compile(r"[-0-9XΧ]+")


def take_standard_number(row: Cells, book: BookData, findings: list[FindingData]) -> Cells:
    """Put the row's number in the book, and return the row without it."""
    typed = row.material + row.isbn
    if typed and _NUMBER_LIKE.fullmatch(typed):
        row = row._replace(material="", isbn="")
    elif row.isbn and _NUMBER_LIKE.fullmatch(row.isbn):
        typed, row = row.isbn, row._replace(isbn="")
    else:
        return _take_from_notes(row, book)
    if _REST_OF_NUMBER.fullmatch(row.keyword_1):  # one that starts in A19 ends in A22
        typed, row = typed + row.keyword_1, row._replace(keyword_1="")
    found = standard_number(typed.replace("=", "-"))
    if found and (found.valid or found.kind == "isbn"):
        setattr(book, found.kind, found.number)
    if not (found and found.valid):
        findings.append(FindingData("bad_isbn", "isbn", typed.strip(), _proposal(typed)))
    return row


def _take_from_notes(row: Cells, book: BookData) -> Cells:
    for column, note in (("note_1", row.note_1), ("note_3", row.note_3)):
        if note[:1].isdigit() and (found := standard_number(note)) and found.kind == "isbn" and found.valid:
            book.isbn = found.number
            return row._replace(**{column: ""})
    return row


def _proposal(typed: str) -> str:
    """A valid ISBN that differs only in its prefix: 978 added to an old number, left off a new one, or mistyped."""
    digits = re.sub("[^0-9X]", "", typed.replace("Χ", "X"))
    candidates = {10: ["978" + digits], 13: [digits[3:], "978" + digits[3:]]}.get(len(digits), [])
    return next((text for text in candidates if (found := standard_number(text)) and found.valid), "")

"""Corrections: a library's decisions on what was typed (field, as typed, corrected), as a file and applied to books.

In `corrected`, `|` separates several values and nothing at all removes the value.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from skoufas_web.formats.reading import FindingData, Reading, ReadOptions, Row
from skoufas_web.formats.records import BookData, CopyData, CorrectionData, CreditData, HeadingData, Name
from skoufas_web.formats.table import Table, TableRow
from skoufas_web.formats.tables.sheets import write_csv
from skoufas_web.formats.values.identifiers import standard_number
from skoufas_web.formats.values.keys import header_key
from skoufas_web.formats.values.names import parse_inverted
from skoufas_web.messages import Message, Refusal

COLUMNS = ("field", "as_typed", "corrected")
FIELDS = ("author", "translator", "curator", "donor", "publisher", "place", "topic", "dewey", "entry_number")

_SPACE_BESIDE_PUNCTUATION = re.compile(r"(?<!\w) | (?!\w)")
_NUMBER_SLIPS = str.maketrans("OΟ,XS", "00.ΧΣ", " ")
Link = TypeVar("Link", CreditData, HeadingData)


def recognises(table: Table) -> bool:
    return set(map(header_key, COLUMNS)) <= set(map(header_key, table.columns))


def read(table: Table, options: ReadOptions) -> Reading:
    if not recognises(table):
        raise Refusal("A file of corrections needs the columns field, as_typed and corrected.", code="columns")
    keys = [header_key(column) for column in table.columns]
    places = [keys.index(header_key(column)) for column in COLUMNS]
    rows = (_read_row(table, row, places) for row in table.rows)
    return Reading("corrections", "corrections", rows, table.total, table.encoding, table.columns, table.notes)


def _read_row(table: Table, source: TableRow, places: list[int]) -> Row:
    row = Row(source.position, table.raw(source))
    if source.deleted or not row.raw:
        row.blank = "deleted" if source.deleted else "empty"
        return row
    typed_field, as_typed, corrected = (source.cells[place] for place in places)
    field = next((field for field in FIELDS if header_key(field) == header_key(typed_field).removesuffix("s")), None)
    if source.unreadable:
        row.skipped = source.unreadable
    elif field is None:
        row.skipped = Message(
            "“%(field)s” is not a field that can be corrected. Use one of these: %(fields)s.",
            field=typed_field,
            fields=", ".join(FIELDS),
        )
    elif not as_typed:
        row.skipped = Message("The text as typed is missing.")
    else:
        row.data = CorrectionData(field, as_typed, corrected)
    return row


def write(corrections: Iterable[CorrectionData]) -> Iterator[bytes]:
    return write_csv([COLUMNS, *corrections])


@lru_cache(maxsize=65536)
def match_key(field: str, text: str) -> str:
    """Texts with the same key are the same to a correction: they differ only in spacing, or in O for 0 in a number."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if field == "entry_number":
        return text.translate(_NUMBER_SLIPS).lstrip("0") or text
    if field == "dewey":
        return text.translate(_NUMBER_SLIPS)
    return _SPACE_BESIDE_PUNCTUATION.sub("", text)


def correct(book: BookData, correction: CorrectionData) -> bool:
    """Apply one correction to a book, in place. Returns whether the book changed."""
    return Corrector([correction]).correct(book)


def settle(book: BookData, finding: FindingData, corrected: str) -> bool:
    """Give one book the value that settles one of its findings, in place. Returns whether the book changed.

    This also does what a correction cannot: it supplies a title, an ISBN, or an entry number that the book lacks.
    """
    before = replace(book)
    corrected = corrected.strip()
    if finding.field == "title":
        book.title = corrected
    elif finding.field == "isbn":
        _set_standard_number(book, corrected)
    elif finding.field == "dewey":
        book.call_number = corrected
    elif finding.kind in ("missing_entry_number", "non_numeric_entry_number"):
        book.copies = _with_entry_numbers(book.copies, split(corrected))
    else:
        correct(book, CorrectionData(finding.field, finding.value, corrected))
    return book != before


class Corrector:
    """Applies many corrections. Of two for the same text, the later one counts.

    It gives a book new lists and leaves the old ones as they were, so a shallow copy shows the book as it was.
    """

    def __init__(self, corrections: Iterable[CorrectionData]) -> None:
        self._corrected = {
            (field, match_key(field, as_typed)): corrected
            for field, as_typed, corrected in corrections
            if field in FIELDS and as_typed.strip()
        }
        self._fields = {field for field, _ in self._corrected}

    def apply(self, row: Row) -> None:
        """Correct a row's book in place, and drop the findings that this settles."""
        if not self._corrected or not isinstance(row.data, BookData):
            return
        credits = row.data.credits
        self.correct(row.data)
        renamed = {(credit.role, credit.as_typed) for credit in credits if credit not in row.data.credits}
        still_open = []
        for finding in row.findings:
            values = self.values_for(finding.field, finding.value)
            if values is None:
                still_open += [] if (finding.field, finding.value) in renamed else [finding]
            elif finding.kind == "non_numeric_entry_number":
                settle(row.data, finding, "|".join(values))
        row.findings = still_open

    def correct(self, book: BookData) -> bool:
        """Correct a book in place. Returns whether it changed."""
        before = book.credits, book.headings, book.call_number, book.copies
        book.credits = self._links(book.credits, _corrected_credit)
        book.headings = self._links(book.headings, _corrected_heading)
        if (values := self.values_for("dewey", book.call_number)) is not None:
            book.call_number = values[0] if values else ""
        if "entry_number" in self._fields:
            book.copies = self._copies(book.copies)
        return before != (book.credits, book.headings, book.call_number, book.copies)

    def values_for(self, field: str, text: str, seen: frozenset[str] = frozenset()) -> list[str] | None:
        """What a text becomes, or None when no correction is for it.

        A name that was corrected and later merged into another follows both decisions. Numbers do not: two books may
        swap theirs.
        """
        if field not in self._fields:
            return None
        key = match_key(field, text)
        if key in seen or len(seen) > 10 or (corrected := self._corrected.get((field, key))) is None:
            return None
        if field in ("dewey", "entry_number"):
            return split(corrected)
        values = []
        for value in split(corrected):
            further = self.values_for(field, value, seen | {key})
            values += [value] if further is None else further
        return values

    def _links(self, links: list[Link], corrected: Callable[[Link, str], Link]) -> list[Link]:
        result: list[Link] = []
        for link in links:
            field = link[0]  # a credit's role, a heading's kind
            if field not in self._fields:
                result.append(link)
                continue
            values = self.values_for(field, link.as_typed) if link.as_typed else None
            if values is None:
                values = self.values_for(field, str(link.name))
            result += [link] if values is None else [corrected(link, value) for value in values]
        if result == links:
            return links
        distinct: dict[Link, Link] = {}
        for link in result:
            distinct.setdefault(link._replace(as_typed=""), link)
        return list(distinct.values())

    def _copies(self, copies: list[CopyData]) -> list[CopyData]:
        """No copy is ever dropped: one whose number is removed stays without a number."""
        result, further = [], []
        for copy in copies:
            values = self.values_for("entry_number", copy.entry_number)
            if values is not None:
                copy = replace(copy, entry_number=values[0] if values else "")
                further += values[1:]
            result.append(copy)
        return _with_entry_numbers(result, further)


def split(corrected: str) -> list[str]:
    return [" ".join(value.split()) for value in corrected.split("|") if value.strip(" ,")]


def _corrected_credit(credit: CreditData, value: str) -> CreditData:
    return credit._replace(name=_name(value), as_typed=credit.as_typed or str(credit.name))


def _name(value: str) -> Name:
    """`REAL NAME@PEN NAME` is one person, filed under the first with the second in brackets after it."""
    real, _, pen = (part.strip(" ,") for part in value.partition("@"))
    if not real or not pen:
        return parse_inverted(value)
    name, pen = parse_inverted(real), " ".join(pen.replace(",", " ").split())
    if name.given:
        return name._replace(middle=f"{name.middle} ({pen})".lstrip())
    return name._replace(surname=f"{name.surname} ({pen})")


def _corrected_heading(heading: HeadingData, value: str) -> HeadingData:
    as_typed = heading.as_typed or heading.name
    return heading._replace(name=value, as_typed="" if as_typed == value else as_typed)


def _with_entry_numbers(copies: list[CopyData], numbers: list[str]) -> list[CopyData]:
    """Hand the numbers to the copies that have none; any left over are further copies."""
    held = {copy.entry_number for copy in copies}
    left = [number for number in dict.fromkeys(numbers) if number not in held]
    copies = [replace(copy, entry_number=left.pop(0)) if left and not copy.entry_number else copy for copy in copies]
    return copies + [CopyData(entry_number=number) for number in left]


def _set_standard_number(book: BookData, text: str) -> None:
    found = standard_number(text)
    if text and not (found and found.valid):
        raise Refusal("%(number)s is not a valid ISBN, ISSN or EAN.", code="bad_isbn", number=text)
    book.isbn = ""
    if found:
        setattr(book, found.kind, found.number)

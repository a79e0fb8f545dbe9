"""Rows that are copies of one book, in a table that has a row for each copy."""

import re
from collections import Counter, defaultdict
from dataclasses import fields, replace
from operator import attrgetter

from skoufas_web.formats.reading import Reading
from skoufas_web.formats.records import BookData, CopyData
from skoufas_web.importing.plan import Step

# Files of these formats say for themselves which copies belong together.
_RECORD_FORMATS = ("skoufas-dbf", "palm", "jsonl", "marc21", "unimarc")
_OF_A_COPY = ("internal_id", "price_cents", "extras", "copies")
_description = attrgetter(*(field.name for field in fields(BookData) if field.name not in _OF_A_COPY))
_DAY = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
_NUMBER = re.compile(r"\D{0,3}\d[\d./-]*")
_FEWEST_TO_TELL = 10


def groups(steps: list[Step], reading: Reading) -> list[list[Step]]:
    """Rows that agree in all that is said of the book, so never volumes or editions.

    A title alone is enough only in a list of numbered copies that names no authors.
    """
    if reading.format in _RECORD_FORMATS or reading.in_file:
        return []
    titles = Counter(step.data.title for step in steps)
    repeated = [step for step in steps if step.data.title and titles[step.data.title] > 1]
    lists_copies = not any(step.data.credits for step in steps)
    repeated = [s for s in repeated if _is_described(s.data) or (lists_copies and any(map(is_numbered, s.data.copies)))]
    serials = _serial_columns([step.data for step in steps]) if repeated else set()
    found: dict[str, list[Step]] = defaultdict(list)
    for step in repeated:
        book: BookData = step.data
        extras = [(name, cell) for name, cell in book.extras.items() if name not in serials and not _DAY.match(cell)]
        internal_id = "" if any(map(is_numbered, book.copies)) else book.internal_id  # a loan may name it by this
        volumes = sorted({copy.volume for copy in book.copies} - {""})
        found[repr((_description(book), extras, internal_id, volumes))].append(step)
    return [group for group in found.values() if len(group) > 1]


def is_numbered(copy: CopyData) -> bool:
    return bool(copy.barcode or copy.old_barcode or copy.entry_number)


def copies_of(book: BookData, first: BookData) -> list[CopyData]:
    """The copies that a joined row stands for. What only this row says goes into their note."""
    own = [f"{name}: {cell}" for name, cell in book.extras.items() if first.extras.get(name) != cell]
    if book.internal_id not in ("", first.internal_id):
        own.append(f"ID: {book.internal_id}")
    return [replace(copy, note="; ".join(filter(None, [copy.note, *own]))) for copy in book.copies or [CopyData()]]


def _is_described(book: BookData) -> bool:
    return bool(book.credits or book.isbn or (book.year and book.named("publisher")))


def _serial_columns(books: list[BookData]) -> set[str]:
    """The extra fields that number the rows. The numbers of volumes are few, or start again with each work."""
    cells = defaultdict(list)
    for book in books:
        for name, cell in book.extras.items():
            cells[name].append(cell)
    return {
        name
        for name, held in cells.items()
        if len(held) >= max(_FEWEST_TO_TELL, len(books) / 2)
        and len(set(filter(_NUMBER.fullmatch, held))) >= 0.95 * len(held)
    }

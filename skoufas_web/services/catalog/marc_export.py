"""What a MARC record says of a book that its BookData does not: when it was entered, and which labels are ours."""

from sqlalchemy import select

from skoufas_web.formats.marc import Stored
from skoufas_web.formats.records import BookData
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.services.common import clock


def stored(books: dict[int, BookData]) -> list[Stored]:
    """A copy's old label is in use until ours has been printed."""
    ids = list(books)
    entered = dict(bulk.among(select(Record.id, Record.created_at), Record.id, ids))
    days = {at: clock.local(at).date() for at in set(entered.values())}
    printed = select(Copy.barcode).where(Copy.old_barcode != "", Copy.label_printed_at.is_not(None))
    relabelled = frozenset(barcode for (barcode,) in bulk.among(printed, Copy.record_id, ids))
    return [Stored(book, days[entered[id_]], relabelled) for id_, book in books.items()]

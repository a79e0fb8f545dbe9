"""Books and patrons for tests, stored the way that the product stores them."""

from datetime import date

from sqlalchemy import select

from skoufas_web.formats.records import BookData, CardData, CopyData, CreditData, PatronData
from skoufas_web.formats.values.names import parse_name
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron


def record(title="The Lighthouse Keeper", author=None, copies=1, **fields):
    """`copies` is a number or a list of CopyData; other arguments are BookData's."""
    from skoufas_web.services import catalog

    book = BookData(title=title, **fields)
    book.copies = [CopyData() for _ in range(copies)] if isinstance(copies, int) else copies
    if author:
        book.credits = [CreditData("author", parse_name(author)), *book.credits]
    return db.session.get(Record, catalog.create([book])[0])


def copies_of(record):
    return db.session.scalars(select(Copy).filter_by(record_id=record.id).order_by(Copy.id)).all()


def copy(title="The Lighthouse Keeper", **fields):
    """A new record's one copy; the arguments are CopyData's."""
    return copies_of(record(title, copies=[CopyData(**fields)]))[0]


def patron(last_name="Reader", first_name="Anna", expires_on=date(2099, 1, 1), old_barcode="", **fields):
    """An adult with one card; other arguments are PatronData's."""
    from skoufas_web.services.patrons import store

    fields = {"birthdate": date(1980, 5, 17), "cards": [CardData("", old_barcode, expires_on)], **fields}
    return db.session.get(Patron, store.create([PatronData(last_name=last_name, first_name=first_name, **fields)])[0])

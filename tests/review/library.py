"""A small made-up catalog for the review tests, brought in the way that a real one is."""

from sqlalchemy import select

from skoufas_web.importing import pipeline, runs
from skoufas_web.importing.options import Options
from skoufas_web.models.database import db
from skoufas_web.models.imports import Finding
from skoufas_web.services import exports
from skoufas_web.services.review import merges, subjects
from tests.dbf_files import write_skoufas_dbf
from tests.in_database import all_books


def bring_in(path):
    return runs.run_now(path, Options(), pipeline.no_progress)


def import_rows(folder, *rows):
    """Each row gets a title and an entry number of its own unless it has them."""
    start = len(all_books()) + 1
    rows = [{"A02": f"ΒΙΒΛΙΟ {at}", "A05": str(1000 + at), **row} for at, row in enumerate(rows, start)]
    return bring_in(write_skoufas_dbf(folder / f"catalog-{start}.dbf", rows))


def authors():
    return [[str(name) for name in book.names("author")] for book in all_books()]


def entry_numbers():
    return [[copy.entry_number for copy in book.copies] for book in all_books()]


def found(kind):
    return db.session.scalars(select(Finding).filter_by(kind=kind).order_by(Finding.id)).all()


def merge(subject, kept, gone):
    return merges.merge(subject, subjects.named(subject, kept).id, subjects.named(subject, gone).id)


def every_export():
    """An xlsx file holds the time at which it was written; its cells are those of the CSV."""
    formats = [(what, one) for what, listed in exports.FORMATS.items() for one in listed if one != "xlsx"]
    return {key: b"".join(exports.export(*key)) for key in formats}

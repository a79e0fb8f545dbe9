from contextlib import suppress

import pytest
from sqlalchemy import func, inspect, select

from skoufas_web.formats.records import BookData
from skoufas_web.messages import Refusal
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db, transaction
from skoufas_web.services import catalog


@pytest.mark.parametrize("count", [1, 199, 200, 333, 4001])
def test_rows_are_stored_as_given_whichever_of_their_columns_are_blank(app, count):
    columns = ["subtitle", "internal_id", "title", "year", "pages", "has_cd", "has_dvd", "price_cents"]
    last = count - 1
    rows = [("", f"{n:05}", "it's" * (n == last), None, 0, False, n == last, 0 if n else None) for n in range(count)]
    with transaction():
        bulk.insert(Record, columns, rows)
    stored = db.session.execute(select(*Record.__table__.c[*columns]).order_by(Record.id))
    assert list(map(tuple, stored)) == rows


@pytest.mark.parametrize("fails", [False, True])
def test_a_large_import_leaves_every_index_in_place(app, fails):
    def indexes():
        inspector = inspect(db.session.connection())
        return {(table, index["name"]) for table in db.metadata.tables for index in inspector.get_indexes(table)}

    before = indexes()
    with suppress(Refusal), transaction():
        for _ in catalog.Drafts([BookData(title=f"Book {number}") for number in range(2001)]).store():
            if fails:
                raise Refusal("The disk is full.")
    assert (indexes(), db.session.scalar(func.count(Record.id))) == (before, 0 if fails else 2001)

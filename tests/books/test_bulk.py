import pytest
from sqlalchemy import select

from skoufas_web.models import bulk
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db, transaction


@pytest.mark.parametrize("count", [1, 199, 200, 333, 4001])
def test_rows_are_stored_as_given_whichever_of_their_columns_are_blank(app, count):
    columns = ["subtitle", "internal_id", "title", "year", "pages", "has_cd", "has_dvd", "price_cents"]
    last = count - 1
    rows = [("", f"{n:05}", "it's" * (n == last), None, 0, False, n == last, 0 if n else None) for n in range(count)]
    with transaction():
        bulk.insert(Record, columns, rows)
    stored = db.session.execute(select(*Record.__table__.c[*columns]).order_by(Record.id))
    assert list(map(tuple, stored)) == rows

"""What the test's own session finds in the database."""

from sqlalchemy import func, select

from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.services import catalog


def rows(model):
    return db.session.scalars(select(model).order_by(model.id)).all()


def count(model):
    return db.session.scalar(select(func.count(model.id)))


def all_books():
    """Every record, as BookData."""
    return list(catalog.load(db.session.scalars(select(Record.id).order_by(Record.id)).all()).values())

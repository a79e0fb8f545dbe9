"""What the staff home page knows besides the reports: how far a new library has come."""

from typing import NamedTuple

from sqlalchemy import func, select

from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import clock


class Progress(NamedTuple):
    has_books: bool
    has_patrons: bool
    has_loans: bool


def progress() -> Progress:
    found = select(*(select(model.id).exists() for model in (Copy, Patron, Loan)))
    return Progress(*db.session.execute(found).one())


def lent_today() -> int:
    return db.session.execute(select(func.count()).where(Loan.lent_on == clock.today())).scalar_one()

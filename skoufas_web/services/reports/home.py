"""What the staff home page knows besides the reports: how far a new library has come, and what needs an admin."""

from typing import NamedTuple

from sqlalchemy import func, select

from skoufas_web.messages import Message
from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import clock
from skoufas_web.services.operations import daily

OLD_BACKUP_DAYS = 3


class Progress(NamedTuple):
    has_books: bool
    has_patrons: bool
    has_loans: bool


def progress() -> Progress:
    found = select(*(select(model.id).exists() for model in (Copy, Patron, Loan)))
    return Progress(*db.session.execute(found).one())


def lent_today() -> int:
    return db.session.execute(select(func.count()).where(Loan.lent_on == clock.today())).scalar_one()


def daily_job_worries() -> list[Message]:
    """Steps that failed, and a backup that is old. A library with no books yet has nothing to lose."""
    runs = {run.step: run for run in daily.history()}
    worries = [
        Message("%(step)s failed: %(reason)s", step=Message(label), reason=runs[step].problem)
        for step, label in daily.LABELS.items()
        if step in runs and runs[step].problem
    ]
    backed_up = runs["backup"].done_on if "backup" in runs else None
    if not backed_up and progress().has_books:
        worries.append(Message("There is no daily backup yet."))
    elif backed_up and (clock.today() - backed_up).days >= OLD_BACKUP_DAYS:
        worries.append(Message("The last daily backup is from %(day)s.", day=backed_up))
    return worries

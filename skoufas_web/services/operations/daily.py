"""The daily job: which of its steps are due, and how each last went.

A step looks at the library as it is now, never at a particular day, so one run catches up on any number of days.
"""

from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import NamedTuple

from flask import current_app
from sqlalchemy import select
from sqlalchemy.exc import DBAPIError

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, alone, cause, db, transaction
from skoufas_web.models.library import DailyRun
from skoufas_web.services.common import clock

AGAIN_AFTER = timedelta(minutes=15)
LABELS = {
    "holds": N_("Expiring holds"),
    "notices": N_("Sending notices"),
    "privacy": N_("Making old loans anonymous"),
    "imports": N_("Clearing away unfinished imports"),
    "sessions": N_("Ending old sessions"),
    "backup": N_("Making the daily backup"),
}


class Step(NamedTuple):
    name: str
    work: Callable[[], object]
    all_day: bool = False  # the server comes back to it every AGAIN_AFTER, as it does to a step that failed
    once: bool = False  # not repeated within a day, even when asked for


def run(steps: Iterable[Step], *, asked: bool = False) -> dict[str, str]:
    """Do the steps that are due or, when `asked`, all that bear repeating. Returns each one's problem, or ""."""
    with alone():
        db.session.remove()  # another process may have been at work, and the settings may have changed
        last = {row.step: row for row in history()}
        due = [step for step in steps if _is_due(step, last.get(step.name), asked)]
        return {step.name: _attempt(step) for step in due}


def history() -> list[DailyRun]:
    return list(db.session.scalars(select(DailyRun).order_by(DailyRun.id)))


def _is_due(step: Step, last: DailyRun | None, asked: bool) -> bool:
    if not last:
        return True
    is_done = last.done_on == clock.today() and not last.problem
    if asked:
        return not (is_done and step.once)
    has_rested = abs(clock.now() - last.tried_at) >= AGAIN_AFTER
    if last.problem:
        return has_rested
    return not is_done or (step.all_day and has_rested)


def _attempt(step: Step) -> str:
    day, problem = clock.today(), ""
    try:
        step.work()
    except Exception as error:
        db.session.rollback()
        problem = cause(error)
        if not isinstance(error, Refusal | OSError | DBAPIError):
            current_app.logger.exception("%s failed", LABELS[step.name])
    with transaction(Lock.SIGN_IN):  # the lock that no import holds
        row = db.session.scalar(select(DailyRun).filter_by(step=step.name)) or DailyRun(step=step.name)
        row.tried_at, row.problem, row.done_on = clock.now(), problem, row.done_on if problem else day
        db.session.add(row)
    return problem

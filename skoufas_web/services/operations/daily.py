"""The daily job: which of its steps are due, and how each last went.

A step looks at the library as it is now, never at a particular day, so one run catches up on any number of days.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import timedelta
from typing import NamedTuple

from flask import current_app
from sqlalchemy import func, select
from sqlalchemy.exc import DBAPIError

from skoufas_web.messages import N_, Refusal
from skoufas_web.models import database
from skoufas_web.models.database import Lock, alone, cause, db, transaction
from skoufas_web.models.library import AuditEntry, DailyRun
from skoufas_web.services.common import clock

AGAIN_AFTER = timedelta(minutes=15)
LABELS = {
    "holds": N_("Expiring holds"),
    "notices": N_("Sending notices"),
    "privacy": N_("Making old loans anonymous"),
    "imports": N_("Clearing away unfinished imports"),
    "sessions": N_("Ending old sessions"),
    "lookups": N_("Looking up the books that wait"),
    "scrub": N_("Wiping what was deleted"),
    "check": N_("Checking the library"),
    "backup": N_("Making the daily backup"),
}


class Step(NamedTuple):
    name: str
    work: Callable[[], object]
    all_day: bool = False  # the server comes back to it every AGAIN_AFTER, as it does to a step that failed
    once: bool = False  # not repeated within a day, even when asked for
    any_date: bool = False  # does no harm while the clock is in doubt


def run(steps: Iterable[Step], *, asked: bool = False) -> dict[str, str]:
    """Do the steps that are due or, when `asked`, all that bear repeating. Returns each one's problem, or ""."""
    with alone():
        db.session.remove()  # another process may have been at work, and the settings may have changed
        clock.keep_up()
        if clock.doubt():
            steps = [step for step in steps if step.any_date]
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
    if last.problem:  # a fault that a check has found today will be there in a quarter of an hour too
        return has_rested and (step.all_day or last.done_on != clock.today())
    return not is_done or (step.all_day and has_rested)


def _attempt(step: Step) -> str:
    day, problem, refusal = clock.today(), "", None
    try:
        step.work()
    except Exception as error:
        db.session.rollback()
        problem, refusal = cause(error), error if isinstance(error, Refusal) else None
        if not isinstance(error, Refusal | OSError | DBAPIError):
            current_app.logger.exception("%s failed", LABELS[step.name])
    has_finished = not problem or (refusal and refusal.code == "found")
    reason = refusal.message.to_json() if refusal else {}
    note(step.name, problem=problem, reason=reason, **({"done_on": day} if has_finished else {}))
    return problem


@transaction(Lock.SIGN_IN)  # the lock that no import holds
def note(step: str, **values: object) -> None:
    row = db.session.scalar(select(DailyRun).filter_by(step=step)) or DailyRun(step=step)
    for name, value in {"tried_at": clock.now(), **values}.items():
        setattr(row, name, value)
    db.session.add(row)


def note_backup_taken_away() -> None:
    """A full or damaged disk must not stand between an admin and a backup."""
    with suppress(DBAPIError):
        note("taken away")


def scrub() -> None:
    """Finish what erasing a patron could not wait for."""
    erased = select(func.max(AuditEntry.id)).filter_by(action="Deleted a patron")
    last = db.session.scalar(select(DailyRun.reason).filter_by(step="scrubbed")) or {}
    if (newest := db.session.scalar(erased)) and newest != last.get("entry"):
        if not database.scrub(at_length=True):
            raise Refusal("The database was busy, or its disk is full.")
        note("scrubbed", reason={"entry": newest})

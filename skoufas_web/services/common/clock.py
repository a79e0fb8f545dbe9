"""The time, the day that it is in the library's own time zone, and whether the computer's clock can be believed.

The daily job notes the time while it runs. A clock that is far from the last note is in doubt, until it is put right
or staff confirm it.
"""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from flask import current_app
from sqlalchemy import select

from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.library import DailyRun
from skoufas_web.services.common import audit, settings

LONGEST_HOLIDAY = timedelta(days=62)
LONGEST_STEP_BACK = timedelta(days=1)
_FRESH = timedelta(hours=1)
_NOTED = select(DailyRun.tried_at).filter_by(step="clock")


def now() -> datetime:
    return datetime.now(UTC)


def local(moment: datetime) -> datetime:
    return moment.astimezone(ZoneInfo(settings.current().time_zone))


def today() -> date:
    return local(now()).date()


def start_of(day: date) -> datetime:
    return datetime.combine(day, time(), ZoneInfo(settings.current().time_zone))


def doubt() -> Message | None:
    noted = db.session.scalar(_NOTED)
    if not noted or -LONGEST_STEP_BACK <= now() - noted <= LONGEST_HOLIDAY:
        current_app.extensions["clock_believed_at"] = now()
        return None
    current_app.extensions.pop("clock_believed_at", None)
    return Message(
        "The computer says that today is %(today)s, but Skoufas last ran on %(last)s.",
        today=today(),
        last=local(noted).date(),
    )


def require_sure() -> None:
    """Call before anything that a wrong date would spoil. While the clock runs evenly, it asks the database hourly."""
    believed_at = current_app.extensions.get("clock_believed_at")
    if not (believed_at and abs(now() - believed_at) < _FRESH) and (reason := doubt()):
        raise Refusal(
            "%(doubt)s Staff must correct the clock, or confirm the date on the Today page.", code="clock", doubt=reason
        )


def keep_up() -> None:
    """Note the time, unless it is in doubt."""
    noted = db.session.scalar(_NOTED)
    if not noted or (now() - noted >= _FRESH and not doubt()):
        _note()


@transaction(Lock.SIGN_IN)
def confirm(day: date) -> None:
    """`day` is the date that the person agreed to, on a page that may have been open for long."""
    if day != today():
        raise Refusal("The computer says that today is %(today)s. If that is wrong, correct its clock.", today=today())
    _note()
    audit.log(N_("Confirmed the date"))


@transaction(Lock.SIGN_IN)
def _note() -> None:
    row = db.session.scalar(select(DailyRun).filter_by(step="clock")) or DailyRun(step="clock")
    row.tried_at = now()
    db.session.add(row)

"""The time, and the day that it is in the library's own time zone."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from skoufas_web import limits
from skoufas_web.messages import Refusal
from skoufas_web.services import settings


def now() -> datetime:
    return datetime.now(UTC)


def local(moment: datetime) -> datetime:
    return moment.astimezone(ZoneInfo(settings.current().time_zone))


def today() -> date:
    return local(now()).date()


def check_birthdate(birthdate: date | None) -> None:
    day = today()
    if birthdate and birthdate > day:
        raise Refusal("A birth date cannot be in the future.", field="birthdate")
    earliest = day.year - limits.AGE_YEARS, day.month, day.day
    if birthdate and (birthdate.year, birthdate.month, birthdate.day) < earliest:
        raise Refusal("A birth date cannot be more than 130 years ago.", field="birthdate")

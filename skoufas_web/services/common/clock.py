"""The time, and the day that it is in the library's own time zone."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from skoufas_web.services.common import settings


def now() -> datetime:
    return datetime.now(UTC)


def local(moment: datetime) -> datetime:
    return moment.astimezone(ZoneInfo(settings.current().time_zone))


def today() -> date:
    return local(now()).date()

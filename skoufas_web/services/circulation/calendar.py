"""The days on which the library is open, and the deadlines and lateness that follow from them."""

from datetime import date, timedelta

from skoufas_web.services.common import settings

DAY = timedelta(days=1)


def is_open(day: date) -> bool:
    """A library that has marked no weekday open has not filled in its week, so only its holidays count."""
    rules, written = settings.current(), day.isoformat()
    if written in rules.holidays or written[5:] in rules.holidays:
        return False
    return day.weekday() not in rules.closed_weekdays or len(set(rules.closed_weekdays)) == 7


def due_day(start: date) -> date:
    """The usual due day, or the next open one; the last open one before it, if that would pass the longest loan."""
    rules = settings.current()
    later, earlier = range(rules.loan_days, rules.longest_loan_days + 1), range(rules.loan_days - 1, 0, -1)
    return _first_open(start, later) or _first_open(start, earlier) or start + rules.loan_days * DAY


def pickup_day(arrival: date) -> date:
    days = settings.current().pickup_days
    return _first_open(arrival, range(days, days + 366)) or arrival + days * DAY


def days_late(due_on: date, day: date, most: int) -> int:
    """The open days after `due_on`, up to and including `day`. Counting stops at `most`."""
    count = 0
    while due_on < day and count < most:
        due_on += DAY
        count += is_open(due_on)
    return count


def _first_open(start: date, distances: range) -> date | None:
    return next(filter(is_open, (start + days * DAY for days in distances)), None)

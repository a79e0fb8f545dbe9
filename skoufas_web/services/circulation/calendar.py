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


def longest_loan(days: int | None) -> int:
    """A rule that lends for longer than the library's longest loan is meant to."""
    return max(settings.current().longest_loan_days, days or 0)


def due_day(start: date, days: int | None = None, last_day: date | None = None) -> date:
    """The day after the loan days, or the next open one; the last open one before it, if that would be too late."""
    days, longest = days or settings.current().loan_days, longest_loan(days)
    if last_day and last_day >= start:
        days, longest = (min(count, (last_day - start).days) for count in (days, longest))
    later, earlier = range(days, longest + 1), range(days - 1, 0, -1)
    return _first_open(start, later) or _first_open(start, earlier) or start + days * DAY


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

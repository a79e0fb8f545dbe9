"""Birthdays, and what follows from them: who is a minor, and when a card expires."""

from datetime import date

from skoufas_web import limits
from skoufas_web.messages import Refusal
from skoufas_web.services.common import clock, settings


def anniversary(day: date, year: int) -> date:
    """In a common year, 29 February falls on the 28th."""
    try:
        return day.replace(year=year)
    except ValueError:
        return day.replace(year=year, day=28)


def age(birthdate: date) -> int:
    today = clock.today()
    return today.year - birthdate.year - (anniversary(birthdate, today.year) > today)


def check_birthdate(birthdate: date | None) -> None:
    day = clock.today()
    if birthdate and birthdate > day:
        raise Refusal("A birth date cannot be in the future.", field="birthdate")
    earliest = day.year - limits.AGE_YEARS, day.month, day.day
    if birthdate and (birthdate.year, birthdate.month, birthdate.day) < earliest:
        raise Refusal("A birth date cannot be more than 130 years ago.", field="birthdate")


def is_under_age(birthdate: date | None) -> bool:
    """Someone whose birth date we lack is taken for an adult."""
    return birthdate is not None and age(birthdate) < settings.current().adult_age


def card_expiry(birthdate: date | None) -> date:
    """The last valid day of a card that is issued or renewed today."""
    if birthdate and settings.current().card_expiry_from == "birthday":
        return anniversary(birthdate, birthdate.year + age(birthdate) + 1)
    today = clock.today()
    return anniversary(today, today.year + 1)

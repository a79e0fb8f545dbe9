"""The entry number that comes next in the library's register."""

from sqlalchemy import func, select

from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db

_HIGHEST, _RUN, _SPAN = 2000, 5, 20


def next_free(start: str = "") -> str:
    """The first free number from `start`. With none, the one after the highest; "" where copies have no numbers."""
    number = int(start) if is_plain(start) else _after_the_highest()
    while number and db.session.scalar(select(Copy.id).filter_by(entry_number=str(number)).limit(1)):
        number += 1
    return str(number or "")


def is_plain(number: str) -> bool:
    return number.isascii() and number.isdigit() and len(number) < 10


def _after_the_highest() -> int:
    """A mistyped number stands far above the others, so the highest must end a close run."""
    length = func.length(Copy.entry_number)
    query = select(Copy.entry_number).where(Copy.entry_number.between("1", ":"), length < 10, ~Copy.entry_disputed)
    found = db.session.scalars(query.order_by(length.desc(), Copy.entry_number.desc()).limit(_HIGHEST))
    numbers = [int(number) for number in found if is_plain(number)]
    in_a_run = (high for high, low in zip(numbers, numbers[_RUN - 1 :], strict=False) if high - low <= _SPAN)
    return next(in_a_run, numbers[0]) + 1 if numbers else 0

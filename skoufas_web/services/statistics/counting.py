"""What the copies, patrons and loans that are on file add to each year's figures.

A copy is `added` (and perhaps a `gift`) or `imported`; it leaves as `discarded`, `lost` or `deleted`, and may be
`found`. A patron has `joined` (as `new`, if the day is known), may have `left`, and is `active` in a year with a loan.
There are `loans` and `renewals`. Of the loans, some are `anonymous`: nothing tells whether their patron was counted.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from itertools import groupby
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Integer, Select, cast, extract, func, select, true, union_all

from skoufas_web.models.catalog import Credit
from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import Copy, CopyEvent
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.library import AuditEntry
from skoufas_web.models.patrons import Patron
from skoufas_web.models.tallies import Tally
from skoufas_web.services.common import clock

Condition = ColumnElement[bool]

ALL = true()
LOAN_YEAR = cast(extract("year", Loan.lent_on), Integer)
_GONE = {"LOST": "lost", "DISCARD": "discarded"}
_MOVES = ("status", "lost", "found", "claimed", "lent")


class Key(NamedTuple):
    measure: str
    year: int
    month: int = 0
    patron_group: str = ""
    copy_type: str = ""


def _year(moment: datetime) -> int:
    return clock.local(moment).year


def copies(which: Condition = ALL) -> Counter[Key]:
    """One that was already lost or discarded when it came in a file was never in stock."""
    by_hand = select(AuditEntry.subject_id).filter_by(subject="copies", action="Added a copy")
    brought = (ImportRow.outcome == "created") | (
        (ImportRow.outcome == "updated") & (Import.created_at <= Copy.created_at)
    )
    in_a_file = select(ImportRow.id).join(Import).where(ImportRow.record_id == Copy.record_id, brought).exists()
    given = Copy.record_id.in_(select(Credit.record_id).filter_by(role="donor"))
    counts: Counter[Key] = Counter()
    for type_, year, measure in _comings_and_goings(which):
        counts[Key(measure, year, copy_type=type_)] += 1
    held = which & (Copy.status.not_in(_GONE) | Copy.id.in_(_ever_left()))
    origin = (in_a_file & Copy.id.not_in(by_hand)).label("imported"), given.label("given")
    each = select(Copy.created_at, Copy.type, *origin).where(held).subquery()
    for moment, type_, imported, is_gift, count in db.session.execute(select(each, func.count()).group_by(*each.c)):
        for measure in ["imported"] if imported else ["added", "gift"] if is_gift else ["added"]:
            counts[Key(measure, _year(moment), copy_type=type_)] += count
    return counts


def _ever_left() -> Select[Any]:
    marked = (CopyEvent.kind == "status") & CopyEvent.details["status"].as_string().in_(_GONE)
    return select(CopyEvent.copy_id).where((CopyEvent.kind == "lost") | marked).correlate(None)


def _comings_and_goings(which: Condition) -> Iterator[tuple[str, int, str]]:
    """Only where a copy stands at the end of a year counts: one that is lost and found within it never left."""
    query = select(Copy.id, Copy.type, Copy.status, CopyEvent.kind, CopyEvent.details, CopyEvent.happened_at)
    query = query.join_from(Copy, CopyEvent).where(which, Copy.id.in_(_ever_left()), CopyEvent.kind.in_(_MOVES))
    rows = db.session.execute(query.order_by(Copy.id, CopyEvent.id))
    for (_, type_, status), events in groupby(rows, lambda row: row[:3]):
        ends = {_year(e.happened_at): "LOST" if e.kind == "lost" else e.details.get("status") for e in events}
        ends[max(ends)] = status
        was_gone = False
        for year, end in sorted(ends.items()):
            if (end in _GONE) != was_gone:
                was_gone = not was_gone
                yield type_, year, _GONE.get(end, "found")


def patrons(which: Condition = ALL) -> Counter[Key]:
    """One with no day of enrolment is registered from when they were put on file, and is never new."""
    counts: Counter[Key] = Counter()
    facts = Patron.group, Patron.enrolled_on, Patron.closed_on, Patron.created_at
    for group, enrolled_on, closed_on, created_at, count in db.session.execute(
        select(*facts, func.count()).where(which).group_by(*facts)
    ):
        joined = enrolled_on.year if enrolled_on else _year(created_at)
        counts[Key("joined", joined, patron_group=group)] += count
        if enrolled_on:
            counts[Key("new", joined, patron_group=group)] += count
        if closed_on:
            counts[Key("left", max(joined, closed_on.year), patron_group=group)] += count
    return counts


def loans(which: Condition) -> Counter[Key]:
    counts: Counter[Key] = Counter()
    facts = Loan.lent_on, Loan.patron_group, Loan.copy_type
    query = select(*facts, func.count(), func.count(Loan.patron_id)).where(which).group_by(*facts)
    for day, group, type_, count, named in db.session.execute(query):
        counts[Key("loans", day.year, day.month, group, type_)] += count
        counts[Key("anonymous", day.year)] += count - named
    return counts


def renewals(which: Condition) -> Counter[Key]:
    """Each counts on the day that it was made."""
    query = select(CopyEvent.happened_at, Loan.patron_group, Loan.copy_type).join_from(CopyEvent, Loan)
    rows = db.session.execute(query.where(which, CopyEvent.kind == "renewed"))
    return Counter(Key("renewals", *clock.local(moment).timetuple()[:2], *rest) for moment, *rest in rows)


def _active(year: int, lent: Condition) -> Counter[Key]:
    """Someone who borrowed as a member of two groups is counted in one of them."""
    noted = select(Tally.patron_id, Tally.patron_group).where(Tally.year == year, Tally.patron_id.is_not(None))
    both = union_all(noted, select(Loan.patron_id, Loan.patron_group).where(lent, Loan.patron_id.is_not(None)))
    named = both.subquery()
    groups = db.session.scalars(select(func.max(named.c.patron_group)).group_by(named.c.patron_id))
    return Counter(Key("active", year, patron_group=group) for group in groups)


def of_year(year: int) -> Counter[Key]:
    """With the tallies. Copies and patrons of other years are there too, since a stock is the sum of its changes."""
    first, following = date(year, 1, 1), date(year + 1, 1, 1)
    lent = (Loan.lent_on >= first) & (Loan.lent_on < following)
    renewed = (CopyEvent.happened_at >= clock.start_of(first)) & (CopyEvent.happened_at < clock.start_of(following))
    counts = copies() + patrons() + loans(lent) + renewals(renewed) + _active(year, lent)
    facts = [getattr(Tally, name) for name in Key._fields]
    kept = select(func.sum(Tally.amount), *facts).where(Tally.patron_id.is_(None)).group_by(*facts)
    for amount, *key in db.session.execute(kept):
        counts[Key(*key)] += amount
    return counts


def years() -> range:
    """From this year back to the first with a copy or a loan."""
    now = clock.today().year
    copied = db.session.scalar(select(Copy.created_at).order_by(Copy.id).limit(1))
    lent = db.session.scalar(select(func.min(Loan.lent_on)))
    kept = db.session.scalar(select(func.min(Tally.year)).where(Tally.measure.in_(("loans", "added", "imported"))))
    return range(now, min(now, _year(copied) if copied else now, lent.year if lent else now, kept or now) - 1, -1)

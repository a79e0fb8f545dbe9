"""Saving what rows add to the yearly figures. Each is called just before they go, inside that transaction."""

from collections import Counter

from sqlalchemy import delete, func, insert, literal, select
from sqlalchemy.orm import aliased

from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.models.tallies import Tally
from skoufas_web.services.common import clock
from skoufas_web.services.statistics import counting
from skoufas_web.services.statistics.counting import LOAN_YEAR, Condition, Key


def before_anonymising(which: Condition) -> None:
    """Of loans. That a patron borrowed in a year is kept only while they can have another loan of that year."""
    _note_borrowers(which)
    named = select(Loan.lent_on, func.count()).where(which, Loan.patron_id.is_not(None)).group_by(Loan.lent_on)
    counted: Counter[Key] = Counter()
    for day, count in db.session.execute(named):
        counted[Key("anonymous", day.year)] -= count
    _save(counted)
    going = select(Loan.id).where(which).correlate(None)
    staying = select(Loan.id).where(Loan.patron_id == Tally.patron_id, Tally.year == LOAN_YEAR, Loan.id.not_in(going))
    _forget_borrowers((Tally.year < clock.today().year) & ~staying.exists())


def before_erasing(patron_id: int) -> None:
    """After their loans have become anonymous."""
    patron = db.session.get_one(Patron, patron_id)
    _forget_borrowers(Tally.patron_id == patron.id)
    counts = counting.patrons(Patron.id == patron.id)
    if not patron.closed_on:
        counts[Key("left", clock.today().year, patron_group=patron.group)] += 1
    _save(counts)


def before_deleting(copy: Copy) -> None:
    """With its loans. One that goes in the year that it came, and was never lent, is taken for a mistake."""
    own, year = Loan.copy_id == copy.id, clock.today().year
    counts, lent = counting.copies(Copy.id == copy.id), counting.loans(own)
    if not lent and clock.local(copy.created_at).year == year:
        return
    if copy.status not in ("LOST", "DISCARD"):
        counts[Key("deleted", year, copy_type=copy.type)] += 1
    _note_borrowers(own)
    _save(counts + lent + counting.renewals(own))


def _note_borrowers(which: Condition) -> None:
    old = aliased(Tally)
    noted = select(old.id).where(
        old.patron_id == Loan.patron_id, old.year == LOAN_YEAR, old.patron_group == Loan.patron_group
    )
    new = select(literal("active"), literal(1), Loan.patron_id, LOAN_YEAR, Loan.patron_group).distinct()
    new = new.where(which, Loan.patron_id.is_not(None), ~noted.exists())
    db.session.execute(insert(Tally).from_select(["measure", "amount", "patron_id", "year", "patron_group"], new))


def _forget_borrowers(which: Condition) -> None:
    named = which & Tally.patron_id.is_not(None)
    each = select(Tally.year, func.max(Tally.patron_group)).where(named).group_by(Tally.patron_id, Tally.year)
    counts = Counter(Key("active", year, patron_group=group) for year, group in db.session.execute(each))
    if counts:
        db.session.execute(delete(Tally).where(named), execution_options={"synchronize_session": False})
        _save(counts)


def _save(counts: Counter[Key]) -> None:
    if rows := [key._asdict() | {"amount": amount} for key, amount in counts.items() if amount]:
        db.session.execute(insert(Tally), rows)

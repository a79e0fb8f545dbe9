"""The yearly membership fee of a patron's group. It becomes a debt, and is paid or waived like any other."""

from datetime import date, timedelta

from sqlalchemy import func, select

from skoufas_web.messages import N_
from skoufas_web.models.circulation import Debt
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import ages, audit, clock
from skoufas_web.services.rules import terms

IN_ADVANCE = timedelta(days=60)


def covered_until(patron_id: int) -> date | None:
    return db.session.scalar(select(func.max(Debt.covers_until)).where(Debt.patron_id == patron_id))


def due(patron: Patron, ahead: timedelta = IN_ADVANCE) -> int:
    """The fee, if the patron's group has one and the last one charged runs out within `ahead`."""
    cents = 0 if patron.closed_on else terms.decide(patron.group, "").fee_cents
    return cents if cents and (covered_until(patron.id) or date.min) < clock.today() + ahead else 0


@transaction(Lock.CIRCULATION)
def charge(patron: Patron) -> Debt | None:
    """If it is due. A fee that is charged early runs from the end of the last one."""
    if not (cents := due(patron)):
        return None
    start = max(clock.today(), covered_until(patron.id) or date.min)
    debt = Debt(kind="fee", patron_id=patron.id, amount_cents=cents)
    debt.covers_until = ages.anniversary(start, start.year + 1)
    db.session.add(debt)
    audit.log(N_("Charged a membership fee"), patron, cents=cents)
    return debt

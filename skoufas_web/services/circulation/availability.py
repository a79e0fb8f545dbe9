"""Where a record's copies are, as anyone may know it: never who has them."""

import re
from datetime import date
from typing import NamedTuple

from sqlalchemy import bindparam, func, literal_column, select

from skoufas_web.messages import N_
from skoufas_web.models.circulation import Hold, Loan, Rule
from skoufas_web.models.copies import Copy, CopyStatus
from skoufas_web.models.database import db
from skoufas_web.services.circulation.states import GONE
from skoufas_web.services.rules import names

FOR_REFERENCE = select(CopyStatus.code).where(CopyStatus.for_reference).correlate(None)
_DAYS_FOR_ANYONE = (
    select(Rule.loan_days)
    .where(Rule.patron_group == names.BLANK, (Rule.copy_type == names.BLANK) | (Rule.copy_type == Copy.type))
    .order_by(Rule.copy_type.desc())
    .limit(1)
    .correlate(Copy)
    .scalar_subquery()
)
_NOT_FOR_LOAN = Copy.not_for_loan | (func.coalesce(_DAYS_FOR_ANYONE, 1) == 0)
# The copy is in the library, to be read there: by its own mark, by the rule for its type, or by its status.
IN_LIBRARY_ONLY = ((Copy.status == "IN") & _NOT_FOR_LOAN) | Copy.status.in_(FOR_REFERENCE)
_COPIES = (
    select(
        Copy, CopyStatus.description, Hold.id, Loan.due_on, _NOT_FOR_LOAN | CopyStatus.for_reference, IN_LIBRARY_ONLY
    )
    .join(CopyStatus, CopyStatus.code == Copy.status)
    .outerjoin(Hold, (Hold.held_copy_id == Copy.id) & (Hold.state == literal_column("'ready'")))
    .outerjoin(Loan, (Loan.copy_id == Copy.id) & Loan.returned_on.is_(None))
    .where(Copy.record_id == bindparam("id"))
    .order_by(Copy.id)
)


class Availability(NamedTuple):
    copy: Copy
    label: str  # show it through `say`
    reserved: bool
    due_on: date | None
    for_loan: bool

    @property
    def available(self) -> bool:
        return self.copy.status == "IN" and not self.reserved


def of_copies(record_id: int) -> list[Availability]:
    """In the order of their volumes."""
    rows = db.session.execute(_COPIES, {"id": record_id})
    found = []
    for copy, status, hold, due_on, not_for_loan, in_library in rows:
        label = N_("Reserved") if hold else N_("For use in the library") if in_library else status
        found.append(Availability(copy, label, bool(hold), due_on, not not_for_loan))
    return sorted(found, key=lambda one: re.sub(r"[0-9]+", lambda number: number[0].zfill(9), one.copy.volume))


def volumes(copies: list[Availability]) -> list[str]:
    """Those that a hold can be placed on. A book that is no set has the one volume ""."""
    return list(dict.fromkeys(one.copy.volume for one in copies if one.for_loan and one.copy.status not in GONE))

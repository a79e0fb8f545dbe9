"""Where a record's copies are, as anyone may know it: never who has them."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from skoufas_web.messages import N_
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy, CopyStatus
from skoufas_web.models.database import db


class Availability(NamedTuple):
    copy: Copy
    label: str  # show it through `say`
    reserved: bool
    due_on: date | None

    @property
    def available(self) -> bool:
        return self.copy.status == "IN" and not self.reserved


def of_copies(record_id: int) -> list[Availability]:
    rows = db.session.execute(
        select(Copy, CopyStatus.description, Hold.id, Loan.due_on)
        .join(CopyStatus, CopyStatus.code == Copy.status)
        .outerjoin(Hold, (Hold.held_copy_id == Copy.id) & (Hold.state == "ready"))
        .outerjoin(Loan, (Loan.copy_id == Copy.id) & Loan.returned_on.is_(None))
        .where(Copy.record_id == record_id)
        .order_by(Copy.id)
    )
    return [Availability(copy, N_("Reserved") if hold else label, bool(hold), due) for copy, label, hold, due in rows]

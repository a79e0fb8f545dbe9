"""What has happened to a copy."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import joinedload

from skoufas_web.messages import N_, Message
from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import CopyEvent
from skoufas_web.models.database import db
from skoufas_web.services.circulation import journal
from skoufas_web.services.common import audit, clock

# After one of these, what was done to the copy earlier can no longer be undone.
MOVES = {
    "lent": N_("Lent"),
    "renewed": N_("Renewed"),
    "returned": N_("Returned"),
    "found": N_("Found"),
    "lost": N_("Marked as lost"),
    "claimed": N_("Claimed returned"),
    "written_off": N_("Written off"),
    "reserved": N_("Set aside for a hold"),
    "released": N_("No longer set aside"),
    "status": N_("Status changed"),
}
KINDS = MOVES | {"undone": N_("A desk action was undone")}


class Line(NamedTuple):
    event: CopyEvent
    loan: Loan | None
    what: Message


def note(copy_id: int, kind: str, *, loan_id: int | None = None, **details: Any) -> None:
    """Add a line, inside the caller's transaction.

    `kind` is one of KINDS, or a text marked with N_ whose placeholders are the details. Details never name a patron.
    """
    now, user_id = clock.now(), audit.actor_id()
    journal.add(
        CopyEvent, copy_id=copy_id, kind=kind, happened_at=now, user_id=user_id, loan_id=loan_id, details=details
    )


def lent_after(loan: Loan, moment: datetime) -> bool:
    later = select(CopyEvent.id).filter_by(loan_id=loan.id, kind="lent").where(CopyEvent.happened_at > moment)
    return db.session.scalar(later) is not None


def of_copy(copy_id: int, most: int = 200) -> list[Line]:
    """The newest first."""
    rows = db.session.execute(
        select(CopyEvent, Loan)
        .outerjoin(Loan, Loan.id == CopyEvent.loan_id)
        .where(CopyEvent.copy_id == copy_id)
        .options(joinedload(CopyEvent.user), *map(joinedload, (Loan.patron, Loan.proxy, Loan.return_proxy)))
        .order_by(CopyEvent.id.desc())
        .limit(most)
    )
    return [Line(event, loan, Message(KINDS.get(event.kind, event.kind), **event.details)) for event, loan in rows]

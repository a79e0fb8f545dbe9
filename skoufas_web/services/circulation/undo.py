"""Taking back a desk action.

The rows in its journal are restored, provided that each still has its fingerprint and no copy involved has moved since.
"""

from datetime import date, datetime, timedelta
from typing import Any

from sqlalchemy import Date, select

from skoufas_web.messages import N_
from skoufas_web.models.base import Model, Moment
from skoufas_web.models.circulation import DeskAction
from skoufas_web.models.copies import Copy, CopyEvent
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.services.circulation import journal, timeline
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.common import audit, clock

UNDO_TIME = timedelta(days=1)


@transaction(Lock.CIRCULATION)
def undo(action_id: int | None) -> DeskAction:
    """Undoing an action a second time changes nothing more."""
    action = db.session.get(DeskAction, action_id) if action_id else None
    if action and action.undone:
        return action
    if not action or not action.changes or not action.changes["steps"] or action.created_at < clock.now() - UNDO_TIME:
        raise refusal("nothing_to_undo")
    steps = []
    for table, row_id, old, fingerprint in action.changes["steps"]:
        row = db.session.get(journal.MODELS[table], row_id)
        if not row or journal.fingerprint(row) != fingerprint:
            raise refusal("moved_on")
        steps.append((row, old))
    if _moved_since([row for row, _ in steps if isinstance(row, CopyEvent)]):
        raise refusal("moved_on")
    for row, old in reversed(steps):
        _restore(row, old)
        db.session.flush()  # one step at a time, so that the database's rules hold after each
    action.undone = True
    timeline.note(action.copy_id, "undone")
    audit.log(N_("Undid a desk action"), db.session.get(Copy, action.copy_id), outcome=action.outcome)
    return action


def _moved_since(events: list[CopyEvent]) -> bool:
    later = select(CopyEvent.id).where(
        CopyEvent.copy_id.in_({one.copy_id for one in events}),
        CopyEvent.id > max((one.id for one in events), default=0),
        CopyEvent.kind.in_(timeline.MOVES),
    )
    return db.session.scalar(later.limit(1)) is not None


def _restore(row: Model, old: dict[str, Any] | None) -> None:
    if old is None:
        db.session.delete(row)
        return
    for key, value in old.items():
        kind = row.__table__.c[key].type
        if value and isinstance(kind, Date | Moment):
            value = (date if isinstance(kind, Date) else datetime).fromisoformat(value)
        setattr(row, key, value)

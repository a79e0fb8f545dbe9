"""Taking back a desk action.

While an action runs, every row that it adds or changes is noted: the values it had before, and a fingerprint of
the row afterwards. Undoing restores those rows, provided that each still has its fingerprint and no copy involved
has moved since. The notes hold ids, states and sums, and nothing about a patron.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from typing import Any

from sqlalchemy import Date, event, inspect, select
from sqlalchemy.orm import Session

from skoufas_web.messages import N_
from skoufas_web.models.base import Model, Moment
from skoufas_web.models.circulation import Debt, DeskAction, Hold, Loan, Payment
from skoufas_web.models.copies import Copy, CopyEvent
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.services.circulation import timeline
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.common import audit, clock

UNDO_TIME = timedelta(days=1)

_MODELS: dict[str, type[Model]] = {one.__tablename__: one for one in (Copy, Loan, Hold, Debt, Payment, CopyEvent)}
# No desk action changes these. Leaving them out also keeps the fingerprints of earlier releases good.
_FIXED = {
    "loans": {
        "patron_group", "copy_type",
        "loan_days", "renewals_allowed", "fine_per_day_cents", "fine_cap_cents", "last_day",
    },
    "holds": {"volume"},
    "debts": {"kind", "patron_id", "note", "covers_until"},
}  # fmt: skip
_WATCHED = {
    name: [column.key for column in one.__table__.c if column.key not in {"created_at", *_FIXED.get(name, ())}]
    for name, one in _MODELS.items()
}
_WATCHED |= {"copies": ["status", "record_id"], "copy_events": ["kind"]}


class Journal:
    def __init__(self) -> None:
        self.steps: list[tuple[Model, dict[str, Any] | None]] = []  # a row, and its old values; None for a new row

    def to_json(self) -> dict[str, Any]:
        return {"steps": [[row.__tablename__, row.id, old, _fingerprint(row)] for row, old in self.steps]}


@contextmanager
def recording() -> Iterator[Journal]:
    db.session.info["journal"] = journal = Journal()
    try:
        yield journal
        db.session.flush()
    finally:
        del db.session.info["journal"]


@event.listens_for(Session, "after_flush")
def _note_changes(session: Session, _context: object) -> None:
    if not (journal := session.info.get("journal")):
        return
    for row in session.dirty:
        if row.__tablename__ in _MODELS and (old := _old_values(row)):
            journal.steps.append((row, old))
    journal.steps += [(row, None) for row in session.new if row.__tablename__ in _MODELS]


def _old_values(row: Model) -> dict[str, Any]:
    state = inspect(row)
    touched = {key: state.attrs[key].history for key in _WATCHED[row.__tablename__] if key in state.committed_state}
    old = {key: history.deleted[0] if history.deleted else None for key, history in touched.items() if history.added}
    return {key: value.isoformat() if isinstance(value, date) else value for key, value in old.items()}


def _fingerprint(row: Model) -> str:
    values = "\n".join(str(getattr(row, key)) for key in _WATCHED[row.__tablename__])
    return hashlib.blake2b(values.encode(), digest_size=8).hexdigest()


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
        row = db.session.get(_MODELS[table], row_id)
        if not row or _fingerprint(row) != fingerprint:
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

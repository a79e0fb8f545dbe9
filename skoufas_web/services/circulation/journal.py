"""What a desk action adds and changes, noted so that it can be undone.

For each row that is the values it had before, and a fingerprint of the row afterwards. The notes hold ids, states and
sums, and nothing about a patron. Whatever the session flushes is noted. The rows that every scan writes go through
`add` and `change` instead, which take a fraction of a flush's time.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any, TypeVar

from sqlalchemy import bindparam, event, insert, inspect, update
from sqlalchemy.orm import Session, make_transient_to_detached
from sqlalchemy.orm.attributes import set_committed_value

from skoufas_web.models.base import Model
from skoufas_web.models.circulation import Debt, Hold, Loan, Payment
from skoufas_web.models.copies import Copy, CopyEvent
from skoufas_web.models.database import db

Row = TypeVar("Row", bound=Model)

MODELS: dict[str, type[Model]] = {one.__tablename__: one for one in (Copy, Loan, Hold, Debt, Payment, CopyEvent)}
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
    for name, one in MODELS.items()
}
_WATCHED |= {"copies": ["status", "record_id"], "copy_events": ["kind"]}
_TABLES = {name: Model.metadata.tables[name] for name in MODELS}
_INSERT = {name: insert(table).returning(table) for name, table in _TABLES.items()}
_UPDATE = {name: update(table).where(table.c.id == bindparam("row_id")) for name, table in _TABLES.items()}


class Journal:
    def __init__(self) -> None:
        self.steps: list[tuple[Model, dict[str, Any] | None]] = []  # a row, and its old values; None for a new row

    def to_json(self) -> dict[str, Any]:
        return {"steps": [[row.__tablename__, row.id, _as_json(old), fingerprint(row)] for row, old in self.steps]}


@contextmanager
def recording() -> Iterator[Journal]:
    db.session.info["journal"] = journal = Journal()
    try:
        yield journal
        db.session.flush()
    finally:
        del db.session.info["journal"]


def add(model: type[Row], **values: Any) -> Row:
    """Insert a row at once, inside the caller's transaction. It is in the session as if it had been read."""
    session = db.session()
    row = model(**session.connection().execute(_INSERT[model.__tablename__], values).one()._mapping)
    make_transient_to_detached(row)
    if gone := session.identity_map.get(session.identity_key(model, row.id)):
        session.expunge(gone)  # SQLite gives out again the id of a row that was rolled back
    session.add(row)
    if journal := session.info.get("journal"):
        journal.steps.append((row, None))
    return row


def change(row: Model, **values: Any) -> None:
    """Set a row's columns at once, inside the caller's transaction and after whatever waited to be flushed."""
    session = db.session()
    session.flush()
    old = {key: getattr(row, key) for key, value in values.items() if getattr(row, key) != value}
    session.connection().execute(_UPDATE[row.__tablename__], {"row_id": row.id, **values})
    for key, value in values.items():
        set_committed_value(row, key, value)
    if old and (journal := session.info.get("journal")):
        journal.steps.append((row, old))


@event.listens_for(Session, "after_flush")
def _note_changes(session: Session, _context: object) -> None:
    if not (journal := session.info.get("journal")):
        return
    for row in session.dirty:
        if row.__tablename__ in MODELS and (old := _old_values(row)):
            journal.steps.append((row, old))
    journal.steps += [(row, None) for row in session.new if row.__tablename__ in MODELS]


def _old_values(row: Model) -> dict[str, Any]:
    state = inspect(row)
    touched = {key: state.attrs[key].history for key in _WATCHED[row.__tablename__] if key in state.committed_state}
    return {key: history.deleted[0] if history.deleted else None for key, history in touched.items() if history.added}


def _as_json(old: dict[str, Any] | None) -> dict[str, Any] | None:
    return old and {key: value.isoformat() if isinstance(value, date) else value for key, value in old.items()}


def fingerprint(row: Model) -> str:
    values = "\n".join(str(getattr(row, key)) for key in _WATCHED[row.__tablename__])
    return hashlib.blake2b(values.encode(), digest_size=8).hexdigest()

"""Who is acting, and the log of what they changed."""

from typing import Any

from flask import g
from sqlalchemy import Select, select
from sqlalchemy.orm import joinedload

from skoufas_web.models.base import Model
from skoufas_web.models.database import db
from skoufas_web.models.library import AuditEntry


def act_as(user_id: int | None) -> None:
    """Name the user behind all that this request, command or thread goes on to do."""
    g.actor_id = user_id


def actor_id() -> int | None:
    """None on the command line and in the daily job."""
    return g.get("actor_id")


def log(action: str, subject: Model | None = None, /, **details: Any) -> None:
    """Add a line to the audit log, inside the transaction that makes the change.

    `action` is a short text marked with N_. Details never hold a patron's data, since the log outlives erasure:
    name the fields that changed, not their values.
    """
    entry = AuditEntry(user_id=actor_id(), action=action, details=details)
    if subject is not None:
        db.session.flush()
        entry.subject, entry.subject_id = subject.__tablename__, subject.id
    db.session.add(entry)


def entries(user_id: int | None = None, action: str = "") -> Select[tuple[AuditEntry]]:
    """Newest first."""
    wanted = {name: value for name, value in (("user_id", user_id), ("action", action)) if value}
    return select(AuditEntry).filter_by(**wanted).options(joinedload(AuditEntry.user)).order_by(AuditEntry.id.desc())


def actions() -> list[str]:
    return list(db.session.scalars(select(AuditEntry.action).distinct()))

"""Decisions made while cleaning up the catalog."""

from datetime import datetime

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, relationship

from skoufas_web.models.base import Details, Model, refers
from skoufas_web.models.users import User


class Correction(Model):
    __tablename__ = "corrections"
    __table_args__ = (UniqueConstraint("field", "as_typed"),)

    field: Mapped[str]
    as_typed: Mapped[str]
    corrected: Mapped[str]


class Merge(Model):
    """Two people, headings or records that were made one. The names are as they stood then.

    A new spelling that was given to what they became is a merge too, of that one into itself.
    """

    __tablename__ = "merges"

    subject: Mapped[str]
    kept_id: Mapped[int]
    kept_name: Mapped[str]
    gone_id: Mapped[int]
    gone_name: Mapped[str]
    undo: Mapped[Details]  # the journal of the rows that changed, and the ids of their records
    user_id: Mapped[int | None] = refers("users")
    undone_at: Mapped[datetime | None]
    round_id: Mapped[int | None]  # the first of the merges that one page made together

    user: Mapped[User | None] = relationship()


class DistinctPair(Model):
    """Two that look alike, and that someone has said are not the same. The lower id is first."""

    __tablename__ = "distinct_pairs"
    __table_args__ = (UniqueConstraint("subject", "first_id", "second_id"),)

    subject: Mapped[str]
    first_id: Mapped[int]
    second_id: Mapped[int]

"""Decisions made while cleaning up the catalog."""

from datetime import datetime

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from skoufas_web.models.base import Details, Model, refers


class Correction(Model):
    __tablename__ = "corrections"
    __table_args__ = (UniqueConstraint("field", "as_typed"),)

    field: Mapped[str]
    as_typed: Mapped[str]
    corrected: Mapped[str]


class Merge(Model):
    __tablename__ = "merges"

    subject: Mapped[str]
    kept_id: Mapped[int] = mapped_column()
    undo: Mapped[Details]
    user_id: Mapped[int | None] = refers("users")
    undone_at: Mapped[datetime | None]


class DistinctPair(Model):
    """Two that look alike, and that someone has said are not the same."""

    __tablename__ = "distinct_pairs"
    __table_args__ = (UniqueConstraint("subject", "first_id", "second_id"),)

    subject: Mapped[str]
    first_id: Mapped[int]
    second_id: Mapped[int]

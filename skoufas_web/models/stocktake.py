"""Counting what is on the shelves."""

from datetime import datetime

from sqlalchemy import CheckConstraint, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from skoufas_web.models.base import Details, Flag, Model, OptionalText, one_of, refers


class Stocktake(Model):
    __tablename__ = "stocktakes"
    __table_args__ = (
        one_of("state", "scanning", "paused", "applied"),
        CheckConstraint("(rack IS NULL) <> (dewey_from = '')", name="rack_or_range"),
    )

    rack: Mapped[int | None]
    dewey_from: Mapped[OptionalText]
    dewey_to: Mapped[OptionalText]
    assigns_places: Mapped[Flag]
    state: Mapped[str] = mapped_column(default="scanning")
    started_at: Mapped[datetime]
    applied_at: Mapped[datetime | None]


class StocktakeCopy(Model):
    """Until a stocktake is applied, a copy that was expected at its start. Afterwards, what was found about a copy."""

    __tablename__ = "stocktake_copies"

    stocktake_id: Mapped[int] = refers("stocktakes", "CASCADE")
    copy_id: Mapped[int] = refers("copies", "CASCADE")
    finding: Mapped[OptionalText]


class StocktakeScan(Model):
    """The ids keep the order along the shelf. A code that fits no copy, or several, is kept without one."""

    __tablename__ = "stocktake_scans"
    __table_args__ = (UniqueConstraint("stocktake_id", "copy_id"), UniqueConstraint("stocktake_id", "request_key"))

    stocktake_id: Mapped[int] = refers("stocktakes", "CASCADE", index=False)
    copy_id: Mapped[int | None] = refers("copies", "CASCADE")
    request_key: Mapped[str]  # a scan that is sent twice counts once
    code: Mapped[str]
    candidates: Mapped[Details]  # {barcode: title}, when the code fits several copies
    scanned_at: Mapped[datetime]
    rack: Mapped[int | None]
    shelf: Mapped[int | None]

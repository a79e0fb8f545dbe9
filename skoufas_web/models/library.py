"""The library's own state: settings, barcodes, the audit log the daily job and places for backups."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import JSON, CheckConstraint, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from skoufas_web.models.base import Details, Flag, Model, OptionalText, one_of, refers
from skoufas_web.models.users import User


class Setting(Model):
    """A setting that the library has saved. services.common.settings has the names and defaults."""

    __tablename__ = "settings"

    name: Mapped[str] = mapped_column(unique=True)
    value: Mapped[Any] = mapped_column(JSON)


class BarcodeSeries(Model):
    """A library code, and how far its numbers have been issued."""

    __tablename__ = "barcode_series"
    __table_args__ = (
        one_of("kind", "card", "copy"),
        UniqueConstraint("kind", "code"),
        CheckConstraint("last_number BETWEEN 0 AND 99999", name="five_digits"),
    )

    kind: Mapped[str]
    code: Mapped[str]
    last_number: Mapped[int] = mapped_column(default=0)


class UsedBarcode(Model):
    """Every barcode that a card or copy has ever had. The row outlives them."""

    __tablename__ = "used_barcodes"

    barcode: Mapped[str] = mapped_column(unique=True)
    imported: Mapped[Flag]  # came in a file; we did not issue it


class AuditEntry(Model):
    __tablename__ = "audit_entries"
    __table_args__ = (Index(None, "subject", "subject_id"),)

    user_id: Mapped[int | None] = refers("users", "SET NULL")
    action: Mapped[str]
    subject: Mapped[OptionalText]  # a table's name
    subject_id: Mapped[int | None]
    details: Mapped[Details]

    user: Mapped[User | None] = relationship()


class DailyRun(Model):
    """How a step of the daily job last went. A few rows only note a moment, such as when the clock was last sure."""

    __tablename__ = "daily_runs"

    step: Mapped[str] = mapped_column(unique=True)
    tried_at: Mapped[datetime]
    done_on: Mapped[date | None]  # the library's day on which it last ran to its end
    problem: Mapped[OptionalText]
    reason: Mapped[Details]  # the problem as a Message, if it is one


class BackupPlace(Model):
    """A further folder that gets each daily backup."""

    __tablename__ = "backup_places"

    folder: Mapped[str]
    public_key: Mapped[OptionalText]  # if its copies are encrypted
    locked_key: Mapped[OptionalText]  # the secret key under the passphrase, in hexadecimal
    copied_at: Mapped[datetime | None]  # when its newest copy was made
    tried_at: Mapped[datetime | None]
    problem: Mapped[OptionalText]

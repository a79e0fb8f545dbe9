"""The things on the shelves."""

from datetime import datetime

from sqlalchemy import CheckConstraint, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from skoufas_web.models.base import Details, Flag, Model, OptionalText, index_where, refers
from skoufas_web.models.catalog import Record
from skoufas_web.models.users import User


class CopyStatus(Model):
    __tablename__ = "copy_statuses"
    __table_args__ = (
        CheckConstraint("length(code) BETWEEN 1 AND 10", name="code_length"),
        CheckConstraint("length(description) BETWEEN 1 AND 40", name="description_length"),
    )

    code: Mapped[str] = mapped_column(unique=True)
    description: Mapped[str]
    for_reference: Mapped[Flag]  # a copy that has it is for use in the library


class Copy(Model):
    __tablename__ = "copies"
    __table_args__ = (
        CheckConstraint("length(barcode) = 10", name="barcode_length"),
        CheckConstraint("cost_cents >= 0", name="cost_not_negative"),
        CheckConstraint("(rack IS NULL) = (shelf IS NULL) AND (rack IS NULL) = (place IS NULL)", name="whole_place"),
        index_where("one_copy_to_a_place", "rack IS NOT NULL", "rack", "shelf", "place", unique=True),
        index_where("ix_copies_type", "type <> ''", "type"),
        index_where("ix_copies_written_number", "written_number IS NOT NULL", "written_number"),
        index_where(
            "one_owner_of_an_entry_number", "entry_number <> '' AND NOT entry_disputed", "entry_number", unique=True
        ),
    )

    record_id: Mapped[int] = refers("records")
    barcode: Mapped[str] = mapped_column(unique=True)
    old_barcode: Mapped[OptionalText] = mapped_column(index=True)
    entry_number: Mapped[OptionalText] = mapped_column(index=True)
    entry_disputed: Mapped[Flag]  # another copy claimed the number first
    written_number: Mapped[str | None]  # an entry number that it gave up, but that still stands in the book
    status: Mapped[str] = mapped_column(ForeignKey("copy_statuses.code"), default="IN", server_default="IN")
    cost_cents: Mapped[int]
    call_number: Mapped[OptionalText]  # only where it differs from the record's
    location: Mapped[OptionalText]
    rack: Mapped[int | None]
    shelf: Mapped[int | None]
    place: Mapped[int | None]
    note: Mapped[OptionalText]
    type: Mapped[OptionalText]  # its loan type; see services.rules.names
    volume: Mapped[OptionalText]  # or issue
    not_for_loan: Mapped[Flag]
    label_printed_at: Mapped[datetime | None]
    spine_printed_at: Mapped[datetime | None]

    record: Mapped[Record] = relationship()


class CopyEvent(Model):
    """A line of a copy's timeline. It names a patron only through its loan, so it turns anonymous with that."""

    __tablename__ = "copy_events"

    copy_id: Mapped[int] = refers("copies", "CASCADE")
    kind: Mapped[str]
    happened_at: Mapped[datetime]
    user_id: Mapped[int | None] = refers("users", "SET NULL", index=False)
    loan_id: Mapped[int | None] = refers("loans", "CASCADE")
    details: Mapped[Details]

    user: Mapped[User | None] = relationship()

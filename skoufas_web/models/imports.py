"""Imports, what each row of a file became, and what was found in it."""

from datetime import datetime
from typing import Any

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from skoufas_web.models.base import Details, Model, OptionalText, one_of, refers
from skoufas_web.models.users import User


class Import(Model):
    """A file of several kinds is an import of its books, and one more for each other part, which names the `whole`."""

    __tablename__ = "imports"
    __table_args__ = (one_of("state", "uploaded", "running", "done", "failed", "interrupted", "undone"),)

    file_name: Mapped[str]
    format: Mapped[OptionalText]
    kind: Mapped[OptionalText]
    state: Mapped[str]
    options: Mapped[Details]
    report: Mapped[Details]
    user_id: Mapped[int | None] = refers("users")
    finished_at: Mapped[datetime | None]
    whole_id: Mapped[int | None] = refers("imports")

    user: Mapped[User | None] = relationship()


class ImportRow(Model):
    """One row of a file. A record's source is the first row that `created` it.

    Position 0 is no row of the file: it stands for a record that a file of corrections changed.
    """

    __tablename__ = "import_rows"
    __table_args__ = (
        one_of("outcome", "created", "updated", "unchanged", "skipped"),
        Index(None, "import_id", "position"),
    )

    import_id: Mapped[int] = refers("imports", "CASCADE", index=False)
    position: Mapped[int]
    outcome: Mapped[str]
    raw: Mapped[Details]
    fingerprint: Mapped[OptionalText]  # a digest of the cells, by which the same row is known again
    key: Mapped[OptionalText]  # a digest of what identifies the row, by which it is known after a change
    reason: Mapped[dict[str, Any] | None]  # a Message: why it was skipped, or why an undo left it alone
    record_id: Mapped[int | None] = refers("records", "CASCADE")
    patron_id: Mapped[int | None] = refers("patrons", "CASCADE")
    subject_id: Mapped[int | None]  # a loan's or a correction's
    undo: Mapped[dict[str, Any] | None]


class Finding(Model):
    """Something in an imported row that a person should look at. See formats.findings."""

    __tablename__ = "findings"
    __table_args__ = (one_of("state", "open", "fixed", "dismissed"), Index(None, "kind", "state"))

    import_id: Mapped[int] = refers("imports", "CASCADE")
    position: Mapped[int]
    record_id: Mapped[int | None] = refers("records", "CASCADE")
    patron_id: Mapped[int | None] = refers("patrons", "CASCADE")
    kind: Mapped[str]
    field: Mapped[OptionalText]
    value: Mapped[OptionalText]
    proposal: Mapped[OptionalText]
    state: Mapped[str] = mapped_column(default="open", server_default="open")


class ColumnMapping(Model):
    """How a table with these columns was mapped last time."""

    __tablename__ = "column_mappings"

    signature: Mapped[str] = mapped_column(unique=True)
    kind: Mapped[str]
    mapping: Mapped[Details]

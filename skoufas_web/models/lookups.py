"""The services that books are looked up in, and the books that are being looked up."""

from datetime import datetime

from sqlalchemy import CheckConstraint
from sqlalchemy.orm import Mapped, mapped_column

from skoufas_web.models.base import Details, Flag, Model, OptionalText, one_of, refers


class LookupSource(Model):
    __tablename__ = "lookup_sources"
    __table_args__ = (one_of("kind", "sru", "open_library", "google_books"),)

    position: Mapped[int]
    name: Mapped[str]
    kind: Mapped[str]
    enabled: Mapped[Flag]
    address: Mapped[str]
    cover_address: Mapped[OptionalText]  # with {isbn} or {id}
    key: Mapped[OptionalText]
    version: Mapped[OptionalText]  # these five are SRU's
    record_schema: Mapped[OptionalText]
    isbn_query: Mapped[OptionalText]
    title_query: Mapped[OptionalText]
    author_query: Mapped[OptionalText]
    pause_seconds: Mapped[int]

    next_at: Mapped[datetime | None]  # when it may next be asked, by any of our servers
    next_cover_at: Mapped[datetime | None]
    failed_at: Mapped[datetime | None]
    problem: Mapped[Details]  # its last failure as a Message, until it answers again


class Carton(Model):
    """What stays set while one member of staff adds a batch of books."""

    __tablename__ = "cartons"

    user_id: Mapped[int] = refers("users", "CASCADE", unique=True)
    batch: Mapped[Details]  # donor, cost_cents, type, location
    next_number: Mapped[str | None]  # "" for no entry numbers, None until it has been said


class Lookup(Model):
    """A book in a carton, which becomes one copy; or a record of ours whose missing details are sought."""

    __tablename__ = "lookups"
    __table_args__ = (
        one_of("state", "waiting", "found", "missing", "refused", "done"),
        CheckConstraint("(carton_id IS NULL) <> (record_id IS NULL)", name="one_purpose"),
    )

    carton_id: Mapped[int | None] = refers("cartons", "CASCADE")
    record_id: Mapped[int | None] = refers("records", "CASCADE")
    copy_id: Mapped[int | None] = refers("copies", "CASCADE")  # what it became
    key: Mapped[str | None] = mapped_column(unique=True)  # the browser's, so that a scan sent twice counts once
    isbn: Mapped[OptionalText]
    title: Mapped[OptionalText]
    author: Mapped[OptionalText]
    state: Mapped[str]
    tried_at: Mapped[datetime | None]
    problem: Mapped[Details]
    answer: Mapped[Details]  # see services.lookups.answers
    cover: Mapped[str] = mapped_column(default="", server_default="", deferred=True)  # a JPEG, in Base64
    typed: Mapped[Details]  # what staff have chosen and changed

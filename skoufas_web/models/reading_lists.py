"""Lists of books that staff put together for readers."""

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped

from skoufas_web.models.base import Flag, Model, OptionalText, refers


class ReadingList(Model):
    __tablename__ = "reading_lists"

    title: Mapped[str]
    description: Mapped[OptionalText]
    hidden: Mapped[Flag]  # only staff see it


class ListedRecord(Model):
    """A list shows its books in the order of these rows."""

    __tablename__ = "listed_records"
    __table_args__ = (UniqueConstraint("list_id", "record_id"),)

    list_id: Mapped[int] = refers("reading_lists", "CASCADE", index=False)
    record_id: Mapped[int] = refers("records", "CASCADE")

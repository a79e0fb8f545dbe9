"""What editions share: the work that they are editions of, and the writings that they contain."""

from sqlalchemy.orm import Mapped, mapped_column

from skoufas_web.models.base import Model, OptionalText, refers


class Work(Model):
    __tablename__ = "works"

    key: Mapped[str] = mapped_column(unique=True)
    title: Mapped[str]
    genre: Mapped[OptionalText]
    original_language: Mapped[OptionalText]


class Writing(Model):
    __tablename__ = "writings"

    key: Mapped[str] = mapped_column(index=True)
    title: Mapped[str]
    year: Mapped[int | None]


class WritingAuthor(Model):
    __tablename__ = "writing_authors"

    writing_id: Mapped[int] = refers("writings", "CASCADE")
    person_id: Mapped[int] = refers("people")
    position: Mapped[int]


class RecordWriting(Model):
    __tablename__ = "record_writings"

    record_id: Mapped[int] = refers("records", "CASCADE")
    writing_id: Mapped[int] = refers("writings")
    position: Mapped[int]

"""Digital files: those that a record names, and those that have been uploaded. They meet by name."""

from sqlalchemy import BigInteger, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from skoufas_web.models.base import Flag, Model, OptionalText, one_of, refers


class RecordFile(Model):
    __tablename__ = "record_files"
    __table_args__ = (one_of("kind", "document", "thumbnail", "audio", "video"),)

    record_id: Mapped[int] = refers("records", "CASCADE")
    kind: Mapped[str]
    name: Mapped[OptionalText]
    url: Mapped[OptionalText]
    source: Mapped[OptionalText]
    alternative: Mapped[Flag]


class StoredFile(Model):
    __tablename__ = "stored_files"
    __table_args__ = (one_of("kind", "document", "thumbnail", "audio"), UniqueConstraint("key", "kind"))

    kind: Mapped[str]
    key: Mapped[str]  # the name without folder, extension or case
    name: Mapped[str]
    digest: Mapped[str]  # SHA-256, which is also its name in the uploads folder
    media_type: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)

"""Digital files: those that a record names, and those that have been uploaded. They meet by name."""

from typing import Any

from sqlalchemy import BigInteger
from sqlalchemy.orm import Mapped, mapped_column

from skoufas_web.formats.media import file_names
from skoufas_web.models.base import Flag, Model, OptionalText, one_of, refers


def _key_of_name(context: Any) -> str:
    return file_names.key(context.get_current_parameters().get("name") or "")


class RecordFile(Model):
    __tablename__ = "record_files"
    __table_args__ = (one_of("kind", "document", "thumbnail", "audio", "video"),)

    record_id: Mapped[int] = refers("records", "CASCADE")
    kind: Mapped[str]
    name: Mapped[OptionalText]
    key: Mapped[str] = mapped_column(default=_key_of_name, index=True)
    url: Mapped[OptionalText]
    source: Mapped[OptionalText]
    alternative: Mapped[Flag]


class StoredFile(Model):
    __tablename__ = "stored_files"
    __table_args__ = (one_of("kind", "document", "thumbnail", "audio"),)

    kind: Mapped[str]  # judged by the content
    name: Mapped[str]  # as uploaded, with its folders in the archive; never used as a path
    key: Mapped[str] = mapped_column(default=_key_of_name, index=True)
    digest: Mapped[str] = mapped_column(index=True)  # SHA-256, which is its name in the uploads folder
    media_type: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)

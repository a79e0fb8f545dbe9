"""What a library calls its Dewey classes."""

from sqlalchemy.orm import Mapped, mapped_column

from skoufas_web.models.base import Model


class ClassName(Model):
    __tablename__ = "class_names"

    digits: Mapped[str] = mapped_column(unique=True)  # that the class starts with
    name: Mapped[str]

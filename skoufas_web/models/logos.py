"""The library's logo. It is in the database so that every server and every backup has it."""

from sqlalchemy.orm import Mapped

from skoufas_web.models.base import Model


class Logo(Model):
    __tablename__ = "logos"

    picture: Mapped[str]  # WebP, in Base64

"""Counting what is on the shelves."""

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped

from skoufas_web.models.base import Details, Model, one_of, refers


class Stocktake(Model):
    __tablename__ = "stocktakes"
    __table_args__ = (one_of("state", "scanning", "paused", "applied"),)

    scope: Mapped[Details]
    state: Mapped[str]
    user_id: Mapped[int | None] = refers("users")


class StocktakeScan(Model):
    __tablename__ = "stocktake_scans"
    __table_args__ = (UniqueConstraint("stocktake_id", "copy_id"),)

    stocktake_id: Mapped[int] = refers("stocktakes", "CASCADE", index=False)
    copy_id: Mapped[int] = refers("copies", "CASCADE")

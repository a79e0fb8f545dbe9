"""Self-checkout."""

from datetime import datetime

from sqlalchemy import CheckConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from skoufas_web.models.base import Flag, Model, refers
from skoufas_web.models.patrons import Card


class Kiosk(Model):
    """One browser that can do nothing but self-checkout. Deleting the row ends that."""

    __tablename__ = "kiosks"

    name: Mapped[str]
    token_hash: Mapped[str] = mapped_column(unique=True)
    asks_pin: Mapped[Flag]
    seconds: Mapped[int]  # after the last scan, until it forgets the patron


class KioskVisit(Model):
    """Who is standing at a kiosk."""

    __tablename__ = "kiosk_visits"

    kiosk_id: Mapped[int] = refers("kiosks", "CASCADE", unique=True)
    card_id: Mapped[int] = refers("cards", "CASCADE")
    key: Mapped[str]  # the page sends it back, to show that it has missed no card since
    admitted: Mapped[Flag]  # no PIN is wanted, or it has been given
    ends_at: Mapped[datetime]
    after_loan_id: Mapped[int]  # the loans of this visit have higher ids

    card: Mapped[Card] = relationship()


class Pin(Model):
    __tablename__ = "pins"
    __table_args__ = (CheckConstraint("tries >= 0", name="tries"),)

    patron_id: Mapped[int] = refers("patrons", "CASCADE", unique=True)
    pin_hash: Mapped[str]
    tries: Mapped[int] = mapped_column(default=0, server_default="0")  # since it was last given right

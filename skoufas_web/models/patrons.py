"""Patrons, their cards, and the people who may borrow for them."""

from datetime import date, datetime

from sqlalchemy import CheckConstraint, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from skoufas_web.models.base import Details, Flag, Model, OptionalText, one_of, refers


class Patron(Model):
    """The columns are named as in formats.records.PatronData."""

    __tablename__ = "patrons"

    external_id: Mapped[OptionalText] = mapped_column(index=True)
    first_name: Mapped[OptionalText]
    middle_name: Mapped[OptionalText]
    last_name: Mapped[OptionalText]
    address: Mapped[OptionalText]
    city: Mapped[OptionalText]
    province: Mapped[OptionalText]
    postal_code: Mapped[OptionalText]
    phone: Mapped[OptionalText]
    email: Mapped[OptionalText]
    birthdate: Mapped[date | None]
    id_type: Mapped[OptionalText]
    id_number: Mapped[OptionalText]
    notes: Mapped[OptionalText]
    warning: Mapped[OptionalText]
    enrolled_on: Mapped[date | None]
    closed_on: Mapped[date | None]
    blocked: Mapped[Flag]
    block_reason: Mapped[OptionalText]
    extras: Mapped[Details]
    sort_name: Mapped[OptionalText] = mapped_column(index=True)
    version: Mapped[int] = mapped_column(default=1, server_default="1")  # rises with every change

    cards: Mapped[list["Card"]] = relationship(
        back_populates="patron", order_by="Card.id", cascade="all, delete-orphan", passive_deletes=True
    )

    @property
    def name(self) -> str:
        return ", ".join(part for part in (self.last_name, self.first_name) if part)


class Card(Model):
    __tablename__ = "cards"
    __table_args__ = (CheckConstraint("length(barcode) = 10", name="barcode_length"),)

    patron_id: Mapped[int] = refers("patrons", "CASCADE")
    barcode: Mapped[str] = mapped_column(unique=True)
    old_barcode: Mapped[OptionalText] = mapped_column(index=True)
    expires_on: Mapped[date]  # the last day on which it is valid
    lost: Mapped[Flag]
    printed_at: Mapped[datetime | None]

    patron: Mapped[Patron] = relationship(back_populates="cards")

    def status(self, today: date) -> str:
        return "lost" if self.lost else "expired" if self.expires_on < today else "valid"


class Proxy(Model):
    """A person who may borrow and return for patrons. They need not be a patron."""

    __tablename__ = "proxies"

    name: Mapped[str]
    phone: Mapped[OptionalText]
    email: Mapped[OptionalText]
    birthdate: Mapped[date | None]
    own_patron_id: Mapped[int | None] = refers("patrons", "SET NULL", unique=True)


class ProxyLink(Model):
    __tablename__ = "proxy_links"
    __table_args__ = (UniqueConstraint("patron_id", "proxy_id"),)

    patron_id: Mapped[int] = refers("patrons", "CASCADE", index=False)
    proxy_id: Mapped[int] = refers("proxies", "CASCADE")
    guardian: Mapped[Flag]

    proxy: Mapped[Proxy] = relationship(lazy="joined", innerjoin=True)


class ProxyChange(Model):
    __tablename__ = "proxy_changes"
    __table_args__ = (one_of("change", "added", "removed"),)

    patron_id: Mapped[int] = refers("patrons", "CASCADE")
    change: Mapped[str]
    proxy_name: Mapped[str]
    requested_by: Mapped[OptionalText]  # for a minor, the guardian's name
    user_id: Mapped[int | None] = refers("users", "SET NULL")

"""Patrons, their cards, and the people who may borrow for them."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import CheckConstraint, ColumnElement, Index, UniqueConstraint, case
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import Mapped, mapped_column, relationship

from skoufas_web.models.base import Details, Flag, Model, OptionalText, index_where, one_of, refers
from skoufas_web.models.users import User


class Patron(Model):
    """The columns are named as in formats.records.PatronData."""

    __tablename__ = "patrons"
    __table_args__ = (index_where("ix_patrons_group", "\"group\" <> ''", "group"),)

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
    group: Mapped[OptionalText]  # see services.rules.names
    sort_name: Mapped[OptionalText] = mapped_column(index=True)
    version: Mapped[int] = mapped_column(default=1, server_default="1")  # rises with every change

    cards: Mapped[list["Card"]] = relationship(
        back_populates="patron", order_by="Card.id", cascade="all, delete-orphan", passive_deletes=True
    )

    @hybrid_property
    def name(self) -> str:
        return ", ".join(part for part in (self.last_name, self.first_name) if part)

    @name.inplace.expression
    @classmethod
    def _name_in_sql(cls) -> ColumnElement[str]:
        both = (cls.last_name != "") & (cls.first_name != "")
        return cls.last_name + case((both, ", "), else_="") + cls.first_name

    @property
    def card(self) -> "Card | None":
        """The card in use: of those that are not lost, the one that lasts longest."""
        return max((card for card in self.cards if not card.lost), key=lambda c: (c.expires_on, c.id), default=None)


class PatronKey(Model):
    """One key that finds a patron. See services.patrons.keys."""

    __tablename__ = "patron_keys"
    __table_args__ = (Index(None, "key", "patron_id"), Index(None, "patron_id", "key"))

    patron_id: Mapped[int] = refers("patrons", "CASCADE", index=False)
    key: Mapped[str]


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

    patron: Mapped[Patron] = relationship()
    proxy: Mapped[Proxy] = relationship(lazy="joined", innerjoin=True)


class ProxyChange(Model):
    """It names people only by reference, so that erasing one leaves no name behind."""

    __tablename__ = "proxy_changes"
    __table_args__ = (one_of("change", "added", "edited", "removed"),)

    patron_id: Mapped[int] = refers("patrons", "CASCADE")
    change: Mapped[str]
    proxy_id: Mapped[int | None] = refers("proxies", "SET NULL")  # None once that person is erased
    on_request: Mapped[Flag]  # the patron was a minor, and a guardian asked
    requested_by_id: Mapped[int | None] = refers("proxies", "SET NULL")
    user_id: Mapped[int | None] = refers("users", "SET NULL")

    proxy: Mapped[Proxy | None] = relationship(foreign_keys=proxy_id, lazy="joined")
    requested_by: Mapped[Proxy | None] = relationship(foreign_keys=requested_by_id, lazy="joined")
    user: Mapped[User | None] = relationship(lazy="joined")


class PatronMerge(Model):
    """An account that has become part of another. It goes when that one is erased."""

    __tablename__ = "patron_merges"

    patron_id: Mapped[int] = refers("patrons", "CASCADE")
    merged_at: Mapped[datetime]
    details: Mapped[Details]  # the former account's name, and what else differed
    login_id: Mapped[int | None] = refers("users", "SET NULL")  # the second of two logins, which was deactivated
    undo: Mapped[dict[str, Any] | None]  # see services.accounts.unmerging

"""What other programs need: the API's tokens and the writes made with them, and datestamps for harvesters."""

from datetime import date, datetime

from sqlalchemy.orm import Mapped, mapped_column, relationship

from skoufas_web.models.base import Model, refers
from skoufas_web.models.users import User


class ApiToken(Model):
    """Lets a program act for the admin who made it. Deleting the row revokes it."""

    __tablename__ = "api_tokens"

    name: Mapped[str]
    token_hash: Mapped[str] = mapped_column(unique=True)
    scopes: Mapped[str]  # with spaces between; see services.sharing.tokens
    expires_on: Mapped[date | None]  # the last day on which it works
    user_id: Mapped[int] = refers("users", "CASCADE")

    user: Mapped[User] = relationship(lazy="joined", innerjoin=True)


class ApiWrite(Model):
    """Enough to answer a repeated request. It names nobody: the request is hashed with a key that is not kept."""

    __tablename__ = "api_writes"

    key_hash: Mapped[str] = mapped_column(unique=True)
    request_hash: Mapped[str]
    made_at: Mapped[datetime] = mapped_column(index=True)
    loan_id: Mapped[int | None]  # no foreign keys: the row must outlive a loan that is undone
    hold_id: Mapped[int | None]


class HarvestStamp(Model):
    """When a record was first seen as it is now. The row outlives its record."""

    __tablename__ = "harvest_stamps"

    record_id: Mapped[int] = mapped_column(unique=True)
    version: Mapped[str]  # the stamp of its change in the search index; empty once the public cannot see it
    changed_at: Mapped[datetime]

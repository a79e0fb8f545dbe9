"""Logins, and what signing in leaves behind."""

import enum
from datetime import date, datetime

from sqlalchemy import true
from sqlalchemy.orm import Mapped, mapped_column

from skoufas_web.models.base import Model, OptionalText, one_of, refers


class Level(enum.StrEnum):
    PATRON = "patron"
    STAFF = "staff"
    ADMIN = "admin"


class User(Model):
    __tablename__ = "users"
    __table_args__ = (one_of("level", *Level),)

    username: Mapped[str]
    username_key: Mapped[str] = mapped_column(unique=True)  # see services.logins.users.username_key
    password_hash: Mapped[OptionalText]  # empty until a password is set
    full_name: Mapped[OptionalText]
    level: Mapped[str]
    active: Mapped[bool] = mapped_column(default=True, server_default=true())
    birthdate: Mapped[date | None]
    patron_id: Mapped[int | None] = refers("patrons", "SET NULL", unique=True)


class LoginSession(Model):
    """One signed-in browser. Deleting the row signs it out."""

    __tablename__ = "login_sessions"

    token_hash: Mapped[str] = mapped_column(unique=True)
    user_id: Mapped[int] = refers("users", "CASCADE")
    browser: Mapped[OptionalText]
    address: Mapped[OptionalText]


class SecondFactor(Model):
    """A user's authenticator app."""

    __tablename__ = "second_factors"

    user_id: Mapped[int] = refers("users", "CASCADE", unique=True)
    secret: Mapped[str]
    last_step: Mapped[int]  # of the latest code that was used: neither it nor an earlier one works again
    recovery_hashes: Mapped[OptionalText]  # of the codes that are left, with spaces between


class SignInAttempt(Model):
    """A try that has not succeeded. Names are hashed, since people type passwords into that field."""

    __tablename__ = "sign_in_attempts"

    client: Mapped[str] = mapped_column(index=True)
    name_hash: Mapped[str]
    tried_at: Mapped[datetime]


class OneTimeCode(Model):
    """Lets its holder set a user's password or, where it has no user, set up the library."""

    __tablename__ = "one_time_codes"

    code_hash: Mapped[str] = mapped_column(unique=True)
    user_id: Mapped[int | None] = refers("users", "CASCADE")
    expires_at: Mapped[datetime]

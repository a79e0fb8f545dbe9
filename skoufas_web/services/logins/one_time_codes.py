"""Codes that work once: to set up a new library, and to let someone choose their own password."""

import itertools
import secrets
from datetime import timedelta

from sqlalchemy import delete, select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.models.users import Level, OneTimeCode, User
from skoufas_web.services.common import audit, clock, settings
from skoufas_web.services.logins import users
from skoufas_web.services.logins.passwords import code_digest

LIFETIME = timedelta(days=7)
ALPHABET = "ABCDEFGHJKMNPQRSTVWXYZ23456789"  # none that is easily taken for another


def new_code(groups: int = 4) -> str:
    return "-".join("".join(secrets.choice(ALPHABET) for _ in range(4)) for _ in range(groups))


def _make(user: User | None) -> str:
    code = new_code()
    db.session.add(
        OneTimeCode(code_hash=code_digest(code), user_id=user and user.id, expires_at=clock.now() + LIFETIME)
    )
    return code


def _find(code: str) -> OneTimeCode | None:
    return db.session.scalar(
        select(OneTimeCode).filter_by(code_hash=code_digest(code)).where(OneTimeCode.expires_at > clock.now())
    )


@transaction()
def for_setup() -> str | None:
    """A code for the set-up page, or None once the library has an admin."""
    return None if users.admin_count() else _make(None)


def opens_setup(code: str) -> bool:
    found = _find(code)
    return bool(found and found.user_id is None and not users.admin_count())


@transaction()
def set_up(code: str, *, username: str, full_name: str, password: str, **library: str) -> User:
    if not opens_setup(code):
        raise Refusal("This link has been used or is out of date.", code="bad_code")
    db.session.execute(delete(OneTimeCode).filter_by(user_id=None))
    user = users.add(username, Level.ADMIN, password, full_name)
    audit.act_as(user.id)
    settings.change(**library)
    return user


@transaction()
def for_user(user: User) -> str:
    """A code for setting the user's password. It takes the place of any earlier one."""
    db.session.execute(delete(OneTimeCode).filter_by(user_id=user.id))
    audit.log(N_("Handed out a password code"), user)
    return _make(user)


@transaction()
def for_patron(patron: Patron) -> tuple[User, str]:
    """What staff hand to a patron. A new login is not named after a card, which stops signing in when it is lost."""
    user = users.of_patron(patron.id)
    if user and user.level != Level.PATRON:
        raise Refusal("This patron signs in as staff. Only an admin can reset that password.", code="staff_login")
    if not user:
        names = (f"reader{number}" for number in itertools.count(patron.id))
        user = users.add(next(name for name in names if not users.named(name)), Level.PATRON, None, patron_id=patron.id)
    return user, for_user(user)


@transaction()
def set_password(code: str, password: str) -> User:
    found = _find(code)
    user = db.session.get(User, found.user_id) if found and found.user_id else None
    if not user or not user.active:
        raise Refusal("This code has been used or is out of date. Ask the library for a new one.", field="code")
    audit.act_as(user.id)
    users.set_password(user, password)
    return user

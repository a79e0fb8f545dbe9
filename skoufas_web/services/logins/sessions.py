"""Signed-in browsers."""

import secrets
import time
from contextlib import suppress

from flask import g
from sqlalchemy import Row, bindparam, delete, select
from sqlalchemy.exc import OperationalError

from skoufas_web.messages import N_
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.users import Level, LoginSession, User
from skoufas_web.services.common import audit
from skoufas_web.services.logins import unsaved
from skoufas_web.services.logins.passwords import digest

_FACTS = select(User.id, User.username, User.full_name, User.level, User.patron_id).where(User.active)
_HOLDER = _FACTS.join(LoginSession).where(LoginSession.token_hash == bindparam("token_hash"))


def come_from(browser: str, address: str) -> None:
    """Describe any session that this request goes on to start."""
    g.session_origin = {"browser": browser, "address": address}


def start(user: User, password_hash: str | None = None) -> str | None:
    """The new session's token, or None if the password is no longer the one that was checked."""
    token, user_id, is_admin = secrets.token_urlsafe(32), user.id, user.level == Level.ADMIN
    checked = user.password_hash if password_hash is None else password_hash
    try:
        with transaction(Lock.SIGN_IN):
            if not db.session.scalar(select(User.id).filter_by(id=user_id, password_hash=checked).with_for_update()):
                return None
            db.session.add(LoginSession(token_hash=digest(token), user_id=user_id, **g.get("session_origin", {})))
            audit.act_as(user_id)
            audit.log(N_("Signed in"), user)
    except OperationalError:
        if not is_admin:
            raise
        unsaved.memory().sessions[token] = time.monotonic(), user_id, checked
    return token


def holder(token: str) -> Row[tuple[int, str, str, str, int | None]] | None:
    if kept := unsaved.session(token):
        return db.session.execute(_FACTS.filter_by(id=kept[0], password_hash=kept[1], level=Level.ADMIN)).first()
    return db.session.connection().execute(_HOLDER, {"token_hash": digest(token)}).first()


def of(user_id: int) -> list[LoginSession]:
    return list(db.session.scalars(select(LoginSession).filter_by(user_id=user_id).order_by(LoginSession.id.desc())))


def end(token: str) -> None:
    if not unsaved.memory().sessions.pop(token, None):
        with transaction(Lock.SIGN_IN):
            db.session.execute(delete(LoginSession).filter_by(token_hash=digest(token)))


def end_replaced(token: str) -> None:
    """A full disk must not stop the sign-in that replaces it."""
    with suppress(OperationalError):
        end(token)


@transaction(Lock.SIGN_IN)
def end_for(user: User, only: int | None = None, *, but: str = "") -> None:
    """End one of the user's sessions, or all but the one with that token."""
    kept = unsaved.memory().sessions
    for token in [token for token, one in kept.items() if one[1] == user.id and token != but and only is None]:
        del kept[token]
    ending = delete(LoginSession).filter_by(user_id=user.id).where(LoginSession.token_hash != digest(but))
    if count := db.session.execute(ending if only is None else ending.filter_by(id=only)).rowcount:  # type: ignore[attr-defined]
        audit.log(N_("Ended sessions"), user, count=count)

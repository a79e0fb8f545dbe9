"""Signing in and out, and the brake on guessing. All of it is in the database, so every server agrees."""

import hashlib
import secrets
from datetime import timedelta

from sqlalchemy import Row, bindparam, delete, select

from skoufas_web.messages import Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.models.users import Level, LoginSession, SignInAttempt, User
from skoufas_web.services.common import barcodes, clock
from skoufas_web.services.logins import passwords, users

WINDOW = timedelta(minutes=5)
TRIES_PER_NAME = 8
TRIES_PER_CLIENT = 60

_HOLDER = (
    select(User.id, User.username, User.full_name, User.level, User.patron_id)
    .join(LoginSession)
    .where(LoginSession.token_hash == bindparam("token_hash"), User.active)
)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def with_password(name: str, password: str, client: str) -> str:
    """Start a session for a user name or a valid card number, and return its token."""
    name_hash = _count_attempt(client, name)
    by_name, by_card = users.named(name), _card_holder(name)  # always both, so that timing tells nothing
    user = by_name or by_card
    stored = user.password_hash if user and user.active else ""
    refusal = Refusal("The name or the password is wrong.", code="wrong_password")
    if not passwords.matches(password, stored) or not user:
        raise refusal
    fresh = stored if passwords.is_current(stored) else passwords.hashed(password)
    with transaction(Lock.SIGN_IN):
        if not db.session.scalar(select(User).filter_by(id=user.id, password_hash=stored).with_for_update()):
            raise refusal  # the password changed while it was being checked
        user.password_hash = fresh
        db.session.execute(delete(SignInAttempt).filter_by(client=client, name_hash=name_hash))
        return start(user)


def confirm_password(user: User, password: str) -> None:
    """Make sure that it is the user at the keyboard, and not someone who found them signed in."""
    _count_attempt(f"user {user.id}", user.username)
    if not passwords.matches(password, user.password_hash):
        raise Refusal("That is not your present password.", field="present")


@transaction(Lock.SIGN_IN)
def _count_attempt(client: str, name: str) -> str:
    """Tries are counted per client, never per name alone, so a stranger's guesses hold up only the stranger."""
    name_hash, now = digest(barcodes.normalise(name) or users.username_key(name)), clock.now()
    db.session.execute(delete(SignInAttempt).where(SignInAttempt.tried_at < now - WINDOW))
    tried = list(db.session.scalars(select(SignInAttempt.name_hash).filter_by(client=client)))
    if len(tried) >= TRIES_PER_CLIENT or tried.count(name_hash) >= TRIES_PER_NAME:
        raise Refusal("Too many tries. Wait five minutes, then try again.", code="throttled")
    db.session.add(SignInAttempt(client=client, name_hash=name_hash, tried_at=now))
    return name_hash


def _card_holder(typed: str) -> User | None:
    """A card opens a patron's login only, never the staff login of someone who also borrows."""
    barcode = barcodes.normalise(typed)
    if not (typed := typed.strip()):
        return None
    found = db.session.scalars(
        select(User)
        .join(Patron)
        .join(Card)
        .where((Card.barcode == barcode) | (Card.old_barcode == typed))
        .where(~Card.lost, Card.expires_on >= clock.today(), Patron.closed_on.is_(None), User.level == Level.PATRON)
        .distinct()
    ).all()
    return found[0] if len(found) == 1 else None


@transaction(Lock.SIGN_IN)
def start(user: User) -> str:
    token = secrets.token_urlsafe(32)
    db.session.add(LoginSession(token_hash=digest(token), user_id=user.id))
    return token


def holder(token: str) -> Row[tuple[int, str, str, str, int | None]] | None:
    return db.session.connection().execute(_HOLDER, {"token_hash": digest(token)}).first()


@transaction(Lock.SIGN_IN)
def end(token: str) -> None:
    db.session.execute(delete(LoginSession).filter_by(token_hash=digest(token)))


@transaction(Lock.SIGN_IN)
def forget_old_sessions() -> None:
    """Part of the daily job: browsers that never signed out leave their rows behind."""
    db.session.execute(delete(LoginSession).where(LoginSession.created_at < clock.now() - timedelta(days=30)))

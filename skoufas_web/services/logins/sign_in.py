"""Signing in: a name or a card, its password and, for those who have one, the second factor."""

from contextlib import suppress
from datetime import timedelta

from sqlalchemy import delete, select, update
from sqlalchemy.exc import OperationalError

from skoufas_web.messages import Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.models.users import Level, LoginSession, User
from skoufas_web.services.common import barcodes, clock
from skoufas_web.services.logins import attempts, passwords, second_factor, sessions, users


class NeedsCode(Exception):
    """The password is right. `with_code` takes `proof`, which is worth nothing once the password changes."""

    def __init__(self, user: User, password_hash: str) -> None:
        self.user_id, self.username, self.proof = user.id, user.username, passwords.digest(password_hash)


def _wrong() -> Refusal:
    return Refusal("The name or the password is wrong.", code="wrong_password")


def with_password(name: str, password: str, client: str) -> str:
    """Start a session for a user name or a valid card number, and return its token. May raise NeedsCode."""
    return start(*identify(name, password, client))


def identify(name: str, password: str, client: str) -> tuple[User, str]:
    """Whose password this is, and the hash that it matched."""
    attempts.count(client, name)
    by_name, by_card = users.named(name), _card_holder(name)  # always both, so that timing tells nothing
    user = by_name or by_card
    stored = user.password_hash if user and user.active else ""
    if not passwords.matches(password, stored) or not user:
        attempts.failed(user)
        raise _wrong()
    if not passwords.is_current(stored):
        stored = _hash_again(user, password, stored)
    attempts.succeeded(client, name)
    return user, stored


def _hash_again(user: User, password: str, stored: str) -> str:
    fresh = passwords.hashed(password)
    with suppress(OperationalError):
        with transaction(Lock.SIGN_IN):
            db.session.execute(update(User).filter_by(id=user.id, password_hash=stored).values(password_hash=fresh))
        return fresh
    return stored


def start(user: User, password_hash: str | None = None) -> str:
    """For someone who has just given or chosen their password. May raise NeedsCode."""
    if second_factor.of(user):
        raise NeedsCode(user, password_hash or user.password_hash)
    return past_every_step(user, password_hash)


def with_code(user_id: int, proof: str, code: str) -> str:
    user = db.session.get(User, user_id)
    if not user or not user.active or passwords.digest(stored := user.password_hash) != proof:
        raise _wrong()
    second_factor.check(user, code)
    return past_every_step(user, stored)


def past_every_step(user: User, password_hash: str | None = None) -> str:
    if not (token := sessions.start(user, password_hash)):
        raise _wrong()
    return token


def confirm_password(user: User, password: str) -> None:
    """Make sure that it is the user at the keyboard, and not someone who found them signed in."""
    client = f"user {user.id}"
    attempts.count(client, user.username)
    if not passwords.matches(password, user.password_hash):
        attempts.failed(user)
        raise Refusal("That is not your present password.", field="present")
    attempts.succeeded(client, user.username)


@transaction(Lock.SIGN_IN)
def forget_old_sessions() -> None:
    """Part of the daily job: browsers that never signed out leave their rows behind."""
    db.session.execute(delete(LoginSession).where(LoginSession.created_at < clock.now() - timedelta(days=30)))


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

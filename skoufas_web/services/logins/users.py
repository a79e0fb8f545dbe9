"""Logins. Staff are deactivated, never deleted, since loans name them."""

import unicodedata
from datetime import date

from sqlalchemy import Select, delete, func, select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import db, transaction
from skoufas_web.models.patrons import Card
from skoufas_web.models.users import Level, LoginSession, OneTimeCode, SecondFactor, User
from skoufas_web.services.common import ages, audit, barcodes
from skoufas_web.services.logins import passwords

LONGEST_USERNAME = 100


def username_key(username: str) -> str:
    """Names that differ only in case or in how an accent is encoded are one name."""
    return unicodedata.normalize("NFKC", username.strip()).casefold()


def named(username: str) -> User | None:
    return db.session.scalar(select(User).filter_by(username_key=username_key(username)))


def of_patron(patron_id: int) -> User | None:
    return db.session.scalar(select(User).filter_by(patron_id=patron_id))


def staff() -> list[User]:
    """Admins and past staff too."""
    return list(db.session.scalars(select(User).where(User.level != Level.PATRON).order_by(User.username_key)))


def listing(text: str) -> Select[tuple[User]]:
    """Staff first, then patrons."""
    matching = User.username_key.contains(username_key(text), autoescape=True)
    return select(User).where(matching).order_by(User.level == Level.PATRON, ~User.active, User.username_key)


def card_of(user: User) -> str:
    barcode = db.session.scalar(select(Card.barcode).filter_by(patron_id=user.patron_id).order_by(Card.id.desc()))
    return barcodes.hyphenate(barcode) if barcode else ""


def patron_with(card: str) -> int | None:
    if not card:
        return None
    if not (patron_id := db.session.scalar(select(Card.patron_id).filter_by(barcode=barcodes.normalise(card)))):
        raise Refusal("No patron has the card %(card)s.", field="card", card=card)
    return patron_id


def admin_count() -> int:
    return db.session.scalar(select(func.count(User.id)).filter_by(level=Level.ADMIN, active=True)) or 0


def add(
    username: str,
    level: str,
    password: str | None,
    full_name: str = "",
    birthdate: date | None = None,
    patron_id: int | None = None,
) -> User:
    """With no password, the login cannot be used until one is set."""
    username = username.strip()
    if not (0 < len(username) <= LONGEST_USERNAME and username.isprintable()):
        raise Refusal("A user name has 1 to %(most)s printable characters.", field="username", most=LONGEST_USERNAME)
    if password is not None:
        passwords.check_rules(password)
    password_hash = "" if password is None else passwords.hashed(password)
    with transaction():
        if named(username):
            raise Refusal("The user name %(name)s is taken.", field="username", name=username)
        _check_patron_is_free(patron_id)
        ages.check_birthdate(birthdate)
        user = User(username=username, username_key=username_key(username), password_hash=password_hash, level=level)
        user.full_name, user.birthdate, user.patron_id = full_name, birthdate, patron_id
        db.session.add(user)
        audit.log(N_("Added a login"), user, level=level)
    return user


@transaction()
def update(
    user: User, *, full_name: str, level: str, active: bool, birthdate: date | None, patron_id: int | None
) -> None:
    if user.level == Level.ADMIN and user.active and (level != Level.ADMIN or not active) and _is_last_admin(user):
        raise Refusal("This is the last admin. Make someone else an admin first.", code="last_admin")
    ages.check_birthdate(birthdate)
    if patron_id != user.patron_id:
        _check_patron_is_free(patron_id)
    if level != user.level or not active:
        _revoke(user)  # a code that staff hold for a patron must not open the login once it is promoted
    if user.level == Level.PATRON and level != Level.PATRON:
        user.password_hash = ""  # nor must a password that they chose with such a code, or that came in a file
    if level == Level.PATRON:
        db.session.execute(delete(SecondFactor).filter_by(user_id=user.id))
    user.full_name, user.level, user.active = full_name, level, active
    user.birthdate, user.patron_id = birthdate, patron_id
    audit.log(N_("Changed a login"), user, level=level, active=active)


def set_password(user: User, password: str) -> None:
    """This signs the user out everywhere."""
    passwords.check_rules(password)
    password_hash = passwords.hashed(password)
    with transaction():
        user.password_hash = password_hash
        _revoke(user)
        audit.log(N_("Set a password"), user)


def _is_last_admin(user: User) -> bool:
    """An admin who has not chosen a password yet cannot take over."""
    others = select(User.id).filter_by(level=Level.ADMIN, active=True).where(User.id != user.id)
    return not db.session.scalar(others.where(User.password_hash != "").limit(1))


def _revoke(user: User) -> None:
    db.session.flush()
    for table in (LoginSession, OneTimeCode):
        db.session.execute(delete(table).filter_by(user_id=user.id))


def _check_patron_is_free(patron_id: int | None) -> None:
    if patron_id and (other := of_patron(patron_id)):
        raise Refusal("That patron already has the login %(name)s.", field="card", name=other.username)

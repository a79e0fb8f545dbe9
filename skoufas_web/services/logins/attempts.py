"""The brake on guessing. It is in the database, so every server agrees."""

import time
from contextlib import suppress
from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.exc import OperationalError

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.users import SignInAttempt, User
from skoufas_web.services.common import audit, barcodes, clock
from skoufas_web.services.logins import passwords, unsaved, users

WINDOW = timedelta(minutes=5)
TRIES_PER_NAME = 8
TRIES_PER_CLIENT = 60


def _hash(name: str) -> str:
    return passwords.digest(barcodes.normalise(name) or users.username_key(name))


def count(client: str, name: str) -> None:
    """Tries are counted per client, never per name alone, so a stranger's guesses hold up only the stranger."""
    name_hash = _hash(name)
    _check(client, name_hash)  # first with no lock, so that a flood which is refused never makes a scan wait
    try:
        with transaction(Lock.SIGN_IN):
            _check(client, name_hash)
            now = clock.now()
            db.session.execute(delete(SignInAttempt).where(~SignInAttempt.tried_at.between(now - WINDOW, now + WINDOW)))
            db.session.add(SignInAttempt(client=client, name_hash=name_hash, tried_at=now))
    except OperationalError:
        unsaved.memory().attempts.append((time.monotonic(), client, name_hash))


def _check(client: str, name_hash: str) -> None:
    """A try from the future was made while the clock was wrong. Servers' clocks may differ a little."""
    recent = SignInAttempt.tried_at.between(clock.now() - WINDOW, clock.now() + WINDOW)
    tried = list(db.session.scalars(select(SignInAttempt.name_hash).filter_by(client=client).where(recent)))
    tried += unsaved.attempts(client, WINDOW.total_seconds())
    if len(tried) >= TRIES_PER_CLIENT or tried.count(name_hash) >= TRIES_PER_NAME:
        raise Refusal("Too many tries. Wait five minutes, then try again.", code="throttled")


def succeeded(client: str, name: str) -> None:
    name_hash, kept = _hash(name), unsaved.memory().attempts
    kept[:] = (one for one in kept if one[1:] != (client, name_hash))
    with suppress(OperationalError), transaction(Lock.SIGN_IN):
        db.session.execute(delete(SignInAttempt).filter_by(client=client, name_hash=name_hash))


def failed(user: User | None) -> None:
    """What was typed is never logged. Nor is anything before the library is set up, which leaves it empty."""
    with suppress(OperationalError), transaction(Lock.SIGN_IN):
        if db.session.scalar(select(User.id).limit(1)):
            audit.log(N_("A sign-in failed"), user)

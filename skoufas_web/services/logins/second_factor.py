"""Codes from an authenticator app (TOTP, RFC 6238), and recovery codes for the day that the phone is lost."""

import base64
import hmac
import re

import pyotp
from flask import current_app
from sqlalchemy import delete, select
from sqlalchemy.exc import OperationalError

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.users import Level, SecondFactor, User
from skoufas_web.services.common import audit, clock, settings
from skoufas_web.services.logins import attempts, one_time_codes, passwords, unsaved

STEP_SECONDS = 30
RECOVERY_CODES = 10


def of(user: User) -> SecondFactor | None:
    return db.session.scalar(select(SecondFactor).filter_by(user_id=user.id))


def secret_for(seed: str) -> str:
    """Until the factor is added, only its seed is kept, in a cookie that its holder can read."""
    return base64.b32encode(
        hmac.digest(f"factor {current_app.secret_key!r}".encode(), seed.encode(), "sha256")[:20]
    ).decode()


def link(user: User, secret: str) -> str:
    """What an app reads from the QR code. A colon there would end the library's name."""
    name, library = (text.replace(":", " ")[:60] for text in (user.username, settings.current().library_name))
    return pyotp.TOTP(secret, name=name, issuer=library).provisioning_uri()


def _step_of(secret: str, typed: str) -> int | None:
    """The steps before and after this one count too, for a slow typist or a phone that is a little off."""
    now, digits = _step_now(), re.sub(r"[\s-]", "", typed).encode()
    steps = (
        step for step in (now + 1, now, now - 1) if hmac.compare_digest(pyotp.HOTP(secret).at(step).encode(), digits)
    )
    return next(steps, None)


def _step_now() -> int:
    return int(clock.now().timestamp()) // STEP_SECONDS


def _wrong() -> Refusal:
    return Refusal(
        "That code is wrong, or has been used. The server’s clock says %(time)s: if the phone’s differs, "
        "the app’s codes cannot work.",
        field="code",
        time=clock.local(clock.now()).strftime("%Y-%m-%d %H:%M"),
    )


@transaction(Lock.SIGN_IN)
def add(user: User, secret: str, typed: str) -> list[str]:
    """A code from the app shows that it has the secret. Returns the recovery codes."""
    if user.level == Level.PATRON or of(user):
        raise Refusal("This login has two-step sign-in already, or cannot have it.")
    if (step := _step_of(secret, typed)) is None:
        raise _wrong()
    db.session.add(factor := SecondFactor(user_id=user.id, secret=secret, last_step=step))
    audit.log(N_("Turned on two-step sign-in"), user)
    return _give_recovery_codes(factor)


@transaction(Lock.SIGN_IN)
def renew_recovery_codes(user: User) -> list[str]:
    if not (factor := of(user)):
        raise Refusal("%(name)s does not use two-step sign-in.", name=user.username)
    audit.log(N_("Made new recovery codes"), user)
    return _give_recovery_codes(factor)


def _give_recovery_codes(factor: SecondFactor) -> list[str]:
    codes = [one_time_codes.new_code(groups=6) for _ in range(RECOVERY_CODES)]  # too long to find from a hash
    factor.recovery_hashes = " ".join(map(passwords.code_digest, codes))
    return codes


@transaction(Lock.SIGN_IN)
def remove(user: User) -> None:
    if not of(user):
        raise Refusal("%(name)s does not use two-step sign-in.", name=user.username)
    db.session.execute(delete(SecondFactor).filter_by(user_id=user.id))
    audit.log(N_("Turned off two-step sign-in"), user)


def check(user: User, typed: str) -> None:
    """Use up a code of either kind. Whoever is asked knows the password, so tries are counted for the login."""
    client, name = f"codes of user {user.id}", user.username
    attempts.count(client, name)
    mark, is_right = None, False
    try:
        with transaction(Lock.SIGN_IN):
            if factor := of(user):
                mark = factor.secret, passwords.code_digest(typed)
                is_right = mark not in unsaved.memory().spent_codes and _spend(user, factor, typed)
    except OperationalError:
        if not mark:
            raise
        if is_right:
            unsaved.memory().spent_codes.add(mark)
    if not is_right:
        attempts.failed(user)
        raise _wrong()
    attempts.succeeded(client, name)


def _spend(user: User, factor: SecondFactor, typed: str) -> bool:
    step = _step_of(factor.secret, typed)
    clock_was_ahead = factor.last_step > _step_now() + 2
    if step is not None and (step > factor.last_step or clock_was_ahead):
        factor.last_step = step
        return True
    hashes = factor.recovery_hashes.split()
    if (used := passwords.code_digest(typed)) not in hashes:
        return False
    audit.log(N_("Used a recovery code"), user)
    factor.recovery_hashes = " ".join(one for one in hashes if one != used)
    return True

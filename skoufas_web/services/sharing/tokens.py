"""The tokens that let a program use the API."""

import secrets
from collections.abc import Sequence
from datetime import date

from sqlalchemy import select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.sharing import ApiToken
from skoufas_web.models.users import Level
from skoufas_web.services.common import audit, clock
from skoufas_web.services.logins.passwords import digest

SCOPES = {
    "read": N_("Read patrons, loans and holds"),
    "lend": N_("Lend, renew and take back"),
    "hold": N_("Place and cancel holds"),
}


@transaction(Lock.SIGN_IN)
def make(user_id: int, name: str, scopes: Sequence[str], expires_on: date | None = None) -> str:
    """Returns the token, which is kept only as a hash."""
    if expires_on and expires_on < clock.today():
        raise Refusal("That day has passed.", field="expires_on")
    secret, allowed = f"skoufas_{secrets.token_urlsafe(32)}", [scope for scope in SCOPES if scope in scopes]
    token = ApiToken(name=name, token_hash=digest(secret), scopes=" ".join(allowed), expires_on=expires_on)
    token.user_id = user_id
    db.session.add(token)
    audit.log(N_("Made an API token"), token, name=name)
    return secret


@transaction(Lock.SIGN_IN)
def revoke(token_id: int) -> None:
    if token := db.session.get(ApiToken, token_id):
        audit.log(N_("Revoked an API token"), token, name=token.name)
        db.session.delete(token)


def listed() -> Sequence[ApiToken]:
    return db.session.scalars(select(ApiToken).order_by(ApiToken.id)).all()


def works(token: ApiToken) -> bool:
    """It lasts only while its maker is an admin, since they have seen it."""
    in_time = not token.expires_on or token.expires_on >= clock.today()
    return in_time and token.user.active and token.user.level == Level.ADMIN


def find(secret: str) -> ApiToken | None:
    token = db.session.scalar(select(ApiToken).filter_by(token_hash=digest(secret)))
    return token if token and works(token) else None

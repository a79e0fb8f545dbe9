"""The browsers that an admin has turned into kiosks."""

import secrets

from sqlalchemy import delete, select

from skoufas_web.messages import N_
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.kiosks import Kiosk, KioskVisit
from skoufas_web.services.common import audit
from skoufas_web.services.logins.passwords import digest

USUAL_SECONDS = 15


def listed() -> list[Kiosk]:
    return list(db.session.scalars(select(Kiosk).order_by(Kiosk.id)))


def holder(token: str) -> int | None:
    return db.session.scalar(select(Kiosk.id).filter_by(token_hash=digest(token)))


@transaction(Lock.CIRCULATION)
def add(name: str, *, asks_pin: bool = False, seconds: int = USUAL_SECONDS) -> str:
    """Returns the token for its browser."""
    token = secrets.token_urlsafe(32)
    db.session.add(Kiosk(name=name, token_hash=digest(token), asks_pin=asks_pin, seconds=seconds))
    audit.log(N_("Added a kiosk"), name=name)
    return token


@transaction(Lock.CIRCULATION)
def change(kiosk: Kiosk, name: str, *, asks_pin: bool, seconds: int) -> None:
    kiosk.name, kiosk.asks_pin, kiosk.seconds = name, asks_pin, seconds
    db.session.execute(delete(KioskVisit).filter_by(kiosk_id=kiosk.id))
    audit.log(N_("Changed a kiosk"), name=name)


@transaction(Lock.CIRCULATION)
def remove(kiosk: Kiosk) -> None:
    audit.log(N_("Removed a kiosk"), name=kiosk.name)
    db.session.delete(kiosk)

"""The PIN that a kiosk may ask for. It opens nothing else."""

import re

from sqlalchemy import delete, select, update

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.kiosks import Kiosk, Pin
from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import audit
from skoufas_web.services.logins import passwords

SHAPE = re.compile("[0-9]{4,8}")
MOST_TRIES = 5


def state(patron_id: int) -> str | None:
    """One of "set", "locked" and "missing"; None in a library where no kiosk asks for one."""
    if not db.session.scalar(select(Kiosk.id).where(Kiosk.asks_pin).limit(1)):
        return None
    tries = db.session.scalar(select(Pin.tries).filter_by(patron_id=patron_id))
    return "missing" if tries is None else "set" if tries < MOST_TRIES else "locked"


def choose(patron: Patron, pin: str) -> None:
    if not SHAPE.fullmatch(pin):
        raise Refusal("A PIN has 4 to 8 digits.", code="pin_shape")
    if len(set(pin)) == 1 or pin in "01234567890" or pin in "09876543210":
        raise Refusal("That PIN is among the first that a stranger would try. Choose another.", code="pin_common")
    pin_hash = passwords.hashed(pin)
    with transaction(Lock.CIRCULATION):
        db.session.execute(delete(Pin).filter_by(patron_id=patron.id))
        db.session.add(Pin(patron_id=patron.id, pin_hash=pin_hash))
        audit.log(N_("Set a PIN"), patron)


def matches(patron_id: int, typed: str) -> bool:
    """A try is counted before it is checked, so that many at once gain nothing. The slow check holds no lock."""
    own = update(Pin).filter_by(patron_id=patron_id)
    with transaction(Lock.CIRCULATION):
        stored = db.session.scalar(
            own.where(Pin.tries < MOST_TRIES).values(tries=Pin.tries + 1).returning(Pin.pin_hash)
        )
    if not stored or not passwords.matches(typed, stored):
        return False
    with transaction(Lock.CIRCULATION):
        db.session.execute(own.values(tries=0))
    return True

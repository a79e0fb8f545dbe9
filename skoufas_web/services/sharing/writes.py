"""Circulation as a program asks for it: by barcodes, with nothing overridden, and once however often it is asked."""

from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import delete, select

from skoufas_web.messages import Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Card
from skoufas_web.models.sharing import ApiWrite
from skoufas_web.services.circulation import holds, loans, standing
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.circulation.states import Situation
from skoufas_web.services.common import clock, codes
from skoufas_web.services.logins.passwords import digest

KEYS_KEPT = timedelta(days=7)


class Done(NamedTuple):
    loan: Loan | None = None
    hold: Hold | None = None


@transaction(Lock.CIRCULATION)
def once(caller: str, key: str, request: str, write: Callable[[], Done]) -> Done:
    """A request that its caller repeats under the same key gets the same loan and hold, as they stand now."""
    if not key:
        return write()
    db.session.execute(delete(ApiWrite).where(ApiWrite.made_at < clock.now() - KEYS_KEPT))
    key_hash, request_hash = digest(f"{caller} {key}"), digest(f"{key} {request}")
    if earlier := db.session.scalar(select(ApiWrite).filter_by(key_hash=key_hash)):
        if earlier.request_hash != request_hash:
            raise Refusal("That key was used for another request.", code="key_reused")
        return Done(db.session.get(Loan, earlier.loan_id or 0), db.session.get(Hold, earlier.hold_id or 0))
    done = write()
    db.session.flush()
    ids = {"loan_id": done.loan and done.loan.id, "hold_id": done.hold and done.hold.id}
    db.session.add(ApiWrite(key_hash=key_hash, request_hash=request_hash, made_at=clock.now(), **ids))
    return done


# `once` holds the transaction for these.


def lend(barcode: str, card: str) -> Done:
    shown = _card(card)
    return Done(loans.hand_over(Situation.of(_copy(barcode)), shown.patron, card=shown).loan)


def take_back(barcode: str) -> Done:
    returned = loans.take_back(_copy(barcode))
    return Done(returned.loan, returned.hold)


def renew(barcode: str) -> Done:
    if not (loan := Situation.of(_copy(barcode)).loan):
        raise refusal("not_on_loan")
    return Done(loans.renew(loan))


def place_hold(record_id: int, card: str, volume: str | None = None) -> Done:
    shown = _card(card)
    standing.require_good(shown.patron, shown)
    if not (record := db.session.get(Record, record_id)):
        raise refusal("nothing_to_hold")
    return Done(hold=holds.place(shown.patron, record, volume=volume))


def cancel_hold(hold: Hold) -> Done:
    holds.cancel(hold)
    return Done(hold=hold)


def _card(typed: str) -> Card:
    if not (card := codes.card(typed)):
        raise refusal("unknown_card", typed=typed)
    return card


def _copy(typed: str) -> Copy:
    copies = codes.resolve(typed)[1]
    if not copies:
        raise Refusal("No copy has the code %(typed)s.", code="unknown_copy", typed=typed)
    if len(copies) > 1:
        raise Refusal("Several copies have the code %(typed)s.", code="several_copies", typed=typed)
    return copies[0]

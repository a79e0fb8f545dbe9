"""Keeping to each source's pace. The turns are in the database, so that several servers share them."""

import time
from contextlib import suppress
from datetime import UTC, timedelta
from email.utils import parsedate_to_datetime

from sqlalchemy import update

from skoufas_web.messages import Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.lookups import LookupSource
from skoufas_web.services.common import clock
from skoufas_web.services.lookups import fetching, sources

LONGEST_WAIT = timedelta(seconds=5)  # beyond the source's own pause
REST = timedelta(minutes=1)
LONGEST_REST = timedelta(days=1)
COVER_PAUSES = 3


def get(source: LookupSource, url: str, *, cover: bool = False) -> fetching.Reply:
    """Fetch when it is the source's turn. A reply that asks for a pause is a Refusal, and the pause is kept."""
    turn, source_id = "next_cover_at" if cover else "next_at", source.id
    time.sleep(_take_turn(source_id, turn, COVER_PAUSES if cover else 1))
    reply = fetching.get(url)
    if reply.status == 429 or (reply.status == 503 and reply.retry_after):
        note(source_id, **{turn: clock.now() + _asked_rest(reply.retry_after)})
        raise _busy()
    return reply


def is_resting(source: LookupSource) -> bool:
    """One that has just failed is passed over, or each book of a carton would wait for it in turn."""
    return bool(source.failed_at and abs(clock.now() - source.failed_at) < REST)


@transaction(Lock.CATALOG)
def note(source_id: int, **values: object) -> None:
    db.session.execute(update(LookupSource).filter_by(id=source_id).values(values))


@transaction(Lock.CATALOG)
def _take_turn(source_id: int, turn: str, pauses: int) -> float:
    """Gives the seconds until it comes."""
    source, now = sources.get(source_id), clock.now()
    if not source.enabled:
        raise Refusal("It is turned off.", code="off")
    pause, wait = timedelta(seconds=source.pause_seconds * pauses), (getattr(source, turn) or now) - now
    if not timedelta() < wait <= LONGEST_REST:  # a longer one was noted under a wrong clock
        wait = timedelta()
    if wait > pause + LONGEST_WAIT:
        raise _busy()
    setattr(source, turn, now + wait + pause)
    return wait.total_seconds()


def _asked_rest(retry_after: str) -> timedelta:
    rest = REST
    with suppress(ValueError, OverflowError):
        if retry_after.strip().isdigit():
            rest = timedelta(seconds=int(retry_after))
        else:
            until = parsedate_to_datetime(retry_after)
            rest = until.replace(tzinfo=until.tzinfo or UTC) - clock.now()
    return min(max(rest, REST), LONGEST_REST)


def _busy() -> Refusal:
    return Refusal("It has asked us to wait.", code="busy")

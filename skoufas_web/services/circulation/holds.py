"""Holds: first come, first served. A hold waits, is ready once a copy is set aside for it, and then ends."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from itertools import takewhile
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, select
from sqlalchemy.orm import joinedload

from skoufas_web.messages import N_
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy, CopyEvent
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services.circulation import calendar, standing, timeline
from skoufas_web.services.circulation.availability import FOR_REFERENCE
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.circulation.states import GONE, Action, Situation, State, asks_for, fills
from skoufas_web.services.common import audit, clock
from skoufas_web.services.rules import terms

_OPEN = Hold.ended_at.is_(None)


class Queued(NamedTuple):
    hold: Hold
    place: int  # 1 is first in line; 0 for a hold that is ready


class Pull(NamedTuple):
    hold: Hold
    copy: Copy


@transaction(Lock.CIRCULATION)
def place(patron: Patron, record: Record, copy: Copy | None = None, volume: str | None = None) -> Hold:
    """Join the line for one copy, or for any of one volume. One on the shelf is set aside when staff fetch and scan it.

    The volume need be named only where the record has several.
    """
    standing.require_good(patron)
    wanted = [one for one in _copies(Copy.record_id == record.id) if copy in (None, one)]
    if copy and wanted:
        Situation.of(copy).check(Action.HOLD)
    wanted = [one for one in wanted if one.status not in GONE and (copy or volume in (None, one.volume))]
    if not wanted:
        raise refusal("nothing_to_hold")
    in_house = set(db.session.scalars(FOR_REFERENCE))
    if not any(one.status not in in_house and terms.may_hold(patron, one) for one in wanted):
        raise refusal("takes_no_hold")
    if len({one.volume for one in wanted}) > 1:
        raise refusal("which_volume")
    volume = wanted[0].volume
    own = db.session.scalars(select(Hold).filter_by(patron_id=patron.id, record_id=record.id).where(_OPEN))
    if any(asks_for(hold, copy) if copy else hold.volume == volume for hold in own):
        raise refusal("hold_exists")
    borrowed = db.session.scalars(select(Loan.copy_id).filter_by(patron_id=patron.id, returned_on=None, state="out"))
    if set(borrowed) & {one.id for one in wanted}:
        raise refusal("hold_on_own_loan")
    hold = Hold(patron_id=patron.id, record_id=record.id, copy_id=copy and copy.id, volume=volume)
    hold.placed_at = clock.now()
    db.session.add(hold)
    audit.log(N_("Placed a hold"), hold)
    return hold


@transaction(Lock.CIRCULATION)
def cancel(hold: Hold) -> Hold | None:
    """Returns the hold that its copy passes to, if one does."""
    if hold.ended_at:
        raise refusal("hold_ended")
    audit.log(N_("Cancelled a hold"), hold)
    return end(hold, "cancelled")


@transaction(Lock.CIRCULATION)
def expire() -> int:
    """Part of the daily job: end the holds that were not picked up in time, and those of closed accounts."""
    for hold in _holds(Hold.patron.has(Patron.closed_on.is_not(None))):
        end(hold, "cancelled")
    missed = _holds(Hold.state == "ready", Hold.pickup_by < clock.today())
    for hold in missed:
        end(hold, "expired")
    return len(missed)


@transaction(Lock.CIRCULATION)
def offer(copy: Copy) -> Hold | None:
    """Set a free copy aside for the first in line, if anyone waits."""
    return set_aside(Situation.of(copy))


def set_aside(now: Situation) -> Hold | None:
    if now.state is not State.SHELF or not (line := now.line):
        return None
    clock.require_sure()
    hold = _needs_this_copy(now) or line[0]
    hold.state, hold.held_copy, hold.pickup_by = "ready", now.copy, calendar.pickup_day(clock.today())
    timeline.note(now.copy.id, "reserved")
    db.session.flush()
    return hold


def _needs_this_copy(now: Situation) -> Hold | None:
    """A hold on this very copy gets it, as the list to pull says, if other copies on the shelf cover those ahead."""
    if not any(hold.copy_id for hold in now.line):
        return None
    pulls = _match(now.waiting, _free_copies([now.copy.record_id]))
    return next((hold for hold, _ in pulls if hold.copy_id == now.copy.id), None)


def put_back(now: Situation) -> Hold | None:
    """The copy cannot go to the hold that it was set aside for. That hold waits again, in its old place."""
    if hold := now.reservation:
        hold.state, hold.held_copy, hold.pickup_by = "waiting", None, None
        timeline.note(now.copy.id, "released")
        db.session.flush()
    return hold


def reopen(hold: Hold) -> None:
    """The loan that filled it is taken back, so it waits again, in its old place."""
    hold.state, hold.ended_at, hold.held_copy, hold.pickup_by = "waiting", None, None, None


def end(hold: Hold, state: str, *, taken: Copy | None = None) -> Hold | None:
    """A copy that was set aside, unless it is the one `taken`, passes to the next in line, whose hold is returned."""
    freed = hold.held_copy if hold.state == "ready" else None
    hold.state, hold.ended_at = state, clock.now()
    db.session.flush()
    if not freed or freed is taken:
        return None
    timeline.note(freed.id, "released")
    return offer(freed)


def passed_over(now: Situation, patron: Patron) -> Hold | None:
    """The first hold ahead of this patron that needs this copy, since no other on the shelf can fill it."""
    line = now.line
    asking = (hold for hold in now.holds if asks_for(hold, now.copy))
    earlier = takewhile(lambda hold: hold.patron_id != patron.id, asking)
    if not (ahead := [hold for hold in earlier if hold in line]):
        return None
    spare = [copy for copy in _free_copies([now.copy.record_id]) if copy is not now.copy]
    served = {pull.hold for pull in _match(now.waiting, spare)}
    return next((hold for hold in ahead if hold not in served), None)


def of_patron(patron_id: int) -> list[Queued]:
    records = select(Hold.record_id).where(Hold.patron_id == patron_id, _OPEN)
    return [queued for queued in _queued(_holds(Hold.record_id.in_(records))) if queued.hold.patron_id == patron_id]


def of_record(record_id: int) -> list[Queued]:
    return _queued(_holds(Hold.record_id == record_id))


def of_copy(copy: Copy) -> list[Queued]:
    """The holds that wait for this copy, or for any like it."""
    return [one for one in of_record(copy.record_id) if one.place and asks_for(one.hold, copy)]


def all_open() -> list[Queued]:
    return _queued(_holds())


def to_pull() -> list[Pull]:
    """The waiting holds that a copy on the shelf can fill, each with its copy, in shelf order."""
    waiting = [hold for hold in _holds(Hold.state == "waiting") if not hold.paused]
    pulls = _match(waiting, _free_copies(select(Hold.record_id).where(_OPEN)))
    return sorted(pulls, key=lambda pull: (pull.hold.record.shelf_key, pull.copy.id))


def left_on_the_shelf() -> list[Hold]:
    """This week's holds that ended uncollected, and whose copies have not been lent or set aside since."""
    since = clock.now() - timedelta(days=7)
    later = (CopyEvent.copy_id == Hold.held_copy_id) & (CopyEvent.happened_at > Hold.ended_at)
    lent = select(CopyEvent).where(later, CopyEvent.kind == "lent").exists()
    ended = select(Hold).where(Hold.state.in_(("expired", "cancelled")), Hold.ended_at > since, ~lent)
    ended = ended.where(Hold.held_copy_id.is_not(None)).options(
        *map(joinedload, (Hold.patron, Hold.record, Hold.held_copy))
    )
    by_copy = {hold.held_copy_id: hold for hold in db.session.scalars(ended.order_by(Hold.ended_at))}
    free = _free_copies(select(Hold.record_id).where(Hold.ended_at > since))
    return [by_copy[copy.id] for copy in free if copy.id in by_copy]


def hopeless() -> set[int]:
    """The ids of the waiting holds whose every copy is lost, discarded or no longer to be held."""
    of_holds = Copy.record_id.in_(select(Hold.record_id).where(_OPEN))
    left = defaultdict(list)
    for copy in _copies(of_holds, Copy.status.not_in(GONE), Copy.status.not_in(FOR_REFERENCE)):
        left[copy.record_id].append(copy)
    waiting = _holds(Hold.state == "waiting")
    return {hold.id for hold in waiting if not any(fills(copy, hold) for copy in left[hold.record_id])}


def _match(waiting: list[Hold], free: Iterable[Copy]) -> list[Pull]:
    """Give each hold in turn a copy. A hold on any copy leaves, where it can, those that others asked for."""
    asked_for = {hold.copy_id for hold in waiting}
    left = defaultdict(list)
    for copy in sorted(free, key=lambda copy: copy.id in asked_for):
        left[copy.record_id].append(copy)
    pulls = []
    for hold in waiting:
        if fit := next((copy for copy in left[hold.record_id] if fills(copy, hold)), None):
            left[hold.record_id].remove(fit)
            pulls.append(Pull(hold, fit))
    return pulls


def _queued(holds: list[Hold]) -> list[Queued]:
    """A hold's place counts the earlier ones that want, or have been kept, a copy which it could have."""
    earlier: dict[tuple[int, str], list[int | None]] = defaultdict(list)
    queued = []
    for hold in holds:
        line = earlier[hold.record_id, hold.volume]
        ahead = sum(not hold.copy_id or copy_id in (None, hold.copy_id) for copy_id in line)
        queued.append(Queued(hold, ahead + 1 if hold.state == "waiting" else 0))
        line.append(hold.held_copy_id or hold.copy_id)
    return queued


def _holds(*conditions: ColumnElement[bool]) -> list[Hold]:
    loaded = map(joinedload, (Hold.patron, Hold.record, Hold.copy, Hold.held_copy))
    query = select(Hold).where(_OPEN, *conditions).options(*loaded).order_by(Hold.placed_at, Hold.id)
    return list(db.session.scalars(query))


def _free_copies(record_ids: list[int] | Select[tuple[int]]) -> list[Copy]:
    reserved = select(Hold).where(Hold.held_copy_id == Copy.id, Hold.state == "ready").exists()
    return _copies(Copy.record_id.in_(record_ids), Copy.status == "IN", ~reserved)


def _copies(*conditions: ColumnElement[bool]) -> list[Copy]:
    return list(db.session.scalars(select(Copy).where(*conditions).order_by(Copy.id)))

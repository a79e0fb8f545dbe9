"""What a stocktake's scans show, and bringing the catalog into line with that."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from sqlalchemy import delete, insert, select

from skoufas_web.messages import N_, Message
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy, CopyEvent
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.stocktake import Stocktake, StocktakeCopy, StocktakeScan
from skoufas_web.services.circulation import loans, remarks, timeline
from skoufas_web.services.circulation.states import STATUS_OF_LOAN, Situation
from skoufas_web.services.common import audit, clock, settings
from skoufas_web.services.holdings import copy_status, shelf_order, shelves
from skoufas_web.services.holdings import stocktake as stocktakes
from skoufas_web.services.holdings.shelf_order import Item

Findings = defaultdict[str, list[Item]]
Place = tuple[int, int, int]


@dataclass(frozen=True)
class Choices:
    mark_missing: bool = True
    take_back: bool = True
    charge_fines: bool = False
    place_misplaced: bool = False


def is_misplaced(stocktake: Stocktake, scan: StocktakeScan, item: Item) -> bool:
    """While places are being given, a copy is at home anywhere in its rack, and so is one that has no place yet."""
    if stocktake.rack and stocktake.assigns_places:
        return item.rack not in (None, stocktake.rack)
    on_wrong_shelf = bool(stocktake.rack and scan.shelf and scan.shelf != item.shelf)
    return on_wrong_shelf or not stocktakes.stretch_of(stocktake).holds(item)


def findings(stocktake: Stocktake) -> Findings:
    """Copies in shelf order, by what was found about them. A copy can be in several lists."""
    if stocktake.state == "applied":
        return _stored(stocktake)
    scans = stocktakes.scans(stocktake)
    found = _of_scanned(stocktake, {scan.copy_id: scan for scan in scans})
    scanned = select(StocktakeScan.copy_id).where(StocktakeScan.copy_id.is_not(None))
    expected = select(StocktakeCopy.copy_id).filter_by(stocktake_id=stocktake.id)
    unseen = stocktakes.stretch_of(stocktake).items(
        Copy.id.in_(expected), Copy.id.not_in(scanned.filter_by(stocktake_id=stocktake.id))
    )
    excused = {
        *db.session.scalars(select(CopyEvent.copy_id).where(CopyEvent.happened_at >= stocktake.started_at)),
        *db.session.scalars(scanned.where(StocktakeScan.scanned_at >= stocktake.started_at)),
        *db.session.scalars(select(Hold.held_copy_id).filter_by(state="ready")),
    }
    maybe_scanned = {barcode for scan in scans for barcode in scan.candidates}
    for item in unseen:
        is_excused = item.status != "IN" or item.id in excused or item.barcode in maybe_scanned
        found["excused" if is_excused else "missing"].append(item)
    return found


def _of_scanned(stocktake: Stocktake, scans: dict[int | None, StocktakeScan]) -> Findings:
    scanned = select(StocktakeScan.copy_id).filter_by(stocktake_id=stocktake.id)
    later = (CopyEvent.copy_id == StocktakeScan.copy_id) & (CopyEvent.happened_at > StocktakeScan.scanned_at)
    moved_since = set(db.session.scalars(scanned.join(CopyEvent, later).where(CopyEvent.kind.in_(timeline.MOVES))))
    on_loan = set(db.session.scalars(select(Loan.copy_id).where(Loan.returned_on.is_(None), Loan.copy_id.in_(scanned))))
    reserved = set(db.session.scalars(select(Hold.held_copy_id).filter_by(state="ready")))
    found: Findings = defaultdict(list)
    for item in shelf_order.items(Copy.id.in_(scanned)):
        if item.id not in scans:  # scanned at this very moment
            continue
        found["counted"].append(item)
        if is_misplaced(stocktake, scans[item.id], item):
            found["misplaced"].append(item)
        if item.id in moved_since:
            continue
        if item.id in on_loan:
            found["on_loan"].append(item)
        elif item.status in STATUS_OF_LOAN.values():
            found["found"].append(item)
        elif item.status != "IN" or item.id in reserved:
            found["take_off"].append(item)
    return found


def _stored(stocktake: Stocktake) -> Findings:
    rows = select(StocktakeCopy.copy_id).filter_by(stocktake_id=stocktake.id)
    about = defaultdict(list)
    for copy_id, finding in db.session.execute(rows.add_columns(StocktakeCopy.finding)):
        about[copy_id].append(finding)
    found: Findings = defaultdict(list)
    for item in shelf_order.items(Copy.id.in_(rows)):
        for finding in about[item.id]:
            found[finding].append(item)
    return found


@transaction(Lock.CIRCULATION)
def apply(stocktake: Stocktake, choices: Choices) -> list[Message]:
    """All or nothing, judged by how things stand now. Returns what staff should know about debts and holds."""
    stocktakes.require_open(stocktake)
    found, said = findings(stocktake), []
    for item in found["found"] + (found["on_loan"] if choices.take_back else []):
        now = Situation.of(db.session.get_one(Copy, item.id))
        in_time = max(now.loan.lent_on, min(now.loan.due_on, clock.today())) if now.loan else None
        returned = loans.take_back(now.copy, on=None if choices.charge_fines else in_time)
        if returned.loan:
            money = remarks.on_money(returned.loan, returned.owed_cents, returned.refund_cents)
            said += [Message("%(title)s: %(remark)s", title=item.title[:40], remark=remark) for remark in money]
        if returned.hold:
            found["take_off"].append(item)
    if choices.mark_missing:
        copy_status.mark_missing(item.id for item in found["missing"])
    if stocktake.assigns_places:
        left_out = set() if choices.place_misplaced else {item.id for item in found["misplaced"]}
        places = _places(scan for scan in stocktakes.scans(stocktake) if scan.copy_id not in left_out)
        _move(places)
        found["no_room"] = [item for item in found["counted"] if item.id in places and not places[item.id]]
    _store(stocktake, found)
    stocktake.state, stocktake.applied_at = "applied", clock.now()
    audit.log(N_("Applied a stocktake"), stocktake, **vars(choices))
    return said


def _places(scans: Iterable[StocktakeScan]) -> dict[int, Place | None]:
    """Places in the order of scanning, around those of other copies: one that is on loan keeps its place."""
    along = defaultdict(list)
    for scan in scans:
        if scan.copy_id and scan.rack and scan.shelf:
            along[scan.rack, scan.shelf].append(scan.copy_id)
    moving = {copy_id for ids in along.values() for copy_id in ids}
    places: dict[int, Place | None] = {}
    for (rack, shelf), ids in along.items():
        kept = {copy.place for copy in shelves.copies_in(rack, shelf) if copy.id not in moving}
        free = ((rack, shelf, place) for place in range(1, settings.current().places + 1) if place not in kept)
        places |= {copy_id: next(free, None) for copy_id in ids}
    return places


def _move(places: dict[int, Place | None]) -> None:
    """All leave their old places before any takes a new one, since two may be changing places."""
    arriving = []
    for copy_id, place in places.items():
        copy = db.session.get_one(Copy, copy_id)
        if not place:
            shelves.assign(copy, None, None, None)
        elif place != (copy.rack, copy.shelf, copy.place):
            copy.rack = copy.shelf = copy.place = None
            arriving.append((copy, place))
    db.session.flush()
    for copy, place in arriving:
        shelves.assign(copy, *place)


def _store(stocktake: Stocktake, found: Findings) -> None:
    db.session.execute(delete(StocktakeCopy).filter_by(stocktake_id=stocktake.id))
    rows = [
        {"stocktake_id": stocktake.id, "copy_id": item.id, "finding": finding}
        for finding, items in found.items()
        for item in items
    ]
    if rows:
        db.session.execute(insert(StocktakeCopy), rows)

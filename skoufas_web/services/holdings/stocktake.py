"""Starting a stocktake and taking its scans. Nothing here changes a copy."""

import secrets
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import Select, func, insert, select

from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.stocktake import Stocktake, StocktakeCopy, StocktakeScan
from skoufas_web.services.common import audit, clock, codes, settings
from skoufas_web.services.holdings import in_hand, shelf_order, shelves
from skoufas_web.services.holdings.shelf_order import Item, Stretch


class Answer(NamedTuple):
    scan: StocktakeScan
    item: Item | None
    again: bool = False
    shelf_full: bool = False
    remarks: tuple[Message, ...] = ()


def listed() -> Select[tuple[Stocktake]]:
    """Unfinished ones first, then the newest."""
    return select(Stocktake).order_by(Stocktake.applied_at.is_not(None), Stocktake.id.desc())


def stretch_of(stocktake: Stocktake) -> Stretch:
    return Stretch(stocktake.rack, stocktake.dewey_from, stocktake.dewey_to)


def require_open(stocktake: Stocktake) -> None:
    if stocktake.state == "applied":
        raise Refusal("This stocktake has been applied, and can no longer change.", code="applied")


@transaction()
def start(stretch: Stretch, assigns_places: bool = False) -> Stocktake:
    """The copies to look for are fixed now, so none that comes into the stretch later can be called missing."""
    if bool(stretch.rack) == bool(stretch.dewey_from):
        raise Refusal("Give either a rack or a Dewey range.", field="rack")
    if stretch.rack:
        shelves.check(stretch.rack, 1, 1)
    db.session.add(stocktake := Stocktake(**vars(stretch), assigns_places=assigns_places, started_at=clock.now()))
    audit.log(N_("Started a stocktake"), stocktake)
    if rows := [{"stocktake_id": stocktake.id, "copy_id": item.id} for item in stretch.items(Copy.status == "IN")]:
        db.session.execute(insert(StocktakeCopy), rows)
    return stocktake


@transaction()
def pause(stocktake: Stocktake, paused: bool = True) -> None:
    require_open(stocktake)
    stocktake.state = "paused" if paused else "scanning"


@transaction()
def discard(stocktake: Stocktake) -> None:
    require_open(stocktake)
    audit.log(N_("Discarded a stocktake"), stocktake)
    db.session.delete(stocktake)


@transaction()
def scan(
    stocktake: Stocktake,
    code: str,
    *,
    rack: int | None = None,
    shelf: int | None = None,
    key: str = "",
    waited: int = 0,
) -> Answer:
    """Count a code that was read `waited` seconds ago. A scan that arrives during a pause counts too."""
    require_open(stocktake)
    rack = (stocktake.rack or rack) if shelf else None
    if shelf:
        shelves.check(rack, shelf, 1)
    if key and (sent_before := db.session.scalar(_scans(stocktake).filter_by(request_key=key))):
        return _answer(stocktake, sent_before)
    new = StocktakeScan(stocktake_id=stocktake.id, request_key=key or secrets.token_hex(), code=code, candidates={})
    new.rack, new.shelf, new.scanned_at = rack, shelf, clock.now() - timedelta(seconds=waited)
    found = codes.read(code)
    books = [] if found.copies else codes.records_with_isbn(code)
    fitting = shelf_order.items(Copy.record_id.in_(books) if books else Copy.id.in_([one.id for one in found.copies]))
    likely = [item for item in fitting if stretch_of(stocktake).holds(item)] or fitting
    if len(likely) == 1 and (found.sure or books):
        new.copy_id = likely[0].id
    elif likely:
        new.candidates = {item.barcode: item.title for item in fitting}
    if new.copy_id and (earlier := db.session.scalar(_scans(stocktake).filter_by(copy_id=new.copy_id))):
        if not shelf or (earlier.rack, earlier.shelf) == (rack, shelf):
            earlier.scanned_at = max(earlier.scanned_at, new.scanned_at)
            return _answer(stocktake, earlier)._replace(again=True)
        db.session.delete(earlier)  # the copy has been carried to this shelf
        db.session.flush()
    db.session.add(new)
    db.session.flush()
    copy = db.session.get(Copy, new.copy_id) if new.copy_id else None
    return _answer(stocktake, new)._replace(remarks=tuple(in_hand.remarks(copy)) if copy else ())


@transaction()
def settle(stocktake: Stocktake, scan_id: int | None, barcode: str = "") -> None:
    """Say which of its candidates a scan meant. With no barcode, the scan is taken out."""
    require_open(stocktake)
    one = db.session.scalar(_scans(stocktake).filter_by(id=scan_id))
    if not one:
        raise Refusal("That scan has already been taken out.")
    copy_id = db.session.scalar(select(Copy.id).filter_by(barcode=barcode)) if barcode in one.candidates else None
    if barcode and not copy_id:
        raise Refusal("That scan cannot be for that copy.")
    if copy_id and not db.session.scalar(_scans(stocktake).filter_by(copy_id=copy_id)):
        one.copy_id, one.candidates = copy_id, {}
    else:
        db.session.delete(one)


def scans(stocktake: Stocktake) -> list[StocktakeScan]:
    return list(db.session.scalars(_scans(stocktake).order_by(StocktakeScan.id)))


def latest(stocktake: Stocktake, most: int = 12) -> list[Answer]:
    """The newest first."""
    newest = db.session.scalars(_scans(stocktake).order_by(StocktakeScan.id.desc()).limit(most)).all()
    items = {item.id: item for item in shelf_order.items(Copy.id.in_([one.copy_id or 0 for one in newest]))}
    return [Answer(one, items.get(one.copy_id or 0)) for one in newest]


def counted(stocktake: Stocktake, **where: int | None) -> int:
    counting = select(func.count(StocktakeScan.copy_id)).filter_by(stocktake_id=stocktake.id, **where)
    return db.session.scalar(counting) or 0


def _scans(stocktake: Stocktake) -> Select[tuple[StocktakeScan]]:
    return select(StocktakeScan).filter_by(stocktake_id=stocktake.id)


def _answer(stocktake: Stocktake, one: StocktakeScan) -> Answer:
    if not one.copy_id:
        return Answer(one, None)
    on_shelf = counted(stocktake, rack=one.rack, shelf=one.shelf) if stocktake.assigns_places and one.shelf else 0
    return Answer(one, shelf_order.items(Copy.id == one.copy_id)[0], shelf_full=on_shelf > settings.current().places)

"""Shelf places: a rack, a shelf in it, and a place on that shelf, which holds one copy."""

from collections.abc import Sequence

from sqlalchemy import func, select
from sqlalchemy.orm import joinedload

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.services.circulation import timeline
from skoufas_web.services.common import barcodes, settings


def check(rack: int | None, shelf: int | None, place: int | None) -> None:
    """Refuse a place that is given in part, or that the library does not have."""
    if rack is None and shelf is None and place is None:
        return
    library = settings.current()
    for field, number, most, text in (
        ("rack", rack, library.racks, N_("Racks are numbered from 1 to %(most)s.")),
        ("shelf", shelf, library.shelves, N_("Shelves are numbered from 1 to %(most)s.")),
        ("place", place, library.places, N_("Places are numbered from 1 to %(most)s.")),
    ):
        if number is None:
            raise Refusal("Give the rack, the shelf and the place, or none of them.", code="part_place", field=field)
        if not 1 <= number <= most:
            raise Refusal(text, code="no_such_place", field=field, most=most)


@transaction()
def assign(copy: Copy, rack: int | None, shelf: int | None, place: int | None) -> None:
    """Give the copy a place, or with three Nones take its place away."""
    check(rack, shelf, place)
    if rack and (other := copy_at(rack, shelf, place)) and other is not copy:
        raise Refusal(
            "That place holds %(title)s (%(barcode)s).",
            code="place_taken",
            field="place",
            title=other.record.title,
            barcode=barcodes.hyphenate(other.barcode),
        )
    if (copy.rack, copy.shelf, copy.place) != (rack, shelf, place):
        copy.rack, copy.shelf, copy.place = rack, shelf, place
        moved = N_("Moved to rack %(rack)s, shelf %(shelf)s, place %(place)s") if rack else N_("Taken from its place")
        timeline.note(copy.id, moved, rack=rack, shelf=shelf, place=place)


def copy_at(rack: int, shelf: int | None, place: int | None) -> Copy | None:
    return db.session.scalar(select(Copy).filter_by(rack=rack, shelf=shelf, place=place))


def copies_in(rack: int, shelf: int | None = None) -> Sequence[Copy]:
    query = select(Copy).filter_by(rack=rack).options(joinedload(Copy.record)).order_by(Copy.shelf, Copy.place)
    return db.session.scalars(query.filter_by(shelf=shelf) if shelf else query).all()


def copies_per_rack() -> dict[int | None, int]:
    counts = select(Copy.rack, func.count()).where(Copy.rack.is_not(None)).group_by(Copy.rack).order_by(Copy.rack)
    return dict(db.session.execute(counts).tuples().all())

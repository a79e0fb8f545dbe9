"""What becomes of holds when a copy gets another volume, or is no longer for loan."""

from sqlalchemy import select

from skoufas_web.models import bulk
from skoufas_web.models.circulation import Hold
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.services.circulation import holds
from skoufas_web.services.circulation.states import Situation, fills


def follow(old_volumes: dict[str, str]) -> None:
    """Inside the transaction that changed the copies with these barcodes."""
    awaited = select(Copy.id).where(Copy.record_id.in_(select(Hold.record_id).where(Hold.ended_at.is_(None))))
    for (copy_id,) in list(bulk.among(awaited, Copy.barcode, old_volumes)):
        db.session.expire_all()
        now = Situation.of(db.session.get_one(Copy, copy_id))
        copy, old = now.copy, old_volumes[now.copy.barcode]
        others = set(
            db.session.scalars(select(Copy.volume).where(Copy.record_id == copy.record_id, Copy.id != copy.id))
        )
        is_renamed = old not in others and (not old or copy.volume not in others)
        for hold in now.holds:
            is_first_named = not hold.volume and hold is now.reservation
            if hold.copy_id == copy.id or is_first_named or (is_renamed and not hold.copy_id and hold.volume == old):
                hold.volume = copy.volume
        if now.reservation and not fills(copy, now.reservation):
            holds.put_back(now)
        db.session.flush()

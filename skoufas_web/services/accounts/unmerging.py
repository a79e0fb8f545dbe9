"""Parting two merged accounts again. What was done since the merge stays with the one that was kept."""

from datetime import timedelta

from sqlalchemy import select, update

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.base import Model
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.notices import Notice
from skoufas_web.models.patrons import Patron, PatronMerge
from skoufas_web.services.common import audit, clock
from skoufas_web.services.patrons import store
from skoufas_web.services.review.journal import Overtaken, Values, take_back

UNDO_TIME = timedelta(days=30)
HISTORY = ("loans", "holds", "debts", "notices", "tallies")  # what may turn anonymous while an undo still waits


def of_patron(patron_id: int) -> list[PatronMerge]:
    """The latest first, which alone can be undone."""
    return list(db.session.scalars(select(PatronMerge).filter_by(patron_id=patron_id).order_by(PatronMerge.id.desc())))


@transaction()
def undo(kept: Patron, merge_id: int | None) -> Patron:
    """Returns the account that is back."""
    merge = next(iter(of_patron(kept.id)), None)
    if not merge or merge.id != merge_id or not merge.undo:
        raise Refusal("That merge can no longer be undone.", code="no_undo")
    back_id, steps = merge.undo["patron"], merge.undo["steps"]
    returning = {(step["table"], step["id"]) for step in steps if step["after"] is None}
    try:
        take_back([step for step in steps if _still_fits(step, returning)])
    except Overtaken:
        raise Refusal("That merge can no longer be undone.", code="no_undo") from None
    for column, model in ((Notice.loan_id, Loan), (Notice.hold_id, Hold)):  # those sent since
        theirs = column.in_(select(model.id).filter_by(patron_id=back_id))
        db.session.execute(update(Notice).where(theirs).values(patron_id=back_id))
    db.session.delete(merge)
    db.session.flush()
    db.session.expire_all()
    store.update(store.load([kept.id, back_id]))
    audit.log(N_("Undid a merge of accounts"), kept)
    return db.session.get_one(Patron, back_id)


def _still_fits(step: Values, returning: set[tuple[str, int]]) -> bool:
    """Nothing comes back that names someone who has been erased since, nor a hold on a discarded copy."""
    if step["table"] == "holds" and "state" in step["before"]:
        hold = db.session.get(Hold, step["id"])
        return bool(hold) and _can_wait(db.session.get_one(Hold, step["id"]))
    for key in Model.metadata.tables[step["table"]].foreign_keys:
        id_, target = step["before"].get(key.parent.name), key.column
        if (
            id_
            and (target.table.name, id_) not in returning
            and not db.session.scalar(select(target).where(target == id_))
        ):
            return False
    return True


def _can_wait(hold: Hold) -> bool:
    copy = hold.copy
    return not copy or (copy.status != "DISCARD" and (copy.record_id, copy.volume) == (hold.record_id, hold.volume))


@transaction(Lock.CIRCULATION)
def forget_old() -> None:
    """Part of the daily job. An undo runs out, and never remembers whose a loan was once that is anonymous."""
    for merge in db.session.scalars(select(PatronMerge).where(PatronMerge.undo.is_not(None))).all():
        if not merge.undo or merge.merged_at < clock.now() - UNDO_TIME:
            merge.undo = None
            continue
        tables = (Model.metadata.tables[name] for name in HISTORY)
        own = {
            one.name: set(db.session.scalars(select(one.c.id).filter_by(patron_id=merge.patron_id))) for one in tables
        }
        steps = [step for step in merge.undo["steps"] if step["table"] not in own or step["id"] in own[step["table"]]]
        merge.undo = merge.undo | {"steps": steps}

"""Merging two that staff say are the same, and taking that back."""

from sqlalchemy import Select, or_, select, update
from sqlalchemy.orm import defer, joinedload

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.circulation import Hold
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.review import DistinctPair, Merge
from skoufas_web.search import index
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing.authorities import record_ids
from skoufas_web.services.common import audit, clock
from skoufas_web.services.review import joining, subjects
from skoufas_web.services.review.journal import Journal, Overtaken, Values, rows, take_back

_JOIN = {"person": joining.people, "record": joining.records}


def history() -> Select[tuple[Merge]]:
    return select(Merge).options(joinedload(Merge.user), defer(Merge.undo)).order_by(Merge.id.desc())


def latest(subject: str) -> Merge | None:
    """The acting user's last merge that still stands."""
    own = history().filter_by(subject=subject, undone_at=None, user_id=audit.actor_id())
    return db.session.scalar(own.limit(1))


@transaction()
def merge(subject: str, kept_id: int, gone_id: int) -> Merge:
    kept, gone = subjects.get(subject, kept_id), subjects.get(subject, gone_id)
    if not kept or not gone:
        raise Refusal("One of the two has been merged or deleted since. Nothing was changed.", code="stale")
    if kept is gone:
        raise Refusal("Choose two different ones to merge.", code="same")
    made = Merge(subject=subject, kept_id=kept_id, gone_id=gone_id, user_id=audit.actor_id())
    made.kept_name, made.gone_name = subjects.name_of(kept), subjects.name_of(gone)
    changed = [kept_id] if subject == "record" else list(record_ids(gone))
    db.session.expunge(gone)
    journal = Journal()
    _JOIN.get(subject, joining.headings)(journal, kept_id, gone_id)
    _inherit_differences(journal, subject, kept_id, gone_id)
    made.undo = {"steps": journal.steps, "records": changed}
    db.session.add(made)
    audit.log(N_("Merged duplicates"), kept, kept=made.kept_name, merged=made.gone_name, records=len(changed))
    if subject == "record":
        index.remove([gone_id])
    catalog.mark_edited(changed)
    return made


def undo(merge_id: int) -> Merge:
    """Put back both as they were, under their own ids. Refuses, and changes nothing, where that cannot be exact."""
    try:
        return _undo(merge_id)
    except Overtaken as overtaken:
        raise _explained(db.session.get_one(Merge, merge_id), overtaken.step) from None


@transaction()
def _undo(merge_id: int) -> Merge:
    made = db.session.get_one(Merge, merge_id)
    if made.undone_at:
        raise Refusal("This merge has been undone already.", code="undone")
    if not (kept := subjects.get(made.subject, made.kept_id)):
        raise Overtaken({})
    take_back(made.undo["steps"])
    if made.subject == "record":
        _part_holds(made.kept_id, made.gone_id)
        changed = {made.kept_id, made.gone_id}
    else:
        changed = {*made.undo["records"], *record_ids(subjects.get(made.subject, made.gone_id))}
    made.undone_at, made.undo = clock.now(), {}
    audit.log(N_("Undid a merge"), kept, kept=made.kept_name, merged=made.gone_name)
    catalog.mark_edited(changed)
    return made


def _inherit_differences(journal: Journal, subject: str, kept_id: int, gone_id: int) -> None:
    """What was not the same as the one that goes is not the same as the one that stays."""
    either = or_(DistinctPair.first_id == gone_id, DistinctPair.second_id == gone_id)
    for pair in rows(DistinctPair, either, subject=subject):
        first, second = sorted((kept_id, pair["first_id"] + pair["second_id"] - gone_id))
        if first != second and not rows(DistinctPair, subject=subject, first_id=first, second_id=second):
            journal.insert(DistinctPair, subject=subject, first_id=first, second_id=second)


def _part_holds(kept_id: int, gone_id: int) -> None:
    """A hold placed since the merge follows the copy that it asks for."""
    returned = select(Copy.id).filter_by(record_id=gone_id)
    db.session.execute(update(Hold).where(Hold.copy_id.in_(returned)).values(record_id=gone_id))
    astray = select(Copy.barcode).join(Hold, Hold.held_copy_id == Copy.id).where(Hold.state == "ready")
    astray = astray.where(Hold.record_id.in_((kept_id, gone_id)), Hold.record_id != Copy.record_id)
    if barcode := db.session.scalar(astray.limit(1)):
        raise Refusal(
            "Copy %(barcode)s is set aside for a hold on the other record. Undo the merge once that hold has ended.",
            code="set_aside",
            barcode=barcode,
        )


def _explained(made: Merge, step: Values) -> Refusal:
    for later in db.session.scalars(history().filter_by(undone_at=None).where(Merge.id > made.id)):
        if _stands_in_the_way(later, made, step):
            return Refusal(
                "First undo the later merge of “%(gone)s” into “%(kept)s”.",
                code="later_merge",
                gone=later.gone_name,
                kept=later.kept_name,
            )
    edited_id = made.kept_id if made.subject == "record" else step.get("record")
    if step.get("after") and (record := subjects.get("record", edited_id)):
        return Refusal(
            "The record “%(title)s” has been edited since, so this merge cannot be undone exactly.",
            code="edited",
            title=subjects.name_of(record),
        )
    return Refusal(
        "One of the two has been edited, deleted or added again since, so this merge cannot be undone exactly.",
        code="edited",
    )


def _stands_in_the_way(later: Merge, made: Merge, step: Values) -> bool:
    """Whether it took away the one that was kept, or what the step's row linked to, or changed that row."""
    link = f"{later.subject}_id" if later.subject in _JOIN else "heading_id"
    return (
        (later.subject, later.gone_id) == (made.subject, made.kept_id)
        or (step.get("before") or {}).get(link) == later.gone_id
        or any((one["table"], one["id"]) == (step.get("table"), step.get("id")) for one in later.undo["steps"])
    )

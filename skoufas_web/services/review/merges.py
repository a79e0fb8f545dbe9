"""Merging two that staff say are the same, and taking that back."""

from typing import Any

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


def latest(subject: str | None) -> Merge | None:
    """The acting user's last merge that still stands, in one subject or in any."""
    own = history().filter_by(undone_at=None, user_id=audit.actor_id())
    return db.session.scalar((own.filter_by(subject=subject) if subject else own).limit(1))


class Round:
    """Merges inside the caller's transaction that can be undone together. `finish` brings their records up to date."""

    def __init__(self) -> None:
        self._made: list[Merge] = []

    def merge(self, subject: str, kept_id: int, gone_id: int) -> Merge:
        kept, gone = subjects.get(subject, kept_id), subjects.get(subject, gone_id)
        if not kept or not gone:
            raise Refusal("One of the two has been merged or deleted since. Nothing was changed.", code="stale")
        if kept is gone:
            raise Refusal("Choose two different ones to merge.", code="same")
        changed, gone_name = [kept_id] if subject == "record" else list(record_ids(gone)), subjects.name_of(gone)
        db.session.expunge(gone)
        journal = Journal()
        _JOIN.get(subject, joining.headings)(journal, kept_id, gone_id)
        _inherit_differences(journal, subject, kept_id, gone_id)
        if subject == "record":
            index.remove([gone_id])
        return self._note(subject, kept, gone_id, gone_name, {"steps": journal.steps, "records": changed})

    def respell(self, subject: str, id_: int, spelling: str) -> None:
        one, journal = subjects.get(subject, id_), Journal()
        if (old := one.name) != spelling:
            joining.respell(journal, one, spelling)
            self._note(subject, one, id_, old, {"steps": journal.steps, "records": list(record_ids(one))})

    def finish(self, *, undone_together: bool = True) -> None:
        db.session.flush()
        for made in self._made if undone_together else []:
            made.round_id = self._made[0].id
        catalog.mark_edited({id_ for made in self._made for id_ in made.undo["records"]})

    def _note(self, subject: str, kept: Any, gone_id: int, gone_name: str, undo: Values) -> Merge:
        made = Merge(subject=subject, kept_id=kept.id, gone_id=gone_id, user_id=audit.actor_id(), undo=undo)
        made.kept_name, made.gone_name = subjects.name_of(kept), gone_name
        db.session.add(made)
        audit.log(N_("Merged duplicates"), kept, kept=made.kept_name, merged=gone_name, records=len(undo["records"]))
        self._made.append(made)
        return made


@transaction()
def merge(subject: str, kept_id: int, gone_id: int) -> Merge:
    alone = Round()
    made = alone.merge(subject, kept_id, gone_id)
    alone.finish(undone_together=False)
    return made


def undo(merge_id: int) -> Merge:
    """Put back both as they were, under their own ids. Refuses, and changes nothing, where that cannot be exact."""
    _undo_all([merge_id])
    return db.session.get_one(Merge, merge_id)


def undo_round(made: Merge) -> int:
    """Undo all that were made together with this one and still stand, or none of them. Gives how many."""
    standing = select(Merge.id).filter_by(round_id=made.round_id or 0, undone_at=None).order_by(Merge.id.desc())
    ids = list(db.session.scalars(standing)) or [made.id]
    _undo_all(ids)
    return len(ids)


def _undo_all(ids: list[int]) -> None:
    changed: set[int] = set()
    try:
        with transaction():
            for merge_id in ids:
                changed |= _undo(db.session.get_one(Merge, merge_id))
            catalog.mark_edited(changed)
    except Overtaken as overtaken:
        raise _explained(db.session.get_one(Merge, merge_id), overtaken.step, but=ids) from None


def _undo(made: Merge) -> set[int]:
    """Gives the ids of the records that have changed."""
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
    return changed


def _inherit_differences(journal: Journal, subject: str, kept_id: int, gone_id: int) -> None:
    """What was not the same as the one that goes is not the same as the one that stays."""
    either = or_(DistinctPair.first_id == gone_id, DistinctPair.second_id == gone_id)
    for pair in rows(DistinctPair, either, subject=subject):
        first, second = sorted((kept_id, pair["first_id"] + pair["second_id"] - gone_id))
        if first != second and not rows(DistinctPair, subject=subject, first_id=first, second_id=second):
            journal.insert(DistinctPair, subject=subject, first_id=first, second_id=second)


def _part_holds(kept_id: int, gone_id: int) -> None:
    """A hold placed since the merge follows the copy that it asks for, or a volume that only the other record has."""
    returned = select(Copy.id).filter_by(record_id=gone_id)
    db.session.execute(update(Hold).where(Hold.copy_id.in_(returned)).values(record_id=gone_id))
    ours, theirs = (Hold.volume.in_(select(Copy.volume).filter_by(record_id=id_)) for id_ in (kept_id, gone_id))
    db.session.execute(update(Hold).where(Hold.record_id == kept_id, theirs, ~ours).values(record_id=gone_id))
    astray = select(Copy.barcode).join(Hold, Hold.held_copy_id == Copy.id).where(Hold.state == "ready")
    astray = astray.where(Hold.record_id.in_((kept_id, gone_id)), Hold.record_id != Copy.record_id)
    if barcode := db.session.scalar(astray.limit(1)):
        raise Refusal(
            "Copy %(barcode)s is set aside for a hold on the other record. Undo the merge once that hold has ended.",
            code="set_aside",
            barcode=barcode,
        )


def _explained(made: Merge, step: Values, but: list[int]) -> Refusal:
    for later in db.session.scalars(history().filter_by(undone_at=None).where(Merge.id > made.id)):
        if later.id not in but and _stands_in_the_way(later, made, step):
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
        (later.subject == made.subject and later.gone_id == made.kept_id != later.kept_id)
        or (step.get("before") or {}).get(link) == later.gone_id
        or any((one["table"], one["id"]) == (step.get("table"), step.get("id")) for one in later.undo["steps"])
    )

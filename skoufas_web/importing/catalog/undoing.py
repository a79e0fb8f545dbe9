"""Taking back what an import did to records and copies, but for what has been used or edited since."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import bindparam, func, select, update

from skoufas_web.formats.plain import from_plain, to_plain
from skoufas_web.formats.records import BookData, CopyData
from skoufas_web.importing.plan import EDITED, audited
from skoufas_web.messages import Message
from skoufas_web.models import bulk
from skoufas_web.models.bulk_changes import BulkChange
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy, CopyEvent
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.reading_lists import ListedRecord
from skoufas_web.services import catalog
from skoufas_web.services.catalog.store.copies import DESCRIPTIVE
from skoufas_web.services.common import barcodes

LENT = Message("A copy has been lent or asked for since.")
_BLANK = [getattr(CopyData(), name) for name in DESCRIPTIVE]  # an earlier release noted fewer of these


def note(before: BookData | None, copies: list[CopyData]) -> dict[str, Any]:
    """What an ImportRow keeps of an update: the record if it changes, the copies that change, and those added."""
    return {"before": before and to_plain(replace(before, copies=[])), "copies": to_plain(copies), "added": []}


def stamp(run: Import, notes: list[tuple[int, dict[str, Any]]]) -> None:
    """Mark how things stand at the end of an import, so that an undo can tell what came later."""
    versions = dict(bulk.among(select(Record.id, Record.version), Record.id, {id_ for id_, _ in notes}))
    changed = _described(copy["barcode"] for _, noted in notes for copy in noted["copies"])
    for id_, noted in notes:
        noted["version"] = versions[id_]
        noted["copies_after"] = [changed[copy["barcode"]] for copy in noted["copies"]]
    run.report = run.report | {"last_copy_id": db.session.scalar(select(func.max(Copy.id))) or 0}


def _described(codes: Iterable[str]) -> dict[str, list[Any]]:
    query = select(Copy.barcode, *(getattr(Copy, name) for name in DESCRIPTIVE))
    return {barcode: values for barcode, *values in bulk.among(query, Copy.barcode, codes)}


def take_back(run: Import, rows: Sequence[Any]) -> dict[int, Message]:
    created = [row for row in rows if row.outcome == "created"]
    left = restore([row for row in rows if row.outcome == "updated"])
    return left | _delete(created, run.report["last_copy_id"])


def _delete(rows: list[Any], last_copy_id: int) -> dict[int, Message]:
    ids = {row.target for row in rows}
    copies = list(bulk.among(select(Copy.id, Copy.record_id, Copy.barcode), Copy.record_id, ids))
    reasons = dict.fromkeys(_edited_records(ids), EDITED)
    reasons |= {copy.record_id: EDITED for copy in copies if copy.id > last_copy_id}
    touched = _touched_copies([copy.id for copy in copies])
    reasons |= {copy.record_id: EDITED for copy in copies if touched.get(copy.id) is EDITED}
    reasons |= {copy.record_id: LENT for copy in copies if touched.get(copy.id) is LENT}
    reasons |= dict.fromkeys(bulk.present(Hold.record_id, ids, Hold.state.in_(("waiting", "ready"))), LENT)
    catalog.delete(ids - reasons.keys())
    barcodes.give_back(copy.barcode for copy in copies if copy.record_id not in reasons)
    return {row.id: reasons[row.target] for row in rows if row.target in reasons}


def _edited_records(ids: set[int]) -> set[int]:
    merged = select(ImportRow.record_id).filter_by(outcome="created").group_by(ImportRow.record_id)
    return (
        bulk.present(Record.id, ids, Record.version > 1)
        | audited(Record, ids)
        | bulk.present(ListedRecord.record_id, ids)
        | {id_ for (id_,) in bulk.among(merged.having(func.count() > 1), ImportRow.record_id, ids)}
    )


def _touched_copies(ids: list[int]) -> dict[int, Message]:
    """A printed label counts as an edit: its barcode is on the book."""
    edited = bulk.present(CopyEvent.copy_id, ids) | audited(Copy, ids)
    edited |= bulk.present(Copy.id, ids, Copy.label_printed_at.is_not(None))
    for noted in db.session.scalars(select(BulkChange.undo).filter_by(undone_at=None)):
        edited |= set(noted["copies"]).intersection(ids)
    lent = bulk.present(Loan.copy_id, ids)
    for column in (Hold.copy_id, Hold.held_copy_id):
        lent |= bulk.present(column, ids, Hold.state.in_(("waiting", "ready")))
    return dict.fromkeys(edited, EDITED) | dict.fromkeys(lent, LENT)


def restore(rows: list[Any]) -> dict[int, Message]:
    versions = dict(bulk.among(select(Record.id, Record.version), Record.id, {row.target for row in rows}))
    described = _described(copy["barcode"] for row in rows for copy in row.undo["copies"])
    touched = _touched_copies([id_ for row in rows for id_ in row.undo["added"]])
    internal_ids = dict(bulk.among(select(Record.id, Record.internal_id), Record.id, versions))
    left = {}
    for row in rows:
        noted = row.undo
        is_moved = noted["before"] and noted["before"]["internal_id"] != internal_ids[row.target]  # by a merge
        is_edited = noted["before"] and noted["version"] != versions[row.target]
        after = [values + _BLANK[len(values) :] for values in noted["copies_after"]]
        if is_moved or is_edited or after != [described.get(copy["barcode"]) for copy in noted["copies"]]:
            left[row.id] = EDITED
        elif reasons := [touched[id_] for id_ in noted["added"] if id_ in touched]:
            left[row.id] = reasons[0]
    rows = [row for row in rows if row.id not in left]

    added = [id_ for row in rows for id_ in row.undo["added"]]
    barcodes.give_back([barcode for (barcode,) in bulk.among(select(Copy.barcode), Copy.id, added)])
    catalog.delete_copies(added)
    catalog.refresh({row.target for row in rows if row.undo["added"]})  # for the filter by availability
    catalog.update_copies(_in_free_places([from_plain(CopyData, copy) for row in rows for copy in row.undo["copies"]]))
    changed = [row for row in rows if row.undo["before"]]
    catalog.update({row.target: from_plain(BookData, row.undo["before"]) for row in changed})
    if changed:  # the old version too, so that an earlier import does not take this undo for an edit
        old_versions = [{"record": row.target, "version": row.undo["version"] - 1} for row in changed]
        db.session.connection().execute(update(Record).where(Record.id == bindparam("record")), old_versions)
    return left


def _in_free_places(copies: list[CopyData]) -> list[CopyData]:
    """A copy whose old place has been given to another comes back with none."""
    moving = {copy.barcode for copy in copies}
    placed = select(Copy.barcode, Copy.rack, Copy.shelf, Copy.place).where(Copy.rack.is_not(None))
    taken = {tuple(place) for barcode, *place in db.session.execute(placed) if barcode not in moving}
    return [
        replace(copy, rack=None, shelf=None, place=None) if (copy.rack, copy.shelf, copy.place) in taken else copy
        for copy in copies
    ]

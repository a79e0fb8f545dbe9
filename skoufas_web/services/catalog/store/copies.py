"""Adding and deleting copies: their barcodes, their cost, and who owns an entry number."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from sqlalchemy import bindparam, exists, select, update

from skoufas_web.formats.records import CopyData
from skoufas_web.models import bulk
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, batches, db, transaction
from skoufas_web.models.imports import Finding
from skoufas_web.services.circulation import edited_copies
from skoufas_web.services.common import barcodes, settings
from skoufas_web.services.rules import names

DESCRIPTIVE = (
    "entry_number", "cost_cents", "call_number", "location", "rack", "shelf", "place", "note",
    "type", "volume", "not_for_loan",
)  # fmt: skip
_COLUMNS = [
    "id", "record_id", "barcode", "old_barcode", "entry_number", "entry_disputed", "status", "cost_cents",
    "call_number", "location", "rack", "shelf", "place", "note", "type", "volume", "not_for_loan",
]  # fmt: skip


def add_copies(record_id: int, copies: Sequence[CopyData]) -> list[int]:
    return add_copies_to([(record_id, copy) for copy in copies])


@transaction(Lock.CATALOG)
def add_copies_to(copies: Sequence[tuple[int, CopyData]]) -> list[int]:
    """Add each copy to the record whose id stands beside it. The first to claim an entry number owns it."""
    if not copies:
        return []
    default_cost = settings.current().default_cost_cents
    owned = bulk.present(Copy.entry_number, {copy.entry_number for _, copy in copies} - {""}, ~Copy.entry_disputed)
    kept = barcodes.keep("copy", (copy.barcode for _, copy in copies if copy.barcode))
    issued = iter(barcodes.issue("copy", len(copies) - len(kept)))
    ids = bulk.new_ids(Copy, len(copies))
    types = names.spellings("copy_type", (copy.type for _, copy in copies))

    def rows() -> Iterator[tuple[object, ...]]:
        for id_, (record_id, copy) in zip(ids, copies, strict=True):
            barcode, old_barcode, note = kept.pop(copy.barcode, ""), copy.old_barcode, copy.note
            if copy.barcode and not barcode:
                if old_barcode not in ("", copy.barcode):  # only one can scan; the still older one is not thrown away
                    note = f"{note} ({old_barcode})".strip()
                old_barcode = copy.barcode
            disputed = copy.entry_number in owned
            if copy.entry_number:
                owned.add(copy.entry_number)
            cost = default_cost if copy.cost_cents is None else copy.cost_cents
            yield (id_, record_id, barcode or next(issued), old_barcode, copy.entry_number, disputed, copy.status, cost,
                   copy.call_number, copy.location, copy.rack, copy.shelf, copy.place, note,
                   types[copy.type], copy.volume, copy.not_for_loan)  # fmt: skip

    bulk.insert(Copy, _COLUMNS, rows())
    return list(ids)


@transaction()
def update_copies(copies: Sequence[CopyData]) -> None:
    """Write the DESCRIPTIVE fields of the copies that have these barcodes. Their status is the desk's business."""
    types = names.spellings("copy_type", (copy.type for copy in copies))
    copies = [replace(copy, type=types[copy.type]) for copy in copies]
    query = select(Copy.barcode, Copy.entry_number, Copy.volume, Copy.type, Copy.not_for_loan)
    before = {row.barcode: row for row in bulk.among(query, Copy.barcode, (copy.barcode for copy in copies))}
    held = {barcode: row.entry_number for barcode, row in before.items()}
    renumbered = [copy for copy in copies if copy.entry_number != held[copy.barcode]]
    bulk.change(Copy.barcode, held, rack=None, shelf=None, place=None)  # first, so that copies can swap their places
    for copy in renumbered:
        claim = {"entry_number": copy.entry_number, "entry_disputed": bool(copy.entry_number)}
        db.session.execute(update(Copy).filter_by(barcode=copy.barcode).values(claim))
    if copies:
        rows = [{"code": copy.barcode, **{name: getattr(copy, name) for name in DESCRIPTIVE}} for copy in copies]
        named = update(Copy).where(Copy.barcode == bindparam("code"))
        outdated = named.where(Copy.call_number != bindparam("new")).values(spine_printed_at=None)
        db.session.connection().execute(outdated, [{"code": copy.barcode, "new": copy.call_number} for copy in copies])
        db.session.connection().execute(named, rows)
    _settle_claims(number for copy in renumbered for number in (copy.entry_number, held[copy.barcode]))
    changed = (copy for copy in copies if before[copy.barcode][2:] != (copy.volume, copy.type, copy.not_for_loan))
    edited_copies.follow({copy.barcode: before[copy.barcode].volume for copy in changed})


@transaction()
def delete_copies(ids: Iterable[int]) -> None:
    """The copies must have no loans. An entry number that one owned passes to the next that claimed it."""
    ids = list(ids)
    freed = {number for (number,) in bulk.among(select(Copy.entry_number), Copy.id, ids)}
    bulk.remove(Copy.id, ids)
    _settle_claims(freed)


def _settle_claims(numbers: Iterable[str]) -> None:
    """Give each of these entry numbers that has no owner to the oldest copy that claims it.

    Their findings follow: one is fixed when no dispute is left, and open again when an undo brings the dispute back.
    """
    numbers = set(numbers) - {""}
    claims = select(Copy.id, Copy.entry_number).order_by(Copy.entry_disputed.desc(), Copy.id.desc())
    owners = {number: id_ for id_, number in bulk.among(claims, Copy.entry_number, numbers)}
    bulk.change(Copy.id, owners.values(), entry_disputed=False)
    is_disputed = exists().where(Copy.entry_number == Finding.value, Copy.entry_disputed)
    for batch in batches(numbers):
        about = update(Finding).filter_by(kind="duplicate_entry_number").where(Finding.value.in_(batch))
        db.session.execute(about.filter_by(state="open").where(~is_disputed).values(state="fixed"))
        db.session.execute(about.filter_by(state="fixed").where(is_disputed).values(state="open"))

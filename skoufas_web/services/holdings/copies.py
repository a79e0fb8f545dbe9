"""Adding, editing and deleting copies by hand."""

import re
from dataclasses import replace

from sqlalchemy import delete as delete_rows
from sqlalchemy import func, or_, select

from skoufas_web.formats.records import CopyData
from skoufas_web.messages import N_, Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Debt, Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing import fixes
from skoufas_web.services.circulation import holds
from skoufas_web.services.common import audit, barcodes, edits
from skoufas_web.services.common.edits import Marks, Values
from skoufas_web.services.holdings import shelves
from skoufas_web.services.statistics import keeping

AT_ONCE = 100
CODE_CHARACTERS = 100
_PLACE = ("rack", "shelf", "place")
_EDITABLE = (
    "entry_number", "old_barcode", "cost_cents", "call_number", "location", "note", *_PLACE,
    "type", "volume", "not_for_loan",
)  # fmt: skip


def values(copy: Copy) -> Values:
    return {name: getattr(copy, name) for name in _EDITABLE}


@transaction()
def add(record_id: int, count: int, entry_numbers: str = "", like: CopyData | None = None) -> list[Copy]:
    """As many copies as `count` or the entry numbers say, whichever is more. Each goes to a waiting patron, if any."""
    record = db.session.get(Record, record_id)
    if not record:
        raise Refusal("This record has been deleted.", code="gone")
    numbers = _entry_numbers(entry_numbers)
    if max(count, len(numbers)) > AT_ONCE:
        raise Refusal("Add up to %(most)s copies at a time.", field="entry_numbers", most=AT_ONCE)
    for number in numbers:
        _check_entry_number(number, "entry_numbers")
    numbers += [""] * (count - len(numbers))
    ids = catalog.add_copies(record_id, [replace(like or CopyData(), entry_number=number) for number in numbers])
    added = list(db.session.scalars(select(Copy).where(Copy.id.in_(ids)).order_by(Copy.id)))
    for copy in added:
        audit.log(N_("Added a copy"), copy, barcode=copy.barcode)
        holds.offer(copy)
    return added


@transaction()
def edit(copy_id: int, typed: Values, seen: Marks) -> None:
    copy = _load(copy_id)
    if not (changes := edits.changes(values(copy), typed, seen)):
        return
    audit.log(N_("Edited a copy"), copy, fields=sorted(changes))
    if number := _plain_number(changes.get("entry_number", "")):
        changes["entry_number"] = number
        if number != copy.entry_number:
            _check_entry_number(number, "entry_number")
    if changes.get("old_barcode"):
        _check_old_barcode(copy, changes["old_barcode"])
    new = CopyData(copy.barcode, **values(copy) | changes)
    if changes.keys() & _PLACE:
        shelves.assign(copy, new.rack, new.shelf, new.place)
    copy.old_barcode = new.old_barcode
    if "entry_number" in changes:
        fixes.close_for_number(copy.record_id, copy.entry_number)
    catalog.update_copies([new])
    db.session.expire_all()


def past_loans(copy: Copy) -> int:
    returned = select(func.count()).where(Loan.copy_id == copy.id, Loan.returned_on.is_not(None))
    return db.session.scalar(returned) or 0


def why_not_delete(copy: Copy) -> Refusal | None:
    if db.session.scalar(select(Loan.id).filter_by(copy_id=copy.id, returned_on=None)):
        return Refusal("A copy on loan cannot be deleted.", code="on_loan")
    if db.session.scalar(select(Debt.id).join(Loan).where(Loan.copy_id == copy.id).limit(1)):
        return Refusal(
            "A debt or a payment is recorded for this copy, so it cannot be deleted. Mark it as discarded instead.",
            code="has_debts",
        )
    waiting = select(Hold.id).filter_by(record_id=copy.record_id, volume=copy.volume, ended_at=None)
    alike = select(Copy.id).filter_by(record_id=copy.record_id, volume=copy.volume).where(Copy.id != copy.id)
    if db.session.scalar(alike.limit(1)):
        waiting = waiting.where(or_(Hold.copy_id == copy.id, Hold.held_copy_id == copy.id))
    if db.session.scalar(waiting.limit(1)):
        return Refusal("A patron is waiting for this copy. Cancel the hold first.", code="has_holds")
    return None


@transaction()
def delete(copy_id: int, with_loans: int = 0) -> None:
    """`with_loans` is the number of past loans that the user has agreed to lose. The barcode stays used."""
    copy = _load(copy_id)
    if refusal := why_not_delete(copy):
        raise refusal
    if (loans := past_loans(copy)) > with_loans:
        raise Refusal(
            "This copy has past loans. Agree to delete them too, or mark it as discarded.", code="has_history"
        )
    audit.log(N_("Deleted a copy"), copy, barcode=copy.barcode, title=copy.record.title[:200], loans=loans)
    keeping.before_deleting(copy)
    db.session.execute(delete_rows(Loan).filter_by(copy_id=copy.id))
    catalog.delete_copies([copy.id])
    record_id = copy.record_id
    db.session.expunge(copy)
    catalog.refresh([record_id])  # the copy's timeline is gone, so search has no other way to learn of it


def owner_of(entry_number: str) -> Copy | None:
    return db.session.scalar(select(Copy).filter_by(entry_number=entry_number, entry_disputed=False))


def _load(copy_id: int) -> Copy:
    if copy := db.session.get(Copy, copy_id):
        return copy
    raise Refusal("This copy has been deleted.", code="gone")


def _plain_number(text: str) -> str:
    """Imports and the desk drop leading zeros too."""
    return re.sub(r"^0+(?=[0-9]+$)", "", text)


def _entry_numbers(text: str) -> list[str]:
    """`501, 502` or `501-504`. A pair that is no such run, like `2019-15`, is one number."""
    numbers: list[str] = []
    for word in re.findall(r"[^\s,;]+", re.sub(r" ?[-–] ?", "-", text)):
        run = re.fullmatch(r"([0-9]{1,12})-([0-9]{1,12})", word)
        if run and 0 < int(run[2]) - int(run[1]) <= AT_ONCE:
            numbers += map(str, range(int(run[1]), int(run[2]) + 1))
        else:
            numbers.append(_plain_number(word))
    return list(dict.fromkeys(numbers))


def _check_length(code: str, field: str) -> None:
    if len(code) > CODE_CHARACTERS:
        raise Refusal("A number may have up to %(most)s characters.", field=field, most=CODE_CHARACTERS)


def _taken(code: str, owner: Copy, field: str) -> Refusal:
    return Refusal(
        "%(number)s already belongs to %(title)s (%(barcode)s).",
        code="number_taken",
        field=field,
        number=code,
        title=owner.record.title,
        barcode=barcodes.hyphenate(owner.barcode),
    )


def _check_entry_number(number: str, field: str) -> None:
    _check_length(number, field)
    if owner := owner_of(number):
        raise _taken(number, owner, field)


def _check_old_barcode(copy: Copy, code: str) -> None:
    _check_length(code, "old_barcode")
    scans_as = or_(Copy.old_barcode == code, Copy.barcode == (barcodes.normalise(code) or ""))
    if owner := db.session.scalar(select(Copy).where(scans_as, Copy.id != copy.id).limit(1)):
        raise _taken(code, owner, "old_barcode")

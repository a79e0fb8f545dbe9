"""Entry numbers that several copies claim, and the numbers that staff give instead."""

import re
from collections.abc import Mapping
from dataclasses import replace

from sqlalchemy import select, update
from sqlalchemy.orm import joinedload

from skoufas_web.formats.records import CopyData
from skoufas_web.messages import N_, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.imports import Finding
from skoufas_web.services import catalog
from skoufas_web.services.catalog.store.copies import DESCRIPTIVE
from skoufas_web.services.circulation import timeline
from skoufas_web.services.common import audit

DISPUTED = "duplicate_entry_number"
_LONGEST = 50
_MOST = 100


def claimants(number: str) -> list[Copy]:
    """The owner comes first."""
    query = select(Copy).filter_by(entry_number=number).where(Copy.entry_number != "")
    return list(db.session.scalars(query.options(joinedload(Copy.record)).order_by(Copy.entry_disputed, Copy.id)))


def free(typed: str, field: str, but: str = "") -> list[str]:
    """The numbers in a text, without leading zeros. Refuses one that a copy has, unless it is `but`."""
    numbers = list(dict.fromkeys(part.lstrip("0") or part for part in re.findall(r"[^|,\s]+", typed)))
    if len(numbers) > _MOST or any(len(number) > _LONGEST for number in numbers):
        raise Refusal("That is too long for an entry number.", field=field)
    for number in numbers:
        if number != but and (holders := claimants(number)):
            raise Refusal(
                "Entry number %(number)s belongs to “%(title)s”.",
                code="entry_number_taken",
                field=field,
                number=number,
                title=holders[0].record.title,
            )
    return numbers


@transaction()
def award(number: str, owner_id: int | None, instead: Mapping[int, str]) -> None:
    """Give the number to one copy. Each other gets its number from `instead`, or none; every copy stays.

    This is never kept as a correction, which could not tell the claimants apart.
    """
    copies = claimants(number)
    if len(copies) > 1 and not owner_id:
        raise Refusal("Choose the copy that has this number. Nothing was changed.", code="no_owner")
    if len(copies) == 1:
        owner_id = owner_id or copies[0].id
    if copies and (owner_id not in [copy.id for copy in copies] or any(copy.id not in instead for copy in copies)):
        raise Refusal("The claims to this number have changed. Look at them again.", code="stale")
    for copy in sorted(copies, key=lambda copy: copy.id == owner_id):  # the owner last, once the number is free
        if copy.id != owner_id:
            _renumber(copy, instead[copy.id])
        copy.entry_disputed = False
        audit.log(N_("Settled a disputed entry number"), copy, disputed=number, entry_number=copy.entry_number)
    db.session.execute(update(Finding).filter_by(kind=DISPUTED, value=number).values(state="fixed"))


def gave_up(number: str) -> list[Copy]:
    """The copies that lost this number, and whose books still have it written in them."""
    query = select(Copy).filter_by(written_number=number).where(Copy.entry_number != number)
    return list(db.session.scalars(query.order_by(Copy.id)))


@transaction()
def undo_award(number: str) -> None:
    """Each copy that gave the number up claims it again, unless its book has been renumbered since."""
    if not (losers := gave_up(number)):
        raise Refusal("No book is left that gave up this number and still has it written in it.", code="stale")
    for copy in losers:
        timeline.note(copy.id, N_("Claims the entry number %(number)s again"), number=number)
        audit.log(N_("Undid the choice of an entry number"), copy, disputed=number, entry_number=copy.entry_number)
    bulk.change(Copy.entry_number, [number], entry_disputed=True)
    bulk.change(Copy.id, [copy.id for copy in losers], written_number=None)
    catalog.update_copies([replace(_described(copy), entry_number=number) for copy in losers])


def _described(copy: Copy) -> CopyData:
    return CopyData(copy.barcode, **{name: getattr(copy, name) for name in DESCRIPTIVE})


def _renumber(copy: Copy, typed: str) -> None:
    field = f"number-{copy.id}"
    new, *more = free(typed, field) or [""]
    if more:
        raise Refusal("A copy has one entry number.", field=field)
    timeline.note(copy.id, N_("Gave up the disputed entry number %(number)s"), number=copy.entry_number)
    copy.written_number, copy.entry_number = copy.entry_number, new

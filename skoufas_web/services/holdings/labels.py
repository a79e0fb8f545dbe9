"""Which labels to print, where each falls on its sheet, and which have been printed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sqlalchemy import select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import batches, db, transaction
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.services.circulation.states import GONE
from skoufas_web.services.common import audit, clock, codes
from skoufas_web.services.holdings.shelf_order import Item, Stretch

SHEETS_IN_A_RUN = 10
MOST_CODES = 500
PRINTED_AT = {"barcode": Copy.label_printed_at, "spine": Copy.spine_printed_at, "card": Card.printed_at}


class Sheet(NamedTuple):
    """Its measures are in static/css/label-sheets.css, under its code."""

    code: str
    paper: str
    labels: int
    size: str
    kinds: tuple[str, ...]


SHEETS = (
    Sheet("L7160", "A4", 21, "63.5 × 38.1 mm", ("barcode", "spine", "card")),
    Sheet("3474", "A4", 24, "70 × 37 mm", ("barcode", "spine", "card")),
    Sheet("L7651", "A4", 65, "38.1 × 21.2 mm", ("barcode", "spine")),
    Sheet("C32011", "A4", 10, "85 × 54 mm", ("card",)),
    Sheet("5160", "Letter", 30, "2⅝ × 1 in", ("barcode", "spine", "card")),
    Sheet("5167", "Letter", 80, "1¾ × ½ in", ("spine",)),
    Sheet("5371", "Letter", 10, "3½ × 2 in", ("card",)),
)
USUAL_SHEET = {"barcode": "L7160", "spine": "L7651", "card": "C32011"}


@dataclass
class Selection:
    """Each part that is given narrows it."""

    kind: str
    unprinted: bool = False
    record_id: int | None = None
    stretch: Stretch = field(default_factory=Stretch)
    codes: str = ""


class CardLabel(NamedTuple):
    id: int
    barcode: str
    first_name: str
    last_name: str


class Run(NamedTuple):
    """What goes to the printer at once. None stands for a label that is already gone from the first sheet."""

    sheets: list[list[Item | CardLabel | None]]
    ids: list[int]
    page: int
    pages: int


def chosen(selection: Selection) -> Sequence[Item | CardLabel]:
    """Copies in shelf order, or cards by name. A copy that is gone gets a label only when its code is given."""
    wanted: list[Any] = [PRINTED_AT[selection.kind].is_(None)] if selection.unprinted else []
    if selection.kind == "card":
        if selection.codes:
            wanted.append(Card.id.in_(_named(selection)))
        cards = select(Card.id, Card.barcode, Patron.first_name, Patron.last_name).join(Card.patron)
        cards = cards.where(~Card.lost, Patron.closed_on.is_(None), *wanted).order_by(Patron.sort_name, Card.id)
        return [CardLabel(*row) for row in db.session.execute(cards)]
    wanted.append(Copy.id.in_(_named(selection)) if selection.codes else Copy.status.not_in(GONE))
    if selection.record_id:
        wanted.append(Copy.record_id == selection.record_id)
    return [item for item in selection.stretch.items(*wanted) if item.call_number or selection.kind != "spine"]


def _named(selection: Selection) -> list[int]:
    typed = list(dict.fromkeys(filter(None, map(str.strip, re.split(r"[\n\t,]", selection.codes)))))
    if len(typed) > MOST_CODES:
        raise Refusal("Give at most %(most)s codes at a time.", field="codes", most=MOST_CODES)

    def ids(code: str) -> list[int]:
        cards, copies = codes.resolve(code)
        return [card.id for card in cards] if selection.kind == "card" else [copy.id for copy in copies]

    found: dict[str, list[int]] = {}
    for line in typed:  # a space may be part of a code, or stand between two
        whole = ids(line)
        found |= {line: whole} if whole else {code: ids(code) for code in line.split()[:MOST_CODES]}
    if unknown := [code for code in found if not found[code]]:
        raise Refusal("These codes were not found: %(codes)s", field="codes", codes=", ".join(unknown))
    return [one for several in found.values() for one in several]


def lay_out(labels: Sequence[Item | CardLabel], sheet: Sheet, start: int = 1, page: int = 1) -> Run:
    """One run of the labels. `start` counts along the rows of the very first sheet."""
    if not 1 <= start <= sheet.labels:
        raise Refusal("This sheet has positions 1 to %(most)s.", field="start", most=sheet.labels)
    cells: list[Item | CardLabel | None] = [None] * (start - 1)
    runs = list(batches([*cells, *labels], sheet.labels * SHEETS_IN_A_RUN)) if labels else [[]]
    page = min(page, len(runs))
    run = runs[page - 1]
    return Run(list(batches(run, sheet.labels)), [label.id for label in run if label], page, len(runs))


@transaction()
def mark_printed(kind: str, ids: Sequence[int]) -> None:
    column = PRINTED_AT[kind]
    bulk.change(column.class_.id, ids, **{column.key: clock.now()})
    audit.log(N_("Printed labels"), kind=kind, count=len(ids))

"""Which labels to print, where each falls on its sheet, and which have been printed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sqlalchemy import delete, select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import batches, db, transaction
from skoufas_web.models.labels import LabelRun
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.services.circulation.states import GONE
from skoufas_web.services.common import audit, clock, codes
from skoufas_web.services.holdings.shelf_order import Item, Stretch

SHEETS_IN_A_RUN = 10
MOST_CODES = 500
PRINTED_AT = {"barcode": Copy.label_printed_at, "spine": Copy.spine_printed_at, "card": Card.printed_at}
KINDS = {"barcode": ("barcode",), "spine": ("spine",), "both": ("barcode", "spine"), "card": ("card",)}  # of a run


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
USUAL_SHEET = {"barcode": "L7160", "spine": "L7651", "both": "L7651", "card": "C32011"}


@dataclass
class Selection:
    """Each part that is given narrows it."""

    kind: str
    unprinted: bool = False
    record_id: int | None = None
    stretch: Stretch = field(default_factory=Stretch)
    codes: str = ""
    copy_ids: Sequence[int] = ()


class CardLabel(NamedTuple):
    id: int
    barcode: str
    first_name: str
    last_name: str


class Label(NamedTuple):
    kind: str
    of: Item | CardLabel


class Run(NamedTuple):
    """What goes to the printer at once. None stands for a label that is already gone from the first sheet."""

    sheets: list[list[Label | None]]
    page: int
    pages: int

    @property
    def labels(self) -> list[Label]:
        return [label for sheet in self.sheets for label in sheet if label]


def sheets_for(kind: str) -> dict[str, Sheet]:
    return {sheet.code: sheet for sheet in SHEETS if set(KINDS[kind]) <= set(sheet.kinds)}


def last_sheet(kind: str) -> str:
    code = db.session.scalar(select(LabelRun.sheet).filter_by(kind=kind).order_by(LabelRun.id.desc()).limit(1))
    return code if code in sheets_for(kind) else USUAL_SHEET[kind]


def first_free(sheet: str) -> int:
    """Where the last run on this make of sheet ended, whatever it printed."""
    last = select(LabelRun.next_start).filter_by(sheet=sheet).order_by(LabelRun.id.desc())
    return db.session.scalar(last.limit(1)) or 1


def wanted(selection: Selection) -> list[Label]:
    """Where both kinds are printed, each copy's barcode label is followed by its spine label."""
    kinds = KINDS[selection.kind]
    if len(kinds) == 1:
        return [Label(selection.kind, one) for one in chosen(selection)]
    every = _copies(replace(selection, kind="barcode", unprinted=False))
    done = {kind: _printed(kind) if selection.unprinted else set() for kind in kinds}
    return [Label(kind, one) for one in every for kind in kinds if one.id not in done[kind] and _has_text(kind, one)]


def chosen(selection: Selection) -> Sequence[Item | CardLabel]:
    """Copies in shelf order, or cards by name. A copy that is gone gets a label only when its code is given."""
    return _cards(selection) if selection.kind == "card" else _copies(selection)


def _cards(selection: Selection) -> list[CardLabel]:
    only: list[Any] = [PRINTED_AT["card"].is_(None)] if selection.unprinted else []
    if selection.codes:
        only.append(Card.id.in_(_named(selection)))
    cards = select(Card.id, Card.barcode, Patron.first_name, Patron.last_name).join(Card.patron)
    cards = cards.where(~Card.lost, Patron.closed_on.is_(None), *only).order_by(Patron.sort_name, Card.id)
    return [CardLabel(*row) for row in db.session.execute(cards)]


def _copies(selection: Selection) -> list[Item]:
    only: list[Any] = [PRINTED_AT[selection.kind].is_(None)] if selection.unprinted else []
    only.append(Copy.id.in_(_named(selection)) if selection.codes else Copy.status.not_in(GONE))
    if selection.record_id:
        only.append(Copy.record_id == selection.record_id)
    if selection.copy_ids:
        only.append(Copy.id.in_(selection.copy_ids))
    return [item for item in selection.stretch.items(*only) if _has_text(selection.kind, item)]


def _has_text(kind: str, item: Item) -> bool:
    return kind != "spine" or bool(item.call_number)


def _printed(kind: str) -> set[int]:
    return set(db.session.scalars(select(Copy.id).where(PRINTED_AT[kind].is_not(None))))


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


def lay_out(labels: Sequence[Label], sheet: Sheet, start: int = 1, page: int = 1) -> Run:
    """One run of the labels. `start` counts along the rows of the very first sheet."""
    if not 1 <= start <= sheet.labels:
        raise Refusal("This sheet has positions 1 to %(most)s.", field="start", most=sheet.labels)
    cells: list[Label | None] = [None] * (start - 1)
    runs = list(batches([*cells, *labels], sheet.labels * SHEETS_IN_A_RUN)) if labels else [[]]
    page = min(page, len(runs))
    return Run(list(batches(runs[page - 1], sheet.labels)), page, len(runs))


@transaction()
def mark_printed(kind: str, ids: Sequence[int]) -> None:
    column = PRINTED_AT[kind]
    bulk.change(column.class_.id, ids, **{column.key: clock.now()})
    audit.log(N_("Printed labels"), kind=kind, count=len(ids))


@transaction()
def finish_run(kind: str, ids: Mapping[str, Sequence[int]], sheet: Sheet, start: int) -> int:
    """Mark the labels of each kind, which began at `start` of their first sheet. Gives where the next run begins."""
    for one, printed in ids.items():
        if printed:
            mark_printed(one, printed)
    next_start = (start - 1 + sum(map(len, ids.values()))) % sheet.labels + 1
    db.session.execute(delete(LabelRun).filter_by(kind=kind, sheet=sheet.code))
    db.session.add(LabelRun(kind=kind, sheet=sheet.code, next_start=next_start))
    return next_start

"""What a scanned or typed code stands for."""

from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import bindparam, exists, select
from sqlalchemy.orm import joinedload

from skoufas_web.formats.values import scans
from skoufas_web.messages import Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.patrons import Card
from skoufas_web.services.common import barcodes, settings

_MOST = 50

_ANY_CARD = select(Card).options(joinedload(Card.patron, innerjoin=True)).limit(_MOST)
_ANY_COPY = select(Copy).options(joinedload(Copy.record, innerjoin=True)).limit(_MOST)
_IS_ITS_CARD = (Card.barcode == bindparam("barcode")) | (Card.old_barcode == bindparam("text"))
_CARDS = _ANY_CARD.where(_IS_ITS_CARD)
# Each copy comes with whether a card has the code too, so that a book's scan needs no query for cards.
_COPIES = _ANY_COPY.add_columns(exists().where(_IS_ITS_CARD)).where(
    (Copy.barcode == bindparam("barcode"))
    | (Copy.old_barcode == bindparam("text"))
    | (Copy.entry_number == bindparam("text"))
    | (Copy.written_number == bindparam("text"))
)


class Found(NamedTuple):
    cards: list[Card]
    copies: list[Copy]
    sure: bool = True  # if not, a person should look before anything is done


def read(typed: str) -> Found:
    """The cards and copies with this barcode, old barcode or entry number. What fits as typed hides other readings."""
    keyed = scans.as_keyed(typed)
    for text in keyed:
        values = {"barcode": barcodes.normalise(text), "text": text}
        rows = db.session.execute(_COPIES, values).all()
        copies = [copy for copy, _ in rows]
        cards = list(db.session.scalars(_CARDS, values)) if not rows or rows[0][1] else []
        if cards or copies:
            return Found(sorted(cards, key=lambda card: card.id), sorted(copies, key=lambda copy: copy.id))
    others = scans.readings(typed, settings.current().old_labels)
    if others.keys() <= set(keyed) and scans.entry_number(typed.strip()) == typed.strip():
        return Found([], [])
    found = _with_any(text for text, sure in others.items() if sure)
    return found if found.cards or found.copies or all(others.values()) else _with_any(others)._replace(sure=False)


def resolve(typed: str) -> tuple[list[Card], list[Copy]]:
    """`read`, for those who cannot ask."""
    cards, copies, sure = read(typed)
    return (cards, copies) if sure else ([], [])


def card(typed: str) -> Card | None:
    """The one card that a code names. A card's own barcode comes before another's old one."""
    for text in scans.as_keyed(typed):
        barcode = barcodes.normalise(text)
        if cards := db.session.scalars(_CARDS, {"barcode": barcode, "text": text}).all():
            return cards[0] if len(cards) == 1 else next((one for one in cards if one.barcode == barcode), None)
    cards = resolve(typed)[0] if typed else []
    return cards[0] if len(cards) == 1 else None


def records_with_isbn(typed: str) -> list[int]:
    if not (numbers := scans.book_numbers(typed)):
        return []
    return list(db.session.scalars(select(Record.id).where(Record.isbn13.in_(numbers)).order_by(Record.id)))


@transaction()
def learn_label(scanned: str, number: str) -> str:
    """Work out the shape of the old labels from one of them, and any number of the copy or card that bears it."""
    cards, copies = resolve(number)
    if not cards and not copies:
        raise Refusal("No card or copy has the code %(typed)s.", field="number", typed=number)
    if (known := resolve(scanned)) == (cards, copies):
        raise Refusal("That label is read rightly already.", field="scanned")
    on_file = [text for one in cards for text in (one.old_barcode, one.barcode)]
    on_file += [text for one in copies for text in (one.old_barcode, one.entry_number, one.barcode)]
    shapes = filter(None, (scans.shape_of_label(scanned, text) for text in sorted(on_file, key=lambda t: t != number)))
    if not (shape := next(shapes, None)):
        raise Refusal("The label does not contain the number on file, so no rule can be made of it.", field="scanned")
    if known != ([], []):
        raise Refusal("That label is read as another card or copy. Try another example.", field="scanned")
    settings.change(old_labels=list(dict.fromkeys([*settings.current().old_labels, shape])))
    return shape


@transaction()
def forget_label(shape: str) -> None:
    settings.change(old_labels=[one for one in settings.current().old_labels if one != shape])


def _with_any(readings: Iterable[str]) -> Found:
    texts = list(readings)
    own, numbers = list(filter(None, map(barcodes.normalise, texts))), list(map(scans.entry_number, texts))
    cards = _ANY_CARD.where(Card.barcode.in_(own) | Card.old_barcode.in_(texts))
    numbered = Copy.entry_number.in_(numbers) | Copy.written_number.in_(numbers)
    copies = _ANY_COPY.where(Copy.barcode.in_(own) | Copy.old_barcode.in_(texts) | numbered)
    return Found(list(db.session.scalars(cards.order_by(Card.id))), list(db.session.scalars(copies.order_by(Copy.id))))

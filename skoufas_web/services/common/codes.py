"""What a scanned or typed code stands for."""

import re
import unicodedata

from sqlalchemy import bindparam, select
from sqlalchemy.orm import joinedload

from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Card
from skoufas_web.services.common import barcodes

# A scanner presses keys, so under a Greek layout the letters of an old barcode arrive as these.
_GREEK_KEYS = str.maketrans(
    ";ςερτυθιοπασδφγηξκλζχψωβνμ:΅ΕΡΤΥΘΙΟΠΑΣΔΦΓΗΞΚΛΖΧΨΩΒΝΜ", "qwertyuiopasdfghjklzxcvbnmQWERTYUIOPASDFGHJKLZXCVBNM"
)
_MOST = 50

_CARDS = (
    select(Card)
    .where((Card.barcode == bindparam("barcode")) | (Card.old_barcode == bindparam("text")))
    .options(joinedload(Card.patron, innerjoin=True))
    .limit(_MOST)
)
_COPIES = (
    select(Copy)
    .where(
        (Copy.barcode == bindparam("barcode"))
        | (Copy.old_barcode == bindparam("text"))
        | (Copy.entry_number == bindparam("text"))
    )
    .options(joinedload(Copy.record, innerjoin=True))
    .limit(_MOST)
)


def resolve(typed: str) -> tuple[list[Card], list[Copy]]:
    """The cards and copies with this barcode, old barcode or entry number. What fits as typed hides other readings."""
    for text in _readings(typed):
        values = {"barcode": barcodes.normalise(text), "text": text}
        cards, copies = list(db.session.scalars(_CARDS, values)), list(db.session.scalars(_COPIES, values))
        if cards or copies:
            return sorted(cards, key=lambda card: card.id), sorted(copies, key=lambda copy: copy.id)
    if padded := re.fullmatch(r"0+([0-9]+)", typed.strip()):  # entry numbers are kept without leading zeros
        numbered = select(Copy).filter_by(entry_number=padded[1]).order_by(Copy.id)
        return [], list(db.session.scalars(numbered.limit(_MOST)))
    return [], []


def card(typed: str) -> Card | None:
    """The one card that a code names. A card's own barcode comes before another's old one."""
    for text in _readings(typed):
        barcode = barcodes.normalise(text)
        if cards := db.session.scalars(_CARDS, {"barcode": barcode, "text": text}).all():
            return cards[0] if len(cards) == 1 else next((one for one in cards if one.barcode == barcode), None)
    return None


def _readings(typed: str) -> list[str]:
    """As typed; then as if the keyboard layout, or Caps Lock, had been the other way."""
    text = unicodedata.normalize("NFC", typed).strip()
    latin = text.translate(_GREEK_KEYS)
    with_w = text.replace("Σ", "W").translate(_GREEK_KEYS)  # outside Windows, a capital S and W arrive alike
    return list(dict.fromkeys((text, latin, with_w, text.upper(), latin.upper(), latin.swapcase()))) if text else []

"""Where a person is named in free text, and in the rows that files brought."""

import re
from collections.abc import Iterator
from typing import Any

from sqlalchemy import Result, Select, select

from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.patrons import Patron, Proxy
from skoufas_web.search.folding import fold, words
from skoufas_web.services.common import barcodes
from skoufas_web.services.patrons import keys

SHORTEST_OLD_BARCODE = 5  # a shorter one is too like any other number
FREE_TEXT = ("notes", "warning", "block_reason", "extras")
_WORD = re.compile(r"[\w\u0300-\u036f]+")


def texts(value: Any) -> Iterator[str]:
    """Every text in a JSON value."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from texts(part)


class Signs:
    """What gives one patron away in text."""

    def __init__(self, patron: Patron) -> None:
        self.patron, self.patron_id = patron, patron.id
        self.name = set(words(f"{patron.last_name} {patron.first_name}"))
        self.cards = {card.barcode for card in patron.cards}
        self.old_cards = {card.old_barcode for card in patron.cards if len(card.old_barcode) >= SHORTEST_OLD_BARCODE}

    def in_name(self, text: str) -> bool:
        """It takes the whole name. A single word may be anyone's."""
        folded = fold(text)
        return len(self.name) > 1 and all(word in folded for word in self.name) and self.name <= set(words(text))

    def in_row(self, raw: Any) -> bool:
        cells = list(texts(raw))
        by_card = any(cell in self.old_cards or barcodes.normalise(cell) in self.cards for cell in cells)
        return by_card or self.in_name(" ".join(cells))

    def as_proxy(self) -> list[Proxy]:
        """Their own row, and any that was typed in before they were a patron."""
        patron, phone = self.patron, keys.national(self.patron.phone)
        return [
            proxy
            for proxy in db.session.scalars(
                select(Proxy).where((Proxy.own_patron_id == patron.id) | Proxy.own_patron_id.is_(None))
            )
            if proxy.own_patron_id
            or (
                self.in_name(proxy.name)
                and (proxy.birthdate == patron.birthdate if patron.birthdate else keys.national(proxy.phone) == phone)
            )
        ]

    def imported_rows(self) -> list[int]:
        """The imported rows that seem to name them, besides their own: skipped ones, loans, other people's."""
        about_people = select(Import.id).where(Import.kind.in_(("patrons", "loans")))
        rows = select(ImportRow.id, ImportRow.raw, ImportRow.undo).where(
            ImportRow.import_id.in_(about_people), ImportRow.patron_id.is_distinct_from(self.patron.id)
        )
        named = [row_id for row_id, *values in _streamed(rows) if self.in_row(values)]
        lent = select(ImportRow.id).join(Import).where(Import.kind == "loans")
        own_loans = select(Loan.id).filter_by(patron_id=self.patron.id)
        return sorted({*named, *db.session.scalars(lent.where(ImportRow.subject_id.in_(own_loans)))})

    def other_patrons(self) -> list[int]:
        """Those whose notes or extra fields seem to name them."""
        rows = select(Patron.id, *(getattr(Patron, name) for name in FREE_TEXT)).where(Patron.id != self.patron.id)
        return [patron_id for patron_id, *values in _streamed(rows) if self.in_name(" ".join(texts(values)))]

    def struck_from(self, value: Any, owner: Patron | None = None) -> Any:
        """A JSON value without the name. What is also the name of `owner`, whose data it is, stays."""
        own = set(words(f"{owner.last_name} {owner.first_name} {owner.middle_name}")) if owner else set()
        if self.name <= own:
            return value

        def strike(part: Any) -> Any:
            if isinstance(part, dict):
                return {name: strike(one) for name, one in part.items()}
            if isinstance(part, list):
                return [strike(one) for one in part]
            if not isinstance(part, str) or not (found := set(words(part))):
                return part
            if self.name <= found or (found <= self.name and not found <= own):
                return _WORD.sub(lambda word: "…" if self.name.intersection(words(word[0])) else word[0], part)
            return part

        return strike(value)


def _streamed(rows: Select[Any]) -> Result[Any]:
    return db.session.execute(rows.execution_options(yield_per=2000))

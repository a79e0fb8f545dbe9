"""Where a person is named in free text, and in the rows that files brought."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any

from sqlalchemy import Select, select

from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.patrons import Patron, PatronMerge, Proxy
from skoufas_web.search.folding import fold, words
from skoufas_web.services.common import barcodes
from skoufas_web.services.patrons import keys

SHORTEST_OLD_BARCODE = 5  # a shorter one is too like any other number
FREE_TEXT = ("notes", "warning", "block_reason", "extras")
IMPERSONAL = ("catalog", "corrections", "rules")  # the rows of any other kind of import may name a patron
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


def under_every_name(patron: Patron) -> list[Signs]:
    """Their own signs, then those of the accounts that were merged into theirs."""
    found = [Signs(patron)]
    for details in db.session.scalars(select(PatronMerge.details).filter_by(patron_id=patron.id)):
        former = Patron(id=patron.id, last_name=details.get("last_name", ""), first_name=details.get("first_name", ""))
        former.phone = details.get("phone", patron.phone)
        former.birthdate = date.fromisoformat(details["birthdate"]) if "birthdate" in details else patron.birthdate
        found.append(Signs(former))
    return found


def imported_rows(people: list[Signs]) -> dict[Signs, list[int]]:
    """The imported rows that seem to name each, besides their own: skipped ones, loans, other people's."""
    about_people = select(Import.id).where(Import.kind.not_in(IMPERSONAL))
    rows = select(ImportRow.id, ImportRow.patron_id, ImportRow.raw, ImportRow.undo)
    found = _search(people, rows.where(ImportRow.import_id.in_(about_people)), by_card=True)
    lent = select(ImportRow.id).join(Import).where(Import.kind == "loans")
    for signs, ids in found.items():
        own_loans = select(Loan.id).filter_by(patron_id=signs.patron_id)
        found[signs] = sorted({*ids, *db.session.scalars(lent.where(ImportRow.subject_id.in_(own_loans)))})
    return found


def other_patrons(people: list[Signs]) -> dict[Signs, list[int]]:
    """Those whose notes or extra fields seem to name each."""
    rows = select(Patron.id, Patron.id.label("owner"), *(getattr(Patron, name) for name in FREE_TEXT))
    return _search(people, rows, by_card=False)


def _search(people: list[Signs], rows: Select[Any], *, by_card: bool) -> dict[Signs, list[int]]:
    """One pass, however many are looked for. A row has its id, whose it is, and then its values."""
    found: dict[Signs, list[int]] = {signs: [] for signs in people}
    longest = [(max(signs.name, key=len), signs) for signs in people if signs.name]
    holders = [(signs.cards | signs.old_cards, signs) for signs in people if by_card]
    all_cards = {card for cards, _ in holders for card in cards}
    for row_id, owner_id, *values in db.session.execute(rows.execution_options(yield_per=2000)):
        cells = list(texts(values))
        folded = fold(" ".join(cells))
        likely = {signs for word, signs in longest if word in folded}
        if all_cards and (shown := all_cards.intersection([*cells, *map(barcodes.normalise, cells)])):
            likely |= {signs for cards, signs in holders if cards & shown}
        for signs in likely:
            if signs.patron_id != owner_id and (signs.in_row(cells) if by_card else signs.in_name(" ".join(cells))):
                found[signs].append(row_id)
    return found

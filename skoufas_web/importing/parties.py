"""The copies, books and patrons that the rows of loans, holds and debts name."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, time
from typing import Any

from sqlalchemy import select

from skoufas_web import limits
from skoufas_web.importing.plan import Plan, Step
from skoufas_web.messages import Refusal
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.services.common import barcodes, clock


class Parties:
    """Looks up all that the rows name at once. Each method raises Refusal for what it cannot find.

    In a whole library an old ID means the book or patron of that same file, whoever else has that number here.
    """

    def __init__(self, plan: Plan, entries: list[Any]) -> None:
        def given(*names: str) -> set[str]:
            return {getattr(entry, name, "") for entry in entries for name in names} - {""}

        codes = given("barcode", "held_barcode")
        self._copies = _by_barcode(Copy, Copy.id, codes)
        numbered = bulk.owners(Copy.entry_number, Copy.id, {code.lstrip("0") for code in codes} | codes)
        for code in codes:
            self._copies[code] = self._copies[code] or set(numbered[code] or numbered[code.lstrip("0")])
        self._cards = _by_barcode(Card, Card.patron_id, given("card"))
        self._books = _by_old_id(plan, "catalog", Record.internal_id, Record.id, given("book_id"))
        self._patrons = _by_old_id(plan, "patrons", Patron.external_id, Patron.id, given("patron_id"))
        self._is_part = "patrons" in plan.source.ids
        if not self._is_part:  # a sheet of members may have had their IDs taken for their cards
            self._patrons |= _by_barcode(
                Card, Card.patron_id, {id_ for id_ in given("patron_id") if not self._patrons[id_]}
            )
        self.of_record: dict[int, list[Any]] = defaultdict(list)
        query = select(Copy.id, Copy.record_id, Copy.status, Copy.volume, Copy.barcode, Copy.old_barcode)
        for copy in bulk.among(query.order_by(Copy.id), Copy.record_id, set().union(*self._books.values())):
            self.of_record[copy.record_id].append(copy)

    def book(self, book_id: str) -> int:
        if not (found := self._books[book_id]):
            raise Refusal("No book has the ID %(typed)s. Import the catalog first.", typed=book_id)
        if len(found) > 1:
            raise Refusal("Several books have the ID %(typed)s. Give the copy's barcode.", typed=book_id)
        return min(found)

    def copy(self, code: str, book_id: str = "") -> int:
        found = self._copies[code] if code else set()
        if len(found) > 1 and book_id:
            found = found & {copy.id for id_ in self._books[book_id] for copy in self.of_record[id_]} or found
        if not found:
            raise Refusal("No copy has the code %(typed)s. Import the catalog first.", typed=code)
        if len(found) > 1:
            raise Refusal("Several copies have the code %(typed)s. Give the copy's barcode.", typed=code)
        return min(found)

    def patron(self, card: str, patron_id: str) -> int | None:
        """None for a row that names nobody."""
        by_id = self._patrons[patron_id] if patron_id else set()
        if patron_id and (self._is_part or not card):
            if not by_id:
                raise Refusal("No patron has this ID. Import the patrons first.")
            if len(by_id) > 1:
                raise Refusal("Several patrons have this ID. Give the card's barcode.")
            return min(by_id)
        if not card:
            return None
        if not (found := self._cards[card] & by_id or self._cards[card]):
            raise Refusal("No patron has this card. Import the patrons first.")
        if len(found) > 1:
            raise Refusal("Several patrons have this card number. Give the card's barcode.")
        return min(found)


def check_days(past: Iterable[date | None], ahead: Iterable[date | None], today: date) -> None:
    for days, latest in ((past, today), (ahead, limits.LAST_DAY)):
        for day in days:
            if day and not limits.FIRST_DAY <= day <= latest:
                raise Refusal("The date %(day)s is in the future or too long ago.", day=day)


def moment_of(day: date | None, now: datetime) -> datetime:
    """A file has only the day. `now` is local."""
    return datetime.combine(day, time(12), now.tzinfo) if day and day != now.date() else now


def local_now() -> datetime:
    return clock.local(clock.now())


def anonymous(step: Step) -> str:
    """The cells to keep with an import's row. Who it was about is kept with the entry alone, and goes with it."""
    return step.line.raw if step.outcome == "skipped" else bulk.as_json({"barcode": step.data.barcode})


def _by_barcode(model: Any, owner: Any, codes: set[str]) -> dict[str, set[int]]:
    """For each code, the owners of the copies or cards that have it as their barcode or their old one."""
    ours = bulk.owners(model.barcode, owner, (barcodes.normalise(code) or "" for code in codes))
    old = bulk.owners(model.old_barcode, owner, codes)
    return {code: {*ours[barcodes.normalise(code) or ""], *old[code]} for code in codes}


def _by_old_id(plan: Plan, kind: str, column: Any, owner: Any, wanted: set[str]) -> dict[str, set[int]]:
    if (own := plan.source.ids.get(kind)) is not None:
        return {old: {own[old]} if old in own else set() for old in wanted}
    found = bulk.owners(column, owner, wanted)
    return {old: set(found[old]) for old in wanted}

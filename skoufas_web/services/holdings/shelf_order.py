"""A stretch of the shelves, by rack or Dewey range, and its copies in the order in which they stand."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, func, select

from skoufas_web.formats.values.identifiers import dewey_class
from skoufas_web.messages import Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.search.filing import shelf_key


class Item(NamedTuple):
    """A copy, light enough to list a whole library."""

    id: int
    barcode: str
    entry_number: str
    status: str
    rack: int | None
    shelf: int | None
    place: int | None
    title: str
    call_number: str
    volume: str


@dataclass(frozen=True)
class Stretch:
    """With no rack and no range, the whole library. A range takes in its last class whole: 889 includes 889.3."""

    rack: int | None = None
    dewey_from: str = ""
    dewey_to: str = ""

    @classmethod
    def typed(cls, rack: int | None, dewey_from: str, dewey_to: str) -> "Stretch":
        first, last = _dewey(dewey_from, "dewey_from"), _dewey(dewey_to, "dewey_to")
        if last and first[: len(last)] > last:
            raise Refusal("The range ends before it starts.", field="dewey_to")
        return cls(rack, first or (last and "000"), last or first)

    def holds(self, item: Item) -> bool:
        if self.rack and item.rack != self.rack:
            return False
        if not self.dewey_from:
            return True
        dewey = dewey_class(item.call_number)
        return self.dewey_from <= dewey and dewey[: len(self.dewey_to)] <= self.dewey_to

    def items(self, *conditions: ColumnElement[bool]) -> list[Item]:
        if self.rack:
            conditions += (Copy.rack == self.rack,)
        if self.dewey_from:  # only a first sieve: a copy's own call number has no class in the database
            near = Record.dewey.between(self.dewey_from, self.dewey_to + "~")
            conditions += (near | (Copy.call_number != ""),)
        return [item for item in items(*conditions) if self.holds(item)]


def items(*conditions: ColumnElement[bool]) -> list[Item]:
    """Copies that have a place come first, by place; then the others by call number; last, those with neither."""
    call_number = func.coalesce(func.nullif(Copy.call_number, ""), Record.call_number)
    own = (Copy.id, Copy.barcode, Copy.entry_number, Copy.status, Copy.rack, Copy.shelf, Copy.place)
    query = select(*own, Record.title, call_number, Copy.volume).join(Copy.record).where(*conditions)
    rows = db.session.execute(query.order_by(Record.sort_author, Record.sort_title, Copy.id))
    return sorted(map(Item._make, rows), key=_position)


def _position(item: Item) -> tuple[Any, ...]:
    if item.rack:
        return (0, item.rack, item.shelf, item.place)
    key = shelf_key(item.call_number)
    return (1 if key else 2, key)


def _dewey(typed: str, field: str) -> str:
    number = typed.strip().replace(",", ".")
    if number and not re.fullmatch(r"[0-9]{3}(\.[0-9]+)?", number):
        raise Refusal("Type a Dewey number such as 020 or 889.3.", field=field)
    return number.rstrip("0").rstrip(".") if "." in number and field == "dewey_from" else number

"""The carton: the books that one member of staff has scanned and not yet added, and what each would become."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import delete, func, select
from sqlalchemy.orm import joinedload

from skoufas_web.formats.records import BookData, CreditData, HeadingData
from skoufas_web.formats.values import scans
from skoufas_web.formats.values.identifiers import isbn13, standard_number
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.lookups import Carton, Lookup
from skoufas_web.services.catalog.editing import checks, entry_numbers, form_values
from skoufas_web.services.common import audit, barcodes
from skoufas_web.services.lookups import answers
from skoufas_web.services.lookups.answers import Candidate

MOST_BOOKS, MOST_CHARACTERS = 200, 300


class Row(NamedTuple):
    lookup: Lookup
    options: dict[str, Record | Candidate]  # a copy of a record that we have, or a new record
    choice: str  # "" where staff must say
    is_twin: bool  # a further copy of a new book that stands higher in the carton

    @property
    def chosen(self) -> Record | Candidate | None:
        return self.options.get(self.choice)

    @property
    def book(self) -> BookData:
        """The new record, with the call number and topics that staff gave it or that are suggested."""
        found, typed = self.chosen, self.lookup.typed
        if not isinstance(found, Candidate):
            return asked_for(self.lookup)
        topics = [HeadingData("topic", name) for name in typed.get("topics", found.book.named("topic"))]
        return replace(
            found.book,
            call_number=typed.get("call_number", next(iter(found.advice.call_numbers), "")),
            headings=[*(one for one in found.book.headings if one.kind != "topic"), *topics],
        )


def mine() -> Carton:
    """An unsaved one, until there is something to keep."""
    user_id = audit.actor_id()
    return db.session.scalar(select(Carton).filter_by(user_id=user_id)) or Carton(user_id=user_id, batch={})


def kept() -> Carton:
    """Inside a transaction."""
    db.session.add(carton := mine())
    db.session.flush()
    return carton


def is_mine() -> Any:
    return Lookup.carton_id.in_(select(Carton.id).filter_by(user_id=audit.actor_id()))


def unsaved(*conditions: Any) -> list[Lookup]:
    return list(
        db.session.scalars(select(Lookup).where(is_mine(), Lookup.state != "done", *conditions).order_by(Lookup.id))
    )


def added() -> list[Copy]:
    """The copies of this batch so far."""
    return list(
        db.session.scalars(
            select(Copy)
            .join(Lookup, Lookup.copy_id == Copy.id)
            .options(joinedload(Copy.record))
            .where(is_mine())
            .order_by(Copy.id)
        )
    )


def next_number(carton: Carton) -> str:
    return "" if carton.next_number == "" else entry_numbers.next_free(carton.next_number or "")


@transaction(Lock.CATALOG)
def scan(text: str, key: str = "") -> Lookup:
    """An ISBN, or `title / author`. A bad scan gets a row too, so that it is not lost among the good ones."""
    if key and (again := db.session.scalar(select(Lookup).filter_by(key=key))):
        return again
    if not (text := " ".join(text.split())[:MOST_CHARACTERS]):
        raise Refusal("Scan an ISBN, or type a title.", code="empty")
    if (db.session.scalar(select(func.count(Lookup.id)).where(is_mine(), Lookup.state != "done")) or 0) >= MOST_BOOKS:
        raise Refusal("The carton holds %(most)s books. Add them before you scan more.", code="full", most=MOST_BOOKS)
    lookup = Lookup(carton_id=kept().id, key=key or None, **_read(text))
    db.session.add(lookup)
    return lookup


def _read(text: str) -> dict[str, Any]:
    digits = re.fullmatch(r"[-0-9 ]{7,}[0-9Xx]", text) and len(re.sub("[- ]", "", text)) > 8
    if db.session.scalar(select(Copy.id).filter_by(barcode=barcodes.normalise(text) or "")):
        problem = Message("This is the label of one of our copies, not an ISBN.")
    elif isbn := next((isbn13(one) for one in scans.readings(text) if _is_isbn(one)), ""):
        return {"isbn": isbn, "state": "found" if _with_isbn(isbn) else "waiting"}
    elif isbn13(text):
        problem = Message("These digits do not add up. Compare them with the book.")
    elif digits:
        problem = Message("This is not an ISBN. Look for a barcode that starts with 978 or 979.")
    else:
        title, _, author = text.partition(" /")
        return {"title": title, "author": author.strip(), "state": "waiting"}
    return {"title": text, "state": "refused", "problem": problem.to_json()}


def _is_isbn(text: str) -> bool:
    """One that fails its check counts only if a record has it just so, as its book prints it."""
    if not (number := standard_number(text)) or number.kind != "isbn":
        return False
    return number.valid or any(record.isbn == number.number for record in _with_isbn(isbn13(text)))


def _with_isbn(isbn: str) -> list[Record]:
    return list(db.session.scalars(select(Record).filter_by(isbn13=isbn).order_by(Record.id).limit(20))) if isbn else []


def asked_for(lookup: Lookup) -> BookData:
    if lookup.state == "refused":
        return BookData()
    credits = [CreditData("author", name) for name in form_values.read_names(lookup.author)]
    return BookData(title=lookup.title, isbn=lookup.isbn, credits=credits)


def row(lookup: Lookup, *, as_known: bool = True) -> Row:
    """A record with the ISBN is the first choice. One with only the title is offered, and never taken unasked.

    A new record's key changes once we have the ISBN, so that a choice made before then no longer counts.
    """
    found = answers.candidates(lookup, as_known=as_known)
    ours = _with_isbn(lookup.isbn or (isbn13(found[0].book.isbn) if found else ""))
    books = [one.book for one in found] or [asked_for(lookup)]
    options: dict[str, Record | Candidate] = {f"copy-{record.id}": record for record in ours}
    options |= {f"{'other' if ours else 'new'}-{place}": one for place, one in enumerate(found)}
    usual = next(iter(options), "")
    options |= {f"copy-{record.id}": record for book in books for record in checks.likely_duplicates(book)}
    choice = lookup.typed.get("choice", "")
    has_twin = lookup.isbn and len(found) == 1 and unsaved(Lookup.isbn == lookup.isbn, Lookup.id < lookup.id)
    return Row(lookup, options, choice if choice in options else usual, bool(has_twin))


@transaction(Lock.CATALOG)
def note(batch: dict[str, Any], number: str | None, typed: dict[int, dict[str, Any]]) -> None:
    """Keep the batch's values, and what was typed in each row. Another choice starts with its own suggestions."""
    if number and not (entry_numbers.is_plain(number) and int(number)):
        raise Refusal("Give a plain number here. Any other goes in the book's own line.", field="next_number")
    carton = kept()
    carton.batch, carton.next_number = batch, number
    for lookup in unsaved(Lookup.id.in_(typed)):
        values = dict(typed[lookup.id])
        if values.pop("shown", None) != values["choice"]:
            values = {name: values[name] for name in ("choice", "entry_number") if name in values}
        lookup.typed = {name: value for name, value in lookup.typed.items() if name == "batch"} | values


@transaction(Lock.CATALOG)
def remove(lookup_id: int) -> None:
    db.session.execute(delete(Lookup).where(is_mine(), Lookup.id == lookup_id, Lookup.state != "done"))


def leave_behind() -> None:
    """Books that are still in the carton keep this batch's values, whatever the next one has."""
    batch = mine().batch
    for lookup in unsaved() if any(value not in ("", None) for value in batch.values()) else ():
        lookup.typed = {"batch": batch} | lookup.typed


@transaction(Lock.CATALOG)
def finish() -> None:
    leave_behind()
    db.session.execute(delete(Lookup).where(is_mine(), Lookup.state == "done"))
    carton = kept()
    carton.batch, carton.next_number = {}, carton.next_number or None

"""Turning the books of a carton into records and copies."""

from dataclasses import replace
from typing import Any

from skoufas_web.formats.records import CopyData, CreditData
from skoufas_web.formats.values.identifiers import isbn13
from skoufas_web.formats.values.names import written
from skoufas_web.messages import N_, Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.lookups import Lookup
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing import entry_numbers, form_values, known, records
from skoufas_web.services.common import audit
from skoufas_web.services.common.edits import Values
from skoufas_web.services.holdings import copies
from skoufas_web.services.lookups import answers, carton
from skoufas_web.services.lookups.answers import Candidate


@transaction()
def add(choices: dict[int, str]) -> list[Copy]:
    """Add the rows that staff have seen, each as they chose. One that is refused stays, and says why."""
    rows = [carton.row(lookup) for lookup in carton.unsaved(Lookup.id.in_(choices)) if choices[lookup.id]]
    spoken_for = {lookup.typed.get("entry_number", "").lstrip("0") for lookup in carton.unsaved()}
    made: dict[object, int] = {}
    added = []
    for row in rows:
        try:
            if row.choice != choices[row.lookup.id]:
                raise Refusal("The catalog has changed since this line was shown. Look at it again.", code="stale")
            with db.session.begin_nested():
                added.append(_add(row, made, spoken_for))
        except Refusal as refusal:
            row.lookup.problem = refusal.message.to_json()
    if added:
        carton.leave_behind()
    return added


def _add(row: carton.Row, made: dict[object, int], spoken_for: set[str]) -> Copy:
    lookup, chosen = row.lookup, row.chosen
    same_book = repr(chosen.book) if isinstance(chosen, Candidate) else None
    record_id = chosen.id if isinstance(chosen, Record) else made.get(same_book)
    if record_id:
        _credit_donors(record_id, _donors(lookup))
    else:
        book = row.book
        book.credits = [*book.credits, *_donors(lookup)]
        book.files = [answers.keep_cover(lookup)] if isinstance(chosen, Candidate) and chosen.has_cover else []
        record_id = records.add_book(book, different=True).id
    number = lookup.typed.get("entry_number") or _take_number(spoken_for)
    [copy] = copies.add(record_id, 1, number, like(lookup))
    _done(lookup, [copy])
    made[same_book] = record_id
    return copy


def like(lookup: Lookup) -> CopyData:
    return CopyData(**{name: value for name, value in _batch(lookup).items() if name != "donor"})


def form_values_of(lookup: Lookup) -> Values:
    """For the record form, where staff finish a book that needs more than its line has room for."""
    book, batch = carton.row(lookup, as_known=False).book, _batch(lookup)
    credits = [(written(one.name), one.role, one.role_text) for one in (*book.credits, *_donors(lookup))]
    number = lookup.typed.get("entry_number") or carton.next_number(carton.mine())
    return form_values.values(book) | {
        "credits": credits,
        "entry_numbers": number,
        "cost_cents": batch.get("cost_cents"),
    }


def typed_in(lookup: Lookup, record_id: int, added: list[Copy]) -> None:
    """Inside the transaction that saves that form."""
    book = records.load(record_id)
    has_cover = any(one.has_cover and one.book.isbn == isbn13(book.isbn) for one in answers.candidates(lookup))
    if has_cover and not any(one.kind == "thumbnail" for one in book.files):
        catalog.update({record_id: replace(book, files=[*book.files, answers.keep_cover(lookup)])})
    _done(lookup, added)


def _done(lookup: Lookup, added: list[Copy]) -> None:
    """Each copy has a row, for the batch's labels."""
    answers.close(lookup)
    lookup.copy_id = added[0].id if added else None
    db.session.add_all(Lookup(carton_id=lookup.carton_id, copy_id=copy.id, state="done") for copy in added[1:])


def _batch(lookup: Lookup) -> dict[str, Any]:
    return lookup.typed.get("batch") or carton.mine().batch


def _donors(lookup: Lookup) -> list[CreditData]:
    return [CreditData("donor", known.person(name)) for name in form_values.read_names(_batch(lookup).get("donor", ""))]


def _credit_donors(record_id: int, donors: list[CreditData]) -> None:
    book = records.load(record_id)
    if new := [one for one in donors if one.name not in book.names("donor")]:
        catalog.update({record_id: replace(book, credits=[*book.credits, *new])})
        audit.log(N_("Edited a record"), db.session.get_one(Record, record_id), fields=["credits"])


def _take_number(spoken_for: set[str]) -> str:
    mine = carton.mine()
    number = carton.next_number(mine)
    while number and number in spoken_for:
        number = entry_numbers.next_free(str(int(number) + 1))
    mine.next_number = number or mine.next_number
    return number

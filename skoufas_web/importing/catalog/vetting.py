"""What a row gets wrong only in the light of the library and of the rows before it."""

from collections.abc import Iterable
from dataclasses import replace

from sqlalchemy import select

from skoufas_web import limits
from skoufas_web.formats.records import BookData, CopyData
from skoufas_web.formats.values.identifiers import isbn13
from skoufas_web.importing.plan import Step
from skoufas_web.messages import Message
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Heading, Person, Record
from skoufas_web.models.copies import Copy, CopyStatus
from skoufas_web.models.database import db
from skoufas_web.services import catalog
from skoufas_web.services.catalog import files
from skoufas_web.services.common import barcodes

_NAMED = ("collection", "publisher", "place", "island", "state")
_CLASSIFICATIONS = ("purpose", "genre", "subgenre", "type", "theme", "level")
_NEEDING_A_LOAN = ("OUT", "CR")


def _headings_of(kinds: Iterable[str]) -> set[tuple[str, str]]:
    return {(kind, key) for kind, key in bulk.among(select(Heading.kind, Heading.key), Heading.kind, kinds)}


def drop_unknown_names(steps: list[Step]) -> None:
    """For an import that may not create people, collections, publishers or places."""
    people = bulk.present(
        Person.key, {catalog.person_key(credit.name) for step in steps for credit in step.data.credits}
    )
    known = _headings_of(_NAMED)
    for step in steps:
        book: BookData = step.data
        credits = [credit for credit in book.credits if catalog.person_key(credit.name) in people]
        headings = [h for h in book.headings if h.kind not in _NAMED or (h.kind, catalog.heading_key(h.name)) in known]
        for link in [*book.credits, *book.headings]:
            if link not in credits and link not in headings:
                step.find("unknown_name", link[0], str(link[1]))
        headings = [h if ("state", catalog.heading_key(h.parent)) in known else h._replace(parent="") for h in headings]
        step.data = replace(book, credits=credits, headings=headings)


def enforce_lists(steps: list[Step]) -> None:
    """For a strict import. A classification's list is what the catalog has of it; an empty one allows anything."""
    known = _headings_of(_CLASSIFICATIONS)
    listed = {kind for kind, _ in known}
    by_code = bulk.owners(Record.palm_code, Record.id, (step.data.palm_code for step in steps))
    for step in steps:
        book: BookData = step.data
        unknown = [h for h in book.headings if h.kind in listed and (h.kind, catalog.heading_key(h.name)) not in known]
        if unknown:
            step.find("unknown_value", unknown[0].kind, unknown[0].name)
            step.skip(Message("The catalog has no classification “%(name)s”.", name=unknown[0].name))
        elif by_code[book.palm_code] and step.target not in by_code[book.palm_code]:
            step.find("repeated_palm_code", "palm_code", book.palm_code)
            step.skip(Message("Another record has the PALM code %(palm)s.", palm=book.palm_code))


def note_repeats(steps: list[Step], stored: dict[int, BookData]) -> None:
    """ISBNs and PALM codes that another record has, and files that have not been uploaded."""
    isbns = {step: isbn13(step.data.isbn) for step in steps}
    taken_isbns = bulk.present(Record.isbn13, set(isbns.values()) - {""})
    taken_codes = bulk.present(Record.palm_code, {step.data.palm_code for step in steps} - {""})
    missing = files.missing(file for step in steps for file in step.data.files)
    nothing = BookData()
    for step, isbn in isbns.items():
        book, old = step.data, stored.get(step.target or 0, nothing)
        if isbn and isbn != isbn13(old.isbn):
            if isbn in taken_isbns:
                step.find("duplicate_isbn", "isbn", book.isbn)
            taken_isbns.add(isbn)
        if book.palm_code in taken_codes and book.palm_code != old.palm_code:
            step.find("repeated_palm_code", "palm_code", book.palm_code)
        for file in book.files:
            if file in missing:
                step.find("missing_file", file.kind, file.name)


class Shelves:
    """Makes the copies of a file fit to be stored, in the order of the file."""

    def __init__(self, copies: list[CopyData]) -> None:
        self.statuses = set(db.session.scalars(select(CopyStatus.code)))
        self.numbers = bulk.present(Copy.entry_number, {copy.entry_number for copy in copies} - {""})
        codes = {_scanned(code) for copy in copies for code in (copy.barcode, copy.old_barcode) if code}
        self.codes = bulk.present(Copy.barcode, codes) | bulk.present(Copy.old_barcode, codes)
        placed = select(Copy.rack, Copy.shelf, Copy.place).where(Copy.rack.is_not(None))
        self.places = {tuple(place) for place in db.session.execute(placed)}

    def admit(self, step: Step, copy: CopyData) -> CopyData:
        """A new copy. Only a loan makes a copy OUT, so one that a file calls so comes in as on the shelf."""
        for code in {_scanned(code) for code in (copy.barcode, copy.old_barcode) if code}:
            if code in self.codes:
                step.find("repeated_barcode", "barcode", code)
            self.codes.add(code)
        if copy.status not in self.statuses or copy.status in _NEEDING_A_LOAN:
            step.find("status_without_loan" if copy.status in self.statuses else "unknown_value", "status", copy.status)
            copy = replace(copy, status="IN")
        if copy.cost_cents is None and step.data.price_cents:
            copy = replace(copy, cost_cents=step.data.price_cents)
        return self.change(step, _NEW, copy)

    def change(self, step: Step, old: CopyData, copy: CopyData) -> CopyData:
        if copy.entry_number and copy.entry_number != old.entry_number:
            if copy.entry_number in self.numbers:
                step.find("duplicate_entry_number", "entry_number", copy.entry_number)
            self.numbers.add(copy.entry_number)
        if copy.cost_cents is not None and not 0 <= copy.cost_cents <= limits.INTEGER:
            step.find("bad_number", "cost_cents", str(copy.cost_cents))
            copy = replace(copy, cost_cents=old.cost_cents)
        place = copy.rack, copy.shelf, copy.place
        if place != (old.rack, old.shelf, old.place):
            if place in self.places or not all(part and part > 0 for part in place):
                step.find("taken_place", "place", "-".join(str(part or "?") for part in place))
                return replace(copy, rack=old.rack, shelf=old.shelf, place=old.place)
            self.places.add(place)
        return copy


_NEW = CopyData()


def _scanned(code: str) -> str:
    return barcodes.normalise(code) or code

"""Which record a row is about. An ISBN never decides that for a row with a title, since volumes share ISBNs."""

from dataclasses import replace
from typing import Any

from sqlalchemy import select

from skoufas_web.formats.reading import MARC
from skoufas_web.formats.records import BookData
from skoufas_web.formats.values.identifiers import isbn13
from skoufas_web.importing.history import History, alike
from skoufas_web.importing.plan import Plan, Step
from skoufas_web.importing.source import digest
from skoufas_web.messages import Message
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.services import catalog

# A PALM ID, one of ours or one with letters names one book wherever it appears. Bare numbers start at 1 everywhere.
_SHARED_IDS = ("palm", "jsonl")


def key_of(book: BookData) -> str:
    if book.internal_id:
        return digest(book.internal_id)
    typed = [credit.as_typed or credit.name for credit in book.credits if credit.role == "author"]
    numbers = [copy.barcode or copy.entry_number for copy in book.copies]
    return digest(book.title, book.subtitle, book.year, book.isbn, book.volumes, book.series_number, *typed, *numbers)


def match_books(plan: Plan, history: History) -> None:
    for step in plan.undecided():
        step.key = key_of(step.data)
    unmatched = [step for step in plan.undecided() if not step.target]
    without_id = [step for step in unmatched if not step.data.internal_id]
    _match_by_id(plan, history, [step for step in unmatched if step.data.internal_id])
    _match_by_palm_code(history, [step for step in without_id if step.data.palm_code])
    history.follow_versions([step for step in without_id if not step.target], catalog.load, _is_later_version)
    if plan.source.reading.format == "table":
        _match_by_barcode([step for step in unmatched if not step.target and step.data.copies])


def match_parts(plan: Plan) -> None:
    """Rows with no title only add to a book that is there, and several may name the same one."""
    steps = [step for step in plan.undecided() if not step.target]
    by_id = bulk.owners(Record.internal_id, Record.id, (step.data.internal_id for step in steps))
    by_code = bulk.owners(Record.palm_code, Record.id, (step.data.palm_code for step in steps))
    by_isbn = bulk.owners(Record.isbn13, Record.id, (isbn13(step.data.isbn) for step in steps))
    for step in steps:
        book = step.data
        found = by_id[book.internal_id] if book.internal_id else by_code[book.palm_code] or by_isbn[isbn13(book.isbn)]
        if len(found) == 1:
            step.target = found[0]
        elif found:
            step.skip(Message("Several records fit this row. Give the ID of the one that it is about."))
        else:
            step.skip(Message("The row has no title, and no record has its ID or ISBN."))
    for step in plan.undecided():
        step.key = "" if step.data.copies else key_of(step.data)


def _match_by_id(plan: Plan, history: History, steps: list[Step]) -> None:
    """A row whose ID belongs to another book, or to an earlier row of the file, becomes a record with a new ID."""
    by_id = bulk.owners(Record.internal_id, Record.id, (step.data.internal_id for step in steps))
    candidates = {step: by_id[step.data.internal_id] + history.by_key.get(step.key, []) for step in steps}
    stored = catalog.load({id_ for ids in candidates.values() for id_ in ids})
    for step, ids in candidates.items():
        if related := [id_ for id_ in history.free(ids) if _is_same_book(step.data, stored[id_])]:
            history.claim(step, next((id_ for id_ in related if stored[id_].title == step.data.title), related[0]))
    taken = {internal_id for internal_id, ids in by_id.items() if ids}
    for step in steps:
        internal_id = step.data.internal_id
        if step.target:
            continue
        if (ids := history.free(by_id[internal_id])) and _trusts_id(plan, internal_id, history.origins.get(ids[0])):
            history.claim(step, ids[0])
            step.find("different_book", "title", stored[ids[0]].title)
        elif internal_id in taken:
            step.data = replace(step.data, internal_id="")
            step.find("repeated_id", "internal_id", internal_id)
        taken.add(internal_id)


def _trusts_id(plan: Plan, internal_id: str, origin: Any) -> bool:
    """Whether the ID alone is enough to overwrite a record. `origin` is the import that made it, if one did."""
    format_ = plan.source.reading.format
    if format_ in MARC:
        return False
    if plan.options.mode == "update_only":
        return True
    if format_ in _SHARED_IDS or not internal_id.isdigit():
        return origin is None or origin.format not in MARC
    return origin is not None and origin.file_name == plan.source.name


def _match_by_palm_code(history: History, steps: list[Step]) -> None:
    """Versions of a book share a code, so among several the title decides."""
    by_code = bulk.owners(Record.palm_code, Record.id, (step.data.palm_code for step in steps))
    stored = catalog.load({id_ for ids in by_code.values() for id_ in ids})
    for step in steps:
        if ids := [id_ for id_ in history.free(by_code[step.data.palm_code]) if stored[id_].title == step.data.title]:
            history.claim(step, ids[0])
    for step in steps:
        ids = by_code[step.data.palm_code]
        if not step.target and len(ids) == 1 and history.free(ids):
            history.claim(step, ids[0])


def _match_by_barcode(steps: list[Step]) -> None:
    """A row with the label and the title of a copy that is here is about that copy, and leaves its book as it is."""
    labels = {step: step.data.copies[0].barcode or step.data.copies[0].old_barcode for step in steps}
    by_label = bulk.owners(Copy.old_barcode, Copy.record_id, labels.values())
    titles = dict(bulk.among(select(Record.id, Record.title), Record.id, {ids[0] for ids in by_label.values()}))
    for step, label in labels.items():
        if (ids := by_label.get(label)) and alike(step.data.title, titles[ids[0]]):
            step.target, step.key, step.findings = ids[0], "", step.line.findings


def _is_same_book(book: BookData, stored: BookData) -> bool:
    """For two that have the same ID: whether anything else says that they are one book."""
    if book.title and alike(book.title, stored.title):
        authors, stored_authors = (" ".join(sorted(map(str, one.names("author")))) for one in (book, stored))
        if not authors or not stored_authors or alike(authors, stored_authors):
            return True
    facts = list(zip(_facts(book), _facts(stored), strict=True))
    if book.isbn and isbn13(book.isbn) and isbn13(book.isbn) == isbn13(stored.isbn):
        return True
    agreeing = sum(bool(ours) and ours == theirs for ours, theirs in facts)
    return agreeing >= 3 or all(ours == theirs for ours, theirs in facts)


def _facts(book: BookData) -> tuple[Any, ...]:
    authors = [catalog.person_key(name) for name in book.names("author")]
    return book.title, authors, book.year, book.pages, book.call_number, _numbers(book)


def _numbers(book: BookData) -> set[str]:
    return {copy.entry_number or copy.old_barcode or copy.barcode for copy in book.copies} - {""}


def _is_later_version(book: BookData, stored: BookData, in_place: bool) -> bool:
    numbers = _numbers(book)
    if numbers & (_numbers(stored) | {copy.barcode for copy in stored.copies}):
        return True
    unnumbered = not numbers or not any(copy.entry_number or copy.old_barcode for copy in stored.copies)
    return (in_place or unnumbered) and alike(book.title, stored.title)

"""Everything that goes out of the library as a file. Each export is streamed, from one moment of the database."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from flask import current_app
from sqlalchemy import Text, cast, func, select
from sqlalchemy.exc import DBAPIError

from skoufas_web.formats import koha, marc, palm
from skoufas_web.formats.dialects import generic
from skoufas_web.formats.own import account_sheets, jsonl, patron_sheet
from skoufas_web.formats.own import corrections as corrections_file
from skoufas_web.formats.own import rules as rules_file
from skoufas_web.formats.reading import Kind
from skoufas_web.formats.records import BookData, CopyData, PatronData
from skoufas_web.formats.tables.sheets import write_csv, write_xlsx
from skoufas_web.messages import N_, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Debt, Hold, Loan, Rule
from skoufas_web.models.database import Lock, batches, db, snapshot, transaction
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.models.review import Correction
from skoufas_web.services import catalog
from skoufas_web.services.catalog import marc_export
from skoufas_web.services.common import audit, clock
from skoufas_web.services.exports import entries
from skoufas_web.services.patrons import proxies, store
from skoufas_web.services.review import corrections
from skoufas_web.services.rules import table as rules

_BATCH = 1000
ABOUT_PEOPLE = ("patrons", "loans", "holds", "debts")


class FileType(NamedTuple):
    suffix: str
    media_type: str


FILE_TYPES = {
    "csv": FileType("csv", "text/csv"),
    "xlsx": FileType("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "marc": FileType("mrc", "application/marc"),
    "marcxml": FileType("xml", "application/marcxml+xml"),
    "koha": FileType("csv", "text/csv"),
    "jsonl": FileType("jsonl", "application/jsonl"),
}
FORMATS = {
    "catalog": ("csv", "xlsx", "marc", "marcxml", "jsonl"),
    "patrons": ("csv", "xlsx", "koha", "jsonl"),
    "loans": ("csv", "xlsx", "jsonl"),
    "holds": ("csv", "jsonl"),
    "debts": ("csv", "jsonl"),
    "rules": ("csv",),
    "corrections": ("csv",),
}


def counts() -> dict[str, int]:
    models = {
        "catalog": Record,
        "patrons": Patron,
        "loans": Loan,
        "debts": Debt,
        "rules": Rule,
        "corrections": Correction,
    }
    queries = {what: select(func.count()).select_from(model) for what, model in models.items()}
    queries["holds"] = select(func.count(Hold.id)).where(Hold.ended_at.is_(None))
    return {what: db.session.scalar(query) or 0 for what, query in queries.items()}


def export(what: str, format_: str, *, bom: bool = True) -> Iterator[bytes]:
    """All of one kind, in id order. Excel needs a CSV's byte-order mark; scripts are better off without."""
    _check(what, format_)
    if what in ABOUT_PEOPLE:
        _log(what)
    writers: dict[str, Callable[[], Iterator[bytes]]] = {
        "catalog": lambda: _catalog(format_, bom),
        "patrons": lambda: _patrons(format_, bom),
        "loans": lambda: _accounts("loans", format_, bom),
        "holds": lambda: _accounts("holds", format_, bom),
        "debts": lambda: _accounts("debts", format_, bom),
        "rules": lambda: rules_file.write(rules.rows()),
        "corrections": lambda: corrections_file.write(corrections.listed()),
    }
    return _at_one_moment(writers[what])


def export_records(ids: list[int], format_: str, *, public: bool) -> Iterator[bytes]:
    """Some records, in the order given. A public export has only what the record page shows to anyone."""
    _check("catalog", format_)
    return _at_one_moment(lambda: _catalog(format_, True, ids, public))


def _log(what: str) -> None:
    """A disk that takes no more must not keep the data from getting out."""
    try:
        with transaction(Lock.CIRCULATION):
            audit.log(N_("Exported patrons' data"), kind=what)
    except DBAPIError:
        current_app.logger.warning("An export of all %s could not be noted in the audit log", what)


def _check(what: str, format_: str) -> None:
    if format_ not in FORMATS[what]:
        raise Refusal("Choose one of these formats: %(formats)s.", code="format", formats=", ".join(FORMATS[what]))


def _at_one_moment(write: Callable[[], Iterator[bytes]]) -> Iterator[bytes]:
    with snapshot():
        yield from write()


def _id_batches(model: Any) -> Iterator[list[int]]:
    last = 0
    while ids := list(db.session.scalars(select(model.id).where(model.id > last).order_by(model.id).limit(_BATCH))):
        yield ids
        last = ids[-1]


def _extra_columns(model: Any, id_batches: Iterable[list[int]]) -> list[str]:
    """A sheet names its columns before its first row, so these are gathered in a pass of their own."""
    query = select(model.extras).where(cast(model.extras, Text) != "{}").order_by(model.id)
    names: dict[str, None] = {}
    for ids in id_batches:
        for (extras,) in bulk.among(query, model.id, ids):
            names |= dict.fromkeys(extras)
    return sorted(names)


def _sheet(rows: Iterable[list[str]], format_: str, bom: bool) -> Iterator[bytes]:
    return write_xlsx(rows) if format_ == "xlsx" else write_csv(rows, bom=bom)


def _catalog(format_: str, bom: bool, ids: list[int] | None = None, public: bool = False) -> Iterator[bytes]:
    def id_batches() -> Iterator[list[int]]:
        return _id_batches(Record) if ids is None else batches(ids, _BATCH)

    def load(batch: list[int]) -> dict[int, BookData]:
        loaded = catalog.load(batch)
        return {id_: _for_anyone(book) for id_, book in loaded.items()} if public else loaded

    if format_ == "jsonl":
        return (_book_lines(load(batch), {} if public else _sources(batch)) for batch in id_batches())
    if format_ in ("marc", "marcxml"):
        stored = (book for batch in id_batches() for book in marc_export.stored(load(batch)))
        return marc.write_iso(stored) if format_ == "marc" else marc.write_xml(stored)
    listed = (book for batch in id_batches() for book in load(batch).values())
    return _sheet(palm.rows(listed, _extra_columns(Record, id_batches())), format_, bom)


def _book_lines(loaded: dict[int, BookData], sources: dict[int, dict[str, Any]]) -> bytes:
    return b"".join(jsonl.book_line(id_, sources.get(id_), book) for id_, book in loaded.items())


def _sources(ids: list[int]) -> dict[int, dict[str, Any]]:
    query = select(ImportRow.record_id, Import.file_name, ImportRow.position).join_from(ImportRow, Import)
    query = query.where(ImportRow.outcome == "created").order_by(ImportRow.id.desc())
    return {id_: {"file": file, "record": at} for id_, file, at in bulk.among(query, ImportRow.record_id, ids)}


def _for_anyone(book: BookData) -> BookData:
    copies = [
        CopyData(copy.barcode, "", copy.entry_number, "OUT" if copy.status == "CR" else copy.status, None,
                 copy.call_number, copy.location, copy.rack, copy.shelf, copy.place, "", copy.type, copy.volume,
                 copy.not_for_loan)
        for copy in book.copies
        if copy.status != "DISCARD"
    ]  # fmt: skip
    links = [file._replace(name="") for file in book.files if file.url and book.access == "full"]
    return replace(book, files=links, copies=copies)


def _patrons(format_: str, bom: bool) -> Iterator[bytes]:
    if format_ == "jsonl":
        return map(_patron_lines, _id_batches(Patron))
    if format_ == "koha":
        return write_csv(koha.rows(person for ids in _id_batches(Patron) for person in _as_carried(ids)), bom=False)
    listed = (person for ids in _id_batches(Patron) for person in _with_proxies(ids).values())
    return _sheet(patron_sheet.rows(listed, _extra_columns(Patron, _id_batches(Patron))), format_, bom)


def _as_carried(ids: list[int]) -> Iterable[PatronData]:
    """An old card is the one in the patron's hand until ours has been printed."""
    people = store.load(ids)
    printed = select(Card.barcode).where(Card.printed_at.is_not(None))
    replaced = {barcode for (barcode,) in bulk.among(printed, Card.patron_id, ids)}
    for card in (card for person in people.values() for card in person.cards if card.barcode in replaced):
        card.old_barcode = ""
    return people.values()


def _with_proxies(ids: list[int]) -> dict[int, PatronData]:
    people = store.load(ids)
    for id_, names in proxies.names_of(ids).items():
        people[id_].proxies = names
    return people


def _patron_lines(ids: list[int]) -> bytes:
    today = clock.today()
    return b"".join(jsonl.patron_line(id_, one, one.proxies, today) for id_, one in _with_proxies(ids).items())


def _accounts(what: Kind, format_: str, bom: bool) -> Iterator[bytes]:
    model, load = entries.LOADERS[what]
    if format_ == "jsonl":
        return (b"".join(jsonl.account_line(*entry) for entry in load(ids)) for ids in _id_batches(model))
    listed = (entry for ids in _id_batches(model) for _, entry in load(ids))
    return _sheet(generic.loan_rows(listed) if what == "loans" else account_sheets.rows(what, listed), format_, bom)

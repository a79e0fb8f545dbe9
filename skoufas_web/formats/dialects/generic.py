"""Any table of books, copies, patrons or loans, read through a mapping of its columns."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date

from skoufas_web.formats import palm, values
from skoufas_web.formats.columns import mapping as mappings
from skoufas_web.formats.columns import targets
from skoufas_web.formats.columns.targets import EXTRA, IGNORE
from skoufas_web.formats.palm.fields import status_of
from skoufas_web.formats.reading import FindingData, Kind, Reading, ReadOptions, Row
from skoufas_web.formats.records import CardData, LoanData, Name, PatronData
from skoufas_web.formats.table import Table
from skoufas_web.formats.values.dates import can_be_birthdate
from skoufas_web.formats.values.names import parse_name, person
from skoufas_web.messages import Message

LOAN_COLUMNS = list(targets.LOANS)
DATES = ("birthdate", "enrolled_on", "expires_on", "lent_on", "due_on", "returned_on")
CODES = ("card", "barcode", "external_id", "guarantor_id", "postal_code", "phone", "id_number")
PATRON_TEXTS = (
    "external_id", "first_name", "middle_name", "last_name", "address", "city", "province", "postal_code", "phone",
    "email", "id_type", "id_number", "notes", "guarantor_id", "username", "password",
)  # fmt: skip
HASH = re.compile(r"\$\w+\$.{20,}|\*?[0-9A-Fa-f]{32,}|[A-Za-z0-9+/]{21}[AQgw](?:==)?")
PATRON_FIELDS = {
    "card": ("cards",),
    "expires_on": ("cards",),
    "full_name": ("first_name", "middle_name", "last_name"),
    "full_name_reversed": ("first_name", "middle_name", "last_name"),
    EXTRA: ("extras",),
    IGNORE: (),
}


def read(table: Table, options: ReadOptions) -> Reading:
    if isinstance(table.rows, Iterator):
        table = replace(table, rows=list(table.rows))
    kind, mapping = _settle_mapping(table, options)
    reading = Reading("table", kind, (), table.total, table.encoding, table.columns, list(table.notes), mapping)
    if kind == "catalog":
        reading.rows, reading.provided = palm.read_books(table, mapping, strict=options.strict)
        return reading
    if sensitive := [column for column, target in mapping.items() if target == "sensitive"]:
        mapping = mapping | dict.fromkeys(sensitive, EXTRA if options.keep_sensitive else "sensitive")
        if not options.keep_sensitive:
            reading.notes.append(
                Message("These columns are left out unless you ask: %(columns)s.", columns=", ".join(sensitive))
            )
    left_out = [column for column, target in mapping.items() if target == IGNORE and not mappings.is_reason(column)]
    if kind == "loans" and left_out:
        reading.notes.append(Message("These columns are left out: %(columns)s.", columns=", ".join(left_out)))
    if "full_name" in mapping.values():
        reading.notes.append(Message("In a whole name with no comma, the last word is taken as the last name."))
    if kind == "patrons":
        fields = (PATRON_FIELDS.get(target, (target,)) for target in mapping.values() if target != "sensitive")
        reading.provided = frozenset(name for names in fields for name in names)
    cells = _Cells(table, mapping, options)
    reading.rows = cells.rows(_read_patron if kind == "patrons" else _read_loan)
    return reading


def best_guess(table: Table, kind: Kind | None = None) -> tuple[Kind, dict[str, str]]:
    """What the mapping screen offers first. It never refuses."""
    kind = kind or mappings.guess_kind(table.columns)[0]
    return kind, mappings.guess(table.columns, kind)


def loan_rows(loans: Iterable[LoanData]) -> Iterator[list[str]]:
    """A sheet of loans that `read` takes in again."""
    yield LOAN_COLUMNS
    for loan in loans:
        yield [str(getattr(loan, column) or "") for column in LOAN_COLUMNS]


def _settle_mapping(table: Table, options: ReadOptions) -> tuple[Kind, dict[str, str]]:
    chosen = options.kind or (mappings.kind_of(options.mapping) if options.mapping else None)
    kind, sure = (chosen, True) if chosen else mappings.guess_kind(table.columns)
    mapping = mappings.guess(table.columns, kind)
    if kind == "loans" and "due_on" not in mapping.values():
        mapping |= _due_column(table)
    if options.mapping is not None:
        unguessed = {column: target if target in (IGNORE, "sensitive") else EXTRA for column, target in mapping.items()}
        unnamed = dict.fromkeys(mapping, IGNORE) if kind == "loans" else unguessed
        mapping = {column: options.mapping.get(column, target) for column, target in unnamed.items()}
    mapping |= {column: IGNORE for column, target in mapping.items() if target == EXTRA and mappings.is_hidden(column)}
    reason = mappings.what_is_missing(mapping, kind)
    if not reason and not sure:
        reason = Message("The rows could be books or patrons. Say which (--kind).")
    if reason:
        raise mappings.Unmapped(table, kind, mapping, reason)
    return kind, mapping


def _due_column(table: Table) -> dict[str, str]:
    """A "Return date" that every row has is the day that the loan is due. In a history, the open loans lack it."""
    for index, column in enumerate(table.columns):
        cells = (row.cells[index] for row in table.rows if any(row.cells) and not row.deleted and not row.unreadable)
        if targets.may_be_due_date(column) and not any(map(values.is_blank, cells)):
            return {column: "due_on"}
    return {}


class _Cells:
    """Gathers each row's cells by target, with its dates read in the order that their columns show."""

    def __init__(self, table: Table, mapping: dict[str, str], options: ReadOptions) -> None:
        self.table, self.mapping = table, mapping
        self.date_parsers = {
            column: values.date_parser(
                column,
                (row.cells[index] for row in table.rows if not row.deleted and not row.unreadable),
                options.date_order,
                past=mapping[column] in ("birthdate", "enrolled_on"),
            )
            for index, column in enumerate(table.columns)
            if mapping[column] in DATES
        }

    def rows(
        self, read_record: Callable[[Row, dict[str, str], dict[str, date], dict[str, str]], None]
    ) -> Iterator[Row]:
        private = {column for column, target in self.mapping.items() if target in ("password", "sensitive")}
        hidden = private | set(filter(mappings.is_hidden, self.mapping))
        first_private = min(map(self.table.columns.index, private), default=len(self.mapping))
        hidden_if_shifted = hidden | set(self.table.columns[first_private:])
        for source in self.table.rows:
            row = self.table.start_row(source, hidden_if_shifted if source.unreadable else hidden)
            if not row.blank and not row.skipped:
                row.findings = [one._replace(field=self.mapping.get(one.field, one.field)) for one in row.findings]
                read_record(row, *self._gather(self.table.raw(source), row.findings))
            if isinstance(row.data, PatronData):
                row.findings += _missing(row.data, row.findings, self.mapping.values())
            yield row

    def _gather(
        self, cells: dict[str, str], findings: list[FindingData]
    ) -> tuple[dict[str, str], dict[str, date], dict[str, str]]:
        texts: dict[str, str] = {}
        dates: dict[str, date] = {}
        extras: dict[str, str] = {}
        for column, cell in cells.items():
            target = self.mapping[column]
            if values.is_blank(cell) and not (target in mappings.PATRON_NAMES and cell == "Null"):  # a real surname
                continue
            if target == EXTRA:
                extras[column] = cell
            elif target in DATES:
                try:
                    if day := self.date_parsers[column](cell):
                        dates.setdefault(target, day)
                except ValueError:
                    findings.append(FindingData("bad_date", target, cell))
            elif target in CODES and values.has_lost_digits(cell):
                findings.append(FindingData("bad_number", target, cell))
            elif target not in texts:
                texts[target] = values.code(cell) if target in CODES else cell
            elif target not in ("password", "card", "barcode"):
                texts[target] += ("\n" if target in ("notes", "note") else " ") + cell
        return texts, dates, extras


def _read_patron(row: Row, texts: dict[str, str], dates: dict[str, date], extras: dict[str, str]) -> None:
    patron = PatronData(birthdate=dates.get("birthdate"), enrolled_on=dates.get("enrolled_on"), extras=extras)
    if name := _whole_name(texts):
        patron.last_name, patron.first_name, patron.middle_name = name.surname, name.given, name.middle
    for target in texts.keys() & PATRON_TEXTS:
        setattr(patron, target, texts[target])
    if not patron.last_name and not patron.first_name:
        row.skipped = Message("The row has no name.")
        return
    if "card" in texts or "expires_on" in dates:
        patron.cards.append(CardData(texts.get("card", ""), expires_on=dates.get("expires_on")))
    try:
        patron.blocked = bool(values.yes_no(texts.get("blocked", "")))
    except ValueError:
        patron.blocked, patron.block_reason = True, texts["blocked"]
    if not patron.last_name:
        patron.last_name, patron.first_name = patron.first_name, ""
        row.findings.append(FindingData("missing_value", "last_name"))
    if patron.birthdate and not can_be_birthdate(patron.birthdate):
        row.findings.append(FindingData("bad_date", "birthdate", str(patron.birthdate)))
        patron.birthdate = None
    if HASH.fullmatch(patron.password):  # as a plain password, it would let in whoever has seen the file
        row.findings.append(FindingData("bad_password", "password"))
        patron.password = ""
    row.data = patron


def _missing(patron: PatronData, findings: list[FindingData], mapped: Collection[str]) -> list[FindingData]:
    """What the patron lacks, of the things that the file has a column for."""
    reported = {finding.field for finding in findings}
    fields = [field for field in ("address", "birthdate") if field in mapped and field not in reported]
    return [FindingData(f"missing_{field}", field) for field in fields if not getattr(patron, field)]


def _whole_name(texts: dict[str, str]) -> Name | None:
    text = texts.get("full_name_reversed", "")
    if text and "," not in text:
        surname, _, forenames = text.partition(" ")
        return person(surname, forenames)
    text = text or texts.get("full_name", "")
    return parse_name(text) if text else None


def _read_loan(row: Row, texts: dict[str, str], dates: dict[str, date], _extras: dict[str, str]) -> None:
    if unread := [one.value for one in row.findings if one.kind in ("bad_date", "bad_number") and one.field]:
        row.skipped = Message("The value %(value)s cannot be read.", value=unread[0])
    elif "barcode" not in texts:
        row.skipped = Message("The row names no copy.")
    elif "card" not in texts and "returned_on" not in dates:  # a past loan may be anonymous
        row.skipped = Message("The row names no card.")
    else:
        row.data = LoanData()
        for target, value in (texts | dates).items():
            if target in LOAN_COLUMNS:
                setattr(row.data, target, value)
        row.data.status = status_of(row.data.status)

"""Build a patron or a loan from the cells of one row."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import date

from skoufas_web.formats import values
from skoufas_web.formats.columns import mapping as mappings
from skoufas_web.formats.columns import people, targets
from skoufas_web.formats.columns.targets import EXTRA
from skoufas_web.formats.reading import FindingData, Reading, ReadOptions, Row
from skoufas_web.formats.records import CardData, LoanData, Name, PatronData
from skoufas_web.formats.table import Table, TableRow
from skoufas_web.formats.values.dates import can_be_birthdate, settled_parser
from skoufas_web.formats.values.names import parse_name
from skoufas_web.formats.values.statuses import status_of
from skoufas_web.messages import Message

DATES = ("birthdate", "enrolled_on", "expires_on", "lent_on", "due_on", "returned_on")
CODES = ("card", "barcode", "external_id", "guarantor_id", "postal_code", "phone", "id_number", "book_id", "patron_id")
PATRON_TEXTS = (
    "external_id", "first_name", "middle_name", "last_name", "address", "city", "province", "postal_code", "phone",
    "email", "id_type", "id_number", "notes", "guarantor_id", "username", "password", "group",
)  # fmt: skip
HASH = re.compile(r"\$\w+\$.{20,}|\*?[0-9A-Fa-f]{32,}|[A-Za-z0-9+/]{21}[AQgw](?:==)?")


class Cells:
    """Gathers each row's cells by target, with its dates read in the order that their columns show."""

    def __init__(self, table: Table, mapping: dict[str, str], options: ReadOptions, reading: Reading) -> None:
        self.table, self.mapping, self.ledger = table, mapping, reading.unread
        self.whole_names = [column for column, target in mapping.items() if target.startswith("full_name")]
        self.date_parsers = {
            column: settled_parser(
                column,
                (row.cells[index] for row in table.rows if not row.deleted and not row.unreadable),
                options,
                reading.guesses,
                past=mapping[column] in ("birthdate", "enrolled_on"),
            )
            for index, column in enumerate(table.columns)
            if mapping[column] in DATES
        }

    def rows(
        self,
        sources: Iterable[TableRow],
        read_record: Callable[[Row, dict[str, str], dict[str, date], dict[str, str]], None],
    ) -> Iterator[Row]:
        private = {column for column, target in self.mapping.items() if target in ("password", "sensitive")}
        hidden = private | set(filter(mappings.is_hidden, self.mapping))
        first_private = min(map(self.table.columns.index, private), default=len(self.mapping))
        hidden_if_shifted = hidden | set(self.table.columns[first_private:])
        for source in sources:
            row = self.table.start_row(source, hidden_if_shifted if source.unreadable else hidden)
            if not row.blank and not row.skipped:
                row.findings = [one._replace(field=self.mapping.get(one.field, one.field)) for one in row.findings]
                read_record(row, *self._gather(self.table.raw(source), row.findings))
            if isinstance(row.data, PatronData):
                self._note_whole_names(row.raw, row.data)
                row.findings += _missing(row.data, row.findings, self.mapping.values())
            yield row

    def _note_whole_names(self, cells: dict[str, str], patron: PatronData) -> None:
        """A column for a part of the name wins over one for all of it, which may say more."""
        for column in self.whole_names:
            kept = f"{patron.first_name} {patron.middle_name} {patron.last_name}"
            if not all(word in kept for word in cells.get(column, "").replace(",", " ").split()):
                self.ledger.note(column, cells[column])

    def _gather(
        self, cells: dict[str, str], findings: list[FindingData]
    ) -> tuple[dict[str, str], dict[str, date], dict[str, str]]:
        texts: dict[str, str] = {}
        dates: dict[str, date] = {}
        extras: dict[str, str] = {}
        for column, typed in cells.items():
            target, cell = self.mapping[column], values.unwrapped(typed)
            if values.is_blank(cell) and not (target in targets.PATRON_NAMES and cell == "Null"):  # a real surname
                continue
            if target == EXTRA:
                extras[column] = cell
            elif target in DATES:
                try:
                    if (day := self.date_parsers[column](cell)) and dates.setdefault(target, day) != day:
                        self.ledger.note(column, cell)
                except ValueError:
                    findings.append(FindingData("bad_date", target, cell))
            elif target in CODES and values.has_lost_digits(cell):
                findings.append(FindingData("bad_number", target, cell))
            elif target not in texts:
                texts[target] = values.code(cell) if target in CODES else cell
            elif target not in ("password", "card", "barcode"):
                texts[target] += ("\n" if target in ("notes", "note") else " ") + cell
            elif target != "password":
                self.ledger.note(column, cell, loses="barcodes")
        return texts, dates, extras


def read_patron(
    habits: people.Habits,
    mapping: dict[str, str],
    row: Row,
    texts: dict[str, str],
    dates: dict[str, date],
    extras: dict[str, str],
) -> None:
    patron = PatronData(birthdate=dates.get("birthdate"), enrolled_on=dates.get("enrolled_on"), extras=extras)
    if name := _whole_name(texts, habits):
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
        column = next((column for column, target in mapping.items() if target in targets.PATRON_NAMES), "")
        row.findings.append(FindingData("missing_value", "last_name", column))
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


def _whole_name(texts: dict[str, str], habits: people.Habits) -> Name | None:
    if text := texts.get("full_name_reversed"):
        return parse_name(text) if "," in text else people.surname_first(text)
    return people.one_name(texts["full_name"], habits) if "full_name" in texts else None


def read_loan(row: Row, texts: dict[str, str], dates: dict[str, date], _extras: dict[str, str]) -> None:
    if bad := [one.value for one in row.findings if one.kind in ("bad_date", "bad_number") and one.field]:
        row.skipped = Message("The value %(value)s cannot be read.", value=bad[0])
    elif not texts.keys() & {"barcode", "book_id"}:
        row.skipped = Message("The row names no copy.")
    elif not texts.keys() & {"card", "patron_id"} and "returned_on" not in dates:  # a past loan may be anonymous
        row.skipped = Message("The row names no card.")
    else:
        row.data = LoanData()
        for target, value in (texts | dates).items():
            if target in targets.LOANS:
                setattr(row.data, target, value)
        row.data.status = status_of(row.data.status)

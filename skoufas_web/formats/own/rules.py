"""The table of rules as a sheet: a row for each patron group and copy type."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from skoufas_web import limits
from skoufas_web.formats import values
from skoufas_web.formats.reading import Reading, ReadOptions, Row
from skoufas_web.formats.records import RuleData
from skoufas_web.formats.table import REASON_COLUMN, Table, TableRow
from skoufas_web.formats.tables.sheets import write_csv
from skoufas_web.formats.values.dates import date_parser
from skoufas_web.formats.values.keys import header_key
from skoufas_web.messages import Message, Refusal

# For each field of RuleData, its column and the other names that it goes by.
COLUMNS = {
    "patron_group": ("patron group", "group", "ομάδα μελών", "ομάδα"),
    "copy_type": ("copy type", "loan type", "type", "τύπος δανεισμού", "τύπος"),
    "loan_days": ("loan days", "ημέρες δανεισμού"),
    "renewals": ("renewals", "ανανεώσεις"),
    "loans_per_patron": ("loans per patron", "δανεισμοί ανά μέλος"),
    "fine_per_day_cents": ("fine per day", "πρόστιμο ανά ημέρα"),
    "fine_cap_cents": ("fine cap", "ανώτατο πρόστιμο"),
    "no_holds": ("can be held", "holds", "κρατήσεις"),
    "last_day": ("last day", "τελευταία ημέρα"),
    "fee_cents": ("yearly fee", "ετήσια συνδρομή"),
}
MOST = 3650  # days, renewals or loans

_FIELDS = {header_key(name): field for field, names in COLUMNS.items() for name in names}
_TELLING = {"loan_days", "loans_per_patron", "fine_per_day_cents", "fee_cents"}

Parsers = dict[str, Callable[[str], Any]]


def _places(table: Table) -> dict[str, int]:
    found: dict[str, int] = {}
    for place, column in enumerate(table.columns):
        if field := _FIELDS.get(header_key(column)):
            found.setdefault(field, place)
    return found


def recognises(table: Table) -> bool:
    """A list of patrons or books may have a group and a fee too, but mostly other columns."""
    fields = _places(table).keys()
    is_keyed = fields & {"patron_group", "copy_type"}
    return bool(is_keyed and fields & _TELLING) and len(fields) * 3 >= len(table.columns) * 2


def read(table: Table, options: ReadOptions) -> Reading:
    places = _places(table)
    if not places.keys() & {"patron_group", "copy_type"}:
        raise Refusal("A sheet of rules needs the column patron group or copy type.", code="columns")
    sources = list(table.rows)
    parsers: Parsers = dict.fromkeys(("patron_group", "copy_type"), str)
    parsers |= dict.fromkeys(("loan_days", "renewals", "loans_per_patron"), _within(values.integer, MOST))
    parsers |= dict.fromkeys(("fine_per_day_cents", "fine_cap_cents", "fee_cents"), _within(values.cents, limits.CENTS))
    parsers["no_holds"] = _is_no
    if (at := places.get("last_day")) is not None:
        days = (row.cells[at] for row in sources if not row.unreadable)
        parsers["last_day"] = date_parser(table.columns[at], days, options.date_order)
    rows = [_read_row(table, source, places, parsers) for source in sources]
    reading = Reading("rules", "rules", rows, len(rows), table.encoding, table.columns, table.notes)
    reading.provided = frozenset(places)
    known = {REASON_COLUMN, *(table.columns[place] for place in places.values())}
    for column, cell in (pair for row in rows for pair in row.raw.items() if pair[0] not in known):
        reading.unread.note(column, cell)
    return reading


def _read_row(table: Table, source: TableRow, places: dict[str, int], parsers: Parsers) -> Row:
    """A rule that is half read would lend on terms that nobody chose, so its whole row is skipped."""
    row, read = table.start_row(source), {}
    if row.blank or row.skipped:
        return row
    for field, place in places.items():
        try:
            if cell := source.cells[place]:
                read[field] = parsers[field](cell)
        except (ValueError, OverflowError):
            row.skipped = Message(
                "“%(value)s” does not fit the column %(column)s.", value=cell[:80], column=table.columns[place]
            )
            return row
    row.data = RuleData(**read)
    return row


def _within(parse: Callable[[str], int | None], most: int) -> Callable[[str], int]:
    def checked(cell: str) -> int:
        if (number := parse(cell)) is None or not 0 <= number <= most:
            raise ValueError(cell)
        return number

    return checked


def _is_no(cell: str) -> bool:
    if (said := values.yes_no(cell)) is None:
        raise ValueError(cell)
    return not said


def write(rules: Iterable[RuleData]) -> Iterator[bytes]:
    rows = ([_cell(field, getattr(rule, field)) for field in COLUMNS] for rule in rules)
    return write_csv([[names[0] for names in COLUMNS.values()], *rows])


def _cell(field: str, value: Any) -> str:
    if field == "no_holds":
        return "no" if value else "yes"
    return "" if value is None else values.money(value) if field.endswith("_cents") else str(value)

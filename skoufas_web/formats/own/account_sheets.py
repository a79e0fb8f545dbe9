"""Our own sheets of holds and of debts: a column for each field, with money in whole units."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Any

from skoufas_web.formats import values
from skoufas_web.formats.columns.targets import is_secret
from skoufas_web.formats.plain import field_types
from skoufas_web.formats.reading import Kind, Reading, ReadOptions, Row
from skoufas_web.formats.records import DebtData, HoldData
from skoufas_web.formats.table import REASON_COLUMN, Table
from skoufas_web.formats.values.keys import header_key
from skoufas_web.messages import Message, Refusal

_RECORDS: dict[Kind, Any] = {"holds": HoldData, "debts": DebtData}
_TELLING: dict[Kind, set[str]] = {"holds": {"placed_on", "held_barcode"}, "debts": {"amount_cents"}}


def rows(kind: Kind, entries: Iterable[HoldData | DebtData]) -> Iterator[list[str]]:
    names = [name for name in field_types(_RECORDS[kind]) if name != "patron_id"]
    yield [name.removesuffix("_cents") for name in names]
    for entry in entries:
        cells = (getattr(entry, name) for name in names)
        yield [values.money(cell) if isinstance(cell, int) else str(cell or "") for cell in cells]


def recognises(table: Table) -> bool:
    return _kind_of(table) is not None


def read(table: Table, options: ReadOptions) -> Reading:
    kind = options.kind or _kind_of(table) or "holds"
    names = _fields(table, kind)
    if not names.keys() & {"card", "patron_id"}:
        columns = ", ".join(next(rows(kind, ())))
        raise Refusal("The sheet needs columns such as these: %(columns)s.", code="unknown_format", columns=columns)
    sources = list(table.rows)
    parsers: dict[str, Callable[[str], Any]] = {}
    for name, column in names.items():
        if field_types(_RECORDS[kind])[name] == date | None:
            cells = [table.raw(row).get(column, "") for row in sources if not row.unreadable]
            parsers[name] = values.date_parser(column, cells, options.date_order)
        else:
            parsers[name] = values.cents if name.endswith("_cents") else values.code
    reading = Reading("table", kind, (), len(sources), table.encoding, table.columns, table.notes)
    hidden = {column for column in table.columns if column == REASON_COLUMN or is_secret(column)}
    reading.rows = [table.start_row(source, hidden) for source in sources]
    for row in reading.rows:
        if not row.blank and not row.skipped:
            _fill(row, _RECORDS[kind](), names, parsers)
            for column in row.raw.keys() - names.values():
                reading.unread.note(column, row.raw[column])
    return reading


def _fields(table: Table, kind: Kind) -> dict[str, str]:
    """The column of each field that has one."""
    known = {header_key(name.removesuffix("_cents")): name for name in field_types(_RECORDS[kind])}
    return {known[key]: column for column in reversed(table.columns) if (key := header_key(column)) in known}


def _kind_of(table: Table) -> Kind | None:
    """Most of the columns must be ours: a sheet of members may have a card and an amount too."""
    for kind, telling in _TELLING.items():
        names = _fields(table, kind).keys()
        if names & telling and names & {"card", "patron_id"} and len(names) * 3 > len(table.columns) * 2:
            return kind
    return None


def _fill(
    row: Row, entry: HoldData | DebtData, names: dict[str, str], parsers: dict[str, Callable[[str], Any]]
) -> None:
    for name, column in names.items():
        if cell := row.raw.get(column):
            try:
                setattr(entry, name, parsers[name](cell))
            except ValueError:
                row.skipped = Message("The value of %(key)s is too large or of the wrong kind.", key=column)
                return
    row.data = entry

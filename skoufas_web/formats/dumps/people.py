"""Patrons, loans and holds out of a database. Any table of members is read as Koha's is, under Koha's names."""

import re
from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date

from skoufas_web.formats import koha
from skoufas_web.formats.dumps.database import Cells, Database, Names
from skoufas_web.formats.reading import FindingData, Kind, Reading, ReadOptions, Row
from skoufas_web.formats.records import HoldData, LoanData, PatronData
from skoufas_web.formats.table import TableRow
from skoufas_web.formats.tables.mysql import StoredTable
from skoufas_web.messages import Message

NO_COPY = Message("The database has no copy with the number that this row gives.")


def patrons(
    database: Database,
    name: str,
    options: ReadOptions,
    groups: Names,
    renamed: Mapping[str, str],
    derive: Callable[[Cells], Mapping[str, str]],
) -> tuple[Reading, dict[str, str]]:
    """The patrons, and the card of each old ID. `derive` gives the cells that no one column has."""
    table = database.open(name)
    own = [column.lower() for column in table.columns]
    columns = [renamed.get(key, column) for key, column in zip(own, table.columns, strict=True)]
    added = list(derive(Cells()))
    rows: list[TableRow] = []
    for row in table.rows:
        derived = derive(Cells(zip(own, row.cells, strict=False)))
        cells = [_password(cell) if key == "mpasswd" else cell for key, cell in zip(own, row.cells, strict=False)]
        rows.append(row._replace(cells=[*cells, *(derived[column] for column in added)]))
    reading = koha.read(StoredTable([*columns, *added], rows, len(rows), table.encoding), options)
    reading.rows = list(reading.rows)
    cards = {}
    for patron in (row.data for row in reading.rows):
        if isinstance(patron, PatronData):
            patron.group = groups(patron.group)
            if renamed:  # its code means nothing to Koha
                patron.extras.pop("categorycode", None)
            cards[patron.external_id] = patron.cards[0].barcode
    groups.note_unused()
    original = dict(zip(columns, table.columns, strict=True))
    for one in reading.unread.values():
        database.unread.note(f"{name}.{original.get(one.what, one.what)}", one.sample, one.count, kept=one.kept)
    reading.unread.clear()
    database.counts["patrons"] = len(rows)
    return reading, cards


def entry(position: int, data: LoanData | HoldData, findings: list[FindingData], copy_id: str = "") -> Row:
    """`copy_id` is the copy that the row names, where that is not by its barcode."""
    row = Row(position, {name: str(value) for name in data.__slots__ if (value := getattr(data, name))}, data, findings)
    if copy_id and not data.book_id:
        row.raw["copy"], row.data, row.skipped = copy_id, None, NO_COPY
    return row


def part(database: Database, kind: Kind, rows: list[Row]) -> Reading:
    database.counts[kind] = len(rows)
    return Reading("", kind, rows, len(rows), columns=list({name: None for row in rows for name in row.raw}))


def in_line(ranked: Iterable[tuple[int, Row]]) -> list[Row]:
    """Our line goes by the day. A hold that staff had moved up takes the day of the one that it overtook."""
    rows = [row for _, row in sorted(ranked, key=lambda pair: pair[0])]
    earliest: dict[str, date] = {}
    for row in reversed(rows):
        if isinstance(hold := row.data, HoldData) and hold.placed_on:
            earliest[hold.book_id] = min(hold.placed_on, earliest.get(hold.book_id, date.max))
            row.data = replace(hold, placed_on=earliest[hold.book_id])
    return rows


def _password(cell: str) -> str:
    """MD5 as SLiMS writes it, in hex, becomes MD5 as Koha does."""
    return b64encode(bytes.fromhex(cell)).decode() if re.fullmatch("[0-9a-f]{32}", cell) else cell

"""Our own sheet of patrons. It has every field and every card, and never a password."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from itertools import zip_longest
from typing import Any

from skoufas_web.formats import values
from skoufas_web.formats.columns import unread
from skoufas_web.formats.columns.targets import EXTRA, IGNORE, is_secret
from skoufas_web.formats.reading import FindingData, Reading, ReadOptions, Row
from skoufas_web.formats.records import CardData, PatronData
from skoufas_web.formats.table import REASON_COLUMN, Table, TableRow
from skoufas_web.formats.values.dates import settled_parser
from skoufas_web.formats.values.keys import header_key
from skoufas_web.messages import Message

_FIELDS = [
    "last_name", "first_name", "middle_name", "address", "city", "province", "postal_code", "phone", "email",
    "birthdate", "id_type", "id_number", "notes", "warning", "enrolled_on", "closed_on", "blocked", "block_reason",
    "external_id", "guarantor_id", "username", "group",
]  # fmt: skip
_CARD_FIELDS = {"card": "barcode", "old_card": "old_barcode", "card_expires_on": "expires_on", "card_lost": "lost"}
_DATES = ("birthdate", "enrolled_on", "closed_on", "card_expires_on")
_FLAGS = ("blocked", "card_lost")
_EXTRA = "extra: "
_COLUMNS = [*_FIELDS, *_CARD_FIELDS, "proxies"]
_BY_KEY = {header_key(name): name for name in _COLUMNS}
_ITEM = re.compile(r"\|((?:[^|\\]|\\.?)*)", re.DOTALL)

Parsers = dict[str, Callable[[str], Any]]


def rows(patrons: Iterable[PatronData], extra_columns: list[str]) -> Iterator[list[str]]:
    """The header, then a row for each patron. The card columns have a value for each card, with `|` between them."""
    yield [*_COLUMNS, *(_EXTRA + name for name in extra_columns)]
    for patron in patrons:
        yield [
            *(_cell(getattr(patron, field)) for field in _FIELDS),
            *(_joined(_cell(getattr(card, field)) for card in patron.cards) for field in _CARD_FIELDS.values()),
            _joined(patron.proxies),
            *(patron.extras.get(name, "") for name in extra_columns),
        ]


def recognises(table: Table) -> bool:
    return {"lastname", "oldcard", "cardexpireson"} <= {header_key(column) for column in table.columns}


def read(table: Table, options: ReadOptions) -> Reading:
    sources = list(table.rows) if isinstance(table.rows, Iterator) else table.rows
    reading = Reading("table", "patrons", (), table.total, table.encoding, table.columns, list(table.notes))
    names = [_BY_KEY.get(header_key(column)) for column in table.columns]
    names = [None if name in names[:index] else name for index, name in enumerate(names)]
    parsers: Parsers = dict.fromkeys(_FLAGS, lambda text: bool(values.yes_no(text)))
    for index, name in enumerate(names):
        if name in _DATES:
            cells = (cell for row in sources if not row.unreadable for cell in row.cells[index].split("|"))
            parsers[name] = settled_parser(name, cells, options, reading.guesses, past=name != "card_expires_on")
    reading.provided = frozenset({*(name for name in names if name and name not in _CARD_FIELDS), "cards", "extras"})
    hidden = {column for column in table.columns if column == REASON_COLUMN or is_secret(column)}
    mapping = {c: IGNORE if c in hidden else name or EXTRA for c, name in zip(table.columns, names, strict=True)}
    counted = unread.counted(sources, mapping, "patrons", {}, reading.unread)
    reading.rows = (_row(table, source, hidden, names, parsers) for source in counted)
    return reading


def _cell(value: str | bool | date | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value or "")


def _joined(items: Iterable[str]) -> str:
    return "|".join(re.sub(r"[|\\]", r"\\\g<0>", item) for item in items)


def _split(cell: str) -> list[str]:
    return [re.sub(r"\\([|\\])", r"\1", item).strip() for item in _ITEM.findall("|" + cell)] if cell else []


def _row(table: Table, source: TableRow, hidden: set[str], names: list[str | None], parsers: Parsers) -> Row:
    row = table.start_row(source, hidden)
    if row.blank or row.skipped:
        return row

    def fill(record: PatronData | CardData, field: str, name: str, text: str) -> None:
        try:
            setattr(record, field, parsers.get(name, str)(text))
        except ValueError:
            row.findings.append(FindingData("bad_date" if name in _DATES else "unknown_value", name, text))

    patron = PatronData()
    cells = {name: cell for name, cell in zip(names, source.cells, strict=False) if name}
    for name in _FIELDS:
        if name in cells:
            fill(patron, name, name, cells[name])
    for texts in zip_longest(*(_split(cells.get(name, "")) for name in _CARD_FIELDS), fillvalue=""):
        patron.cards.append(CardData())
        for (name, field), text in zip(_CARD_FIELDS.items(), texts, strict=True):
            if text:
                fill(patron.cards[-1], field, name, text)
    patron.proxies = [name for name in _split(cells.get("proxies", "")) if name]
    others = [column for column, name in zip(table.columns, names, strict=True) if not name and column in row.raw]
    patron.extras = {column.removeprefix(_EXTRA): row.raw[column] for column in others}
    if patron.last_name or patron.first_name:
        row.data = patron
    else:
        row.skipped = Message("The row has no name.")
    return row

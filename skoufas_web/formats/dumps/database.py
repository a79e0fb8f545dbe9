"""Tables by name, with an account of every cell: what a reader does not take out of a row is listed as unread."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import islice

from skoufas_web.formats import values
from skoufas_web.formats.columns.targets import is_secret
from skoufas_web.formats.reading import FindingData, Ledger, Loss
from skoufas_web.formats.table import Table, TableRow, check_size
from skoufas_web.formats.tables import sqldump
from skoufas_web.formats.tables.mysql import StoredTable
from skoufas_web.messages import Refusal

_NO_VALUE = re.compile(r"0(?:\.0+)?|0000-00-00(?: 00:00:00)?")  # what MySQL puts where nothing was given
_SECRET_COLUMN = re.compile(r"pass|pwd|secret|token|salt|hash|key|pin$|2fa|forgot", re.IGNORECASE)
_HOLDS_MARC = ("metadata", "marcxml", "marc")
# A sample of a table that we do not know is taken from these alone: a setting or a log may hold a password.
_TELLING_COLUMN = re.compile(r"(?:^|_)(?:\w*id|\w*number|\w*code|date|\w*name|title|variable)$", re.IGNORECASE)
_SECRET_TABLE = re.compile(r"session|token|api_?key|oauth|secret|passw|credential", re.IGNORECASE)


class Cells(dict[str, str]):
    """The cells of a row that have a value, by their columns' names in lower case."""

    def take(self, *names: str) -> str:
        """The first of these that has a value. Others that say the same go with it."""
        value = next((self[name] for name in names if name in self), "")
        for name in names:
            if self.get(name) == value:
                del self[name]
        return value

    def flag(self, *names: str) -> bool:
        return bool(self.take(*names).strip("0"))

    def day(self, findings: list[FindingData], *names: str) -> date | None:
        text = self.take(*names)
        try:
            return date.fromisoformat(text[:10]) if text and not _NO_VALUE.fullmatch(text) else None
        except ValueError:
            findings.append(FindingData("bad_date", names[0], text))
            return None

    def cents(self, *names: str) -> int | None:
        """The first amount above zero. One that cannot be read stays in the row."""
        for name in names:
            try:
                amount = values.cents(re.sub(r"(\.[0-9]{2})0+$", r"\1", self.get(name, "")))
            except ValueError:
                continue
            if amount:
                self.take(name, *names)
                return amount
        return None


class Database:
    def __init__(self, tables: Mapping[str, Table]) -> None:
        self.tables = {name.rpartition("/")[2].lower().removesuffix(".csv"): table for name, table in tables.items()}
        if len(self.tables) < len(tables):  # an archive with two tables of one name
            self.tables = {name.lower(): table for name, table in tables.items()}
        self.unread = Ledger()
        self.counts: dict[str, int] = {}
        self.encoding = next((table.encoding for table in tables.values()), "")
        self.notes = next((table.notes for table in tables.values()), [])
        self._opened: set[str] = set()

    def has(self, name: str, *columns: str) -> bool:
        return name in self.tables and set(columns) <= {column.lower() for column in self.tables[name].columns}

    def is_dumped(self, name: str) -> bool:
        return isinstance(self.tables.get(name), StoredTable)

    def total(self, name: str) -> int:
        return (self.tables[name].total or 0) if name in self.tables else 0

    def open(self, name: str) -> Table:
        """For a reader that accounts for the table's cells itself. One that is absent has no rows."""
        self._opened.add(name)
        table = self.tables.get(name, Table([], [], 0))
        if self.is_dumped(name) and table.columns[:1] == ["Column 1"]:
            raise Refusal(
                "This SQL file does not name the columns of %(table)s. Dump the table again with its CREATE TABLE.",
                code="no_columns",
                table=name,
            )
        return table

    def rows(self, name: str, loses: Loss = "") -> Iterator[Cells]:
        """What is left in a row when the next is asked for is unread. `loses` is what a damaged row takes with it."""
        return self._rows(name, self.open(name), loses)

    def _rows(self, name: str, table: Table, loses: Loss) -> Iterator[Cells]:
        columns = [column.lower() for column in table.columns]
        for row in _of_any_size(table):
            cells = Cells({column: cell for column, cell in zip(columns, row.cells, strict=False) if cell})
            check_size(row.position, [cell for column, cell in cells.items() if column not in _HOLDS_MARC])
            if row.unreadable:
                self.unread.note(name, _sample(name, table, row), loses=loses)
                continue
            yield cells
            self.note_left(name, cells)

    def keyed(self, name: str, key: str) -> dict[str, list[Cells]]:
        """Whole rows for later. Pass them to `note_left` when they have been used."""
        found = defaultdict(list)
        for cells in self.rows(name):
            found[cells.take(key)].append(Cells(cells))
            cells.clear()
        return found

    def names(self, name: str, key: str, label: str) -> "Names":
        """What the codes of a small table stand for."""
        return Names(self, name, key, label)

    def note_left(self, name: str, cells: Mapping[str, str]) -> None:
        for column, cell in cells.items():
            if not _NO_VALUE.fullmatch(cell):
                is_hidden = is_secret(column) or _SECRET_COLUMN.search(column)
                self.unread.note(f"{name}.{column}", "" if is_hidden else cell)

    def note_row(self, what: str, cells: Cells, loses: Loss = "") -> None:
        """A whole row that does not come in, such as a loan that has ended."""
        self.unread.note(what, _telling(cells), loses=loses)
        cells.clear()

    def note_other_tables(self, losses: Mapping[str, Loss]) -> None:
        for name, table in self.tables.items():
            if name not in self._opened:
                try:
                    sample = "".join(_sample(name, table, row) for row in islice(_of_any_size(table), 1))
                except Refusal:  # damage in a table that nothing is taken from
                    sample = ""
                self.unread.note(name, sample, table.total or 1, loses=losses.get(name, ""))


class Names:
    """A code that the table lacks stands for itself. Rows that nothing refers to are listed by `note_unused`."""

    def __init__(self, database: Database, table: str, key: str, label: str) -> None:
        self.database, self.table, self.label = database, table, label
        self.rows = {code: rows for code, rows in database.keyed(table, key).items() if code}
        self.used: Counter[str] = Counter()

    def __call__(self, code: str) -> str:
        self.used[code] += 1
        return self.cell(code, self.label) or ("" if code == "0" else code)

    def cell(self, code: str, column: str) -> str:
        return self.rows[code][0].get(column, "") if code in self.rows else ""

    def note_unused(self, *read: str) -> None:
        for code, rows in self.rows.items():
            for place, cells in enumerate(rows):
                is_used = code in self.used and not place
                taken = (self.label, *read) if is_used else ()
                self.database.note_left(self.table, {name: cell for name, cell in cells.items() if name not in taken})


def _of_any_size(table: Table) -> Iterator[TableRow]:
    return table.rows.of_any_size() if isinstance(table.rows, sqldump.Rows) else iter(table.rows)


def _sample(name: str, table: Table, row: TableRow) -> str:
    """The cells of a damaged row may stand under the wrong names, so only its first is shown."""
    cells = dict(islice(table.raw(row).items(), 1 if row.unreadable else None))
    return "" if _SECRET_TABLE.search(name) else _telling(cells)


def _telling(cells: Mapping[str, str]) -> str:
    shown = (cell for name, cell in cells.items() if _TELLING_COLUMN.search(name) and not _SECRET_COLUMN.search(name))
    return ", ".join(cell[:60] for cell in islice(shown, 4))

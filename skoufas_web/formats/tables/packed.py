"""Tables that are held in memory. A row is one string, which takes a fraction of the room of a list."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from skoufas_web import limits
from skoufas_web.formats.columns import header
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.table import Table, TableRow, check_size, name_columns
from skoufas_web.formats.tables.mending import REPAIRED, flag_bad_bytes
from skoufas_web.formats.values.text import regular, repair
from skoufas_web.messages import Refusal


def clean(cell: str) -> str:
    return regular(cell).replace("\0", "").replace("\r\n", "\n").replace("\r", "\n").strip()


class Packed:
    def __init__(self, rows: Iterable[list[str]]) -> None:
        self.rows: list[str] = []
        self.repaired = self.has_bad_bytes = False
        characters = 0
        for line, cells in enumerate(rows, 1):
            check_size(line, cells)
            row = "\0".join(cells)
            if not row.isascii():
                mended = repair(row)
                self.repaired |= mended != row
                self.has_bad_bytes |= "\ufffd" in row
                row = mended
            self.rows.append(row)
            characters += len(row)
            if characters > limits.UPLOAD_BYTES // 2:  # a workbook can put one long text in every cell
                raise too_much()

    def grid(self) -> Iterator[list[str]]:
        return (row.split("\0") for row in self.rows)

    def sheet(self, options: ReadOptions) -> Table | None:
        """A table whose column names are somewhere among its rows. None for a sheet with nothing on it."""
        if not any(row.strip("\0") for row in self.rows):
            return None
        return self._told(header.make_table(self.grid, has_header=options.header))

    def table(self, names: list[str], encoding: str = "") -> Table:
        check_size(1, names)
        return self._told(Table(name_columns(names), _Rows(self, len(names)), len(self.rows), encoding))

    def _told(self, table: Table) -> Table:
        if self.repaired:
            table.notes.append(REPAIRED)
        return flag_bad_bytes(table) if self.has_bad_bytes else table


@dataclass
class _Rows:
    packed: Packed
    width: int

    def __iter__(self) -> Iterator[TableRow]:
        for position, cells in enumerate(self.packed.grid(), 1):
            yield TableRow(position, cells[: self.width] + [""] * (self.width - len(cells)))


def of_records(records: Iterable[dict[str, list[str]]], encoding: str) -> Table:
    """A table of records that each name their own fields. The values of a field that repeats are joined by `|`."""
    columns: dict[str, None] = {}

    def rows() -> Iterator[list[str]]:
        for record in records:
            columns.update(dict.fromkeys(record))
            cells = ["|".join(map(clean, record.get(name, ()))) for name in columns]
            yield [cell if cell.strip("|") else "" for cell in cells]

    packed = Packed(rows())
    return packed.table(list(columns), encoding)


def too_much() -> Refusal:
    return Refusal("The file holds more than Skoufas can read at once. Split it, or save it as CSV.", code="too_large")

"""Rows and columns of text: what a CSV, xlsx, DBF or SQL file is before its columns have a meaning."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from skoufas_web import limits
from skoufas_web.formats.reading import FindingData, Row
from skoufas_web.messages import Message, Refusal

REASON_COLUMN = "Reason skipped"  # added to a download of skipped rows, and ignored when that file comes back


class TableRow(NamedTuple):
    position: int  # from 1, below the header
    cells: list[str]  # one per column, trimmed; dates that the file marks as such are ISO
    deleted: bool = False
    findings: tuple[FindingData, ...] = ()
    unreadable: Message | None = None  # why the cells cannot be taken for a record


@dataclass
class Table:
    columns: list[str]
    rows: Iterable[TableRow]
    total: int | None = None
    encoding: str = ""
    notes: list[Message] = field(default_factory=list)
    has_header: bool = True  # false where the first row is data, and the columns have names that we gave them
    header_in_doubt: bool = False  # nobody has said so: it is only that its first row looks like data
    is_grid: bool = False  # names and data are rows alike, as in a sheet; a database keeps its names apart

    def raw(self, row: TableRow) -> dict[str, str]:
        """The cells that are not empty, by column name."""
        return {column: cell for column, cell in zip(self.columns, row.cells, strict=False) if cell}

    def start_row(self, source: TableRow, hidden: Container[str] = ()) -> Row:
        """A Row that waits for its data, unless it is blank or skipped. `hidden` columns stay out of its raw cells."""
        raw = {column: cell for column, cell in self.raw(source).items() if column not in hidden}
        if source.deleted or not raw:
            return Row(source.position, raw, blank="deleted" if source.deleted else "empty")
        return Row(source.position, raw, findings=list(source.findings), skipped=source.unreadable)


def name_columns(header: list[str]) -> list[str]:
    """Give every column a name of its own: `Column 7` for a blank one, `Author (2)` for a repeated one."""
    names: dict[str, None] = {}
    for number, cell in enumerate(header, 1):
        name = first = " ".join(cell.split()) or f"Column {number}"
        repeat = 1
        while name in names:
            repeat += 1
            name = f"{first} ({repeat})"
        names[name] = None
    return list(names)


def check_size(line: int, cells: list[str]) -> None:
    """Refuse a row of a file that is past one of the limits."""
    if line > limits.ROWS + 1:
        raise Refusal("The file has more than %(limit)s rows. Split it.", code="too_large", limit=limits.ROWS)
    if len(cells) > limits.COLUMNS:
        raise Refusal(
            "Row %(line)s has more than %(limit)s columns.", code="too_large", line=line, limit=limits.COLUMNS
        )
    if cells and max(map(len, cells)) > limits.CELL_CHARACTERS:
        raise cell_too_long(line)


def cell_too_long(line: int) -> Refusal:
    return Refusal(
        "Row %(line)s has a cell of more than %(limit)s characters.",
        code="too_large",
        line=line,
        limit=limits.CELL_CHARACTERS,
    )

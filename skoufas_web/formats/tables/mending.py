"""What is put right or pointed out on the way from bytes to cells."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from skoufas_web.formats.reading import FindingData, ReadOptions
from skoufas_web.formats.table import Table, TableRow
from skoufas_web.formats.values import text
from skoufas_web.messages import Message

REPAIRED = Message("Some of the file's text was encoded twice, as in Ã© for é. It is repaired.")


def mend(data: bytes, options: ReadOptions) -> tuple[str, str, list[Message]]:
    """A file's text, its encoding, and what the admin should know of the two."""
    content, encoding = text.decode(data, options.encoding)
    notes = text.doubts(data, encoding) if options.encoding == encoding else []
    if not notes and (repaired := text.repair(content)) != content:
        return repaired, encoding, [REPAIRED]
    return content, encoding, notes


def flag_bad_bytes(table: Table) -> Table:
    """Give a finding to each cell with a byte that could not be read."""
    table.rows = _Flagged(table.columns, table.rows)
    return table


@dataclass
class _Flagged:
    columns: list[str]
    rows: Iterable[TableRow]

    def __iter__(self) -> Iterator[TableRow]:
        for row in self.rows:
            cells = zip(self.columns, row.cells, strict=False)
            found = [FindingData("wrong_encoding", name, _around(cell)) for name, cell in cells if "\ufffd" in cell]
            yield row._replace(findings=(*row.findings, *found)) if found else row


def _around(cell: str) -> str:
    at = cell.index("\ufffd")
    return cell[max(at - 60, 0) : at + 60]

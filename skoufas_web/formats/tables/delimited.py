"""CSV and its relatives: any of four separators, any line end."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

from skoufas_web import limits
from skoufas_web.formats.columns import header, known
from skoufas_web.formats.table import Table, cell_too_long, check_size
from skoufas_web.formats.tables.sheets import unguard
from skoufas_web.messages import Refusal

SEPARATORS = ",;\t|"
NO_SEPARATOR = "\x1f"  # for a list with one column
LONGEST_ROW = 20 * limits.CELL_CHARACTERS
LINE = re.compile(r"[^\r\n]+(?:\r\n|\r|\n|\Z)|\r\n|\r|\n")
DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t|]*(?=[\r\n])', re.IGNORECASE)  # Excel's own first line


def read_table(text: str, encoding: str, has_header: bool | None = None) -> Table:
    if declared := DECLARED.match(text):
        text = text[declared.end() :]
    separator = declared[1] if declared else _find_separator(text)
    if _has_no_quoting(text, separator):
        return header.make_table(
            lambda: _bare_rows(text, separator), encoding, cells_can_shift=True, has_header=has_header
        )
    return header.make_table(lambda: _rows(text, separator), encoding, cells_can_shift=True, has_header=has_header)


def _has_no_quoting(text: str, separator: str) -> bool:
    """Some programs never quote a cell. Once a spreadsheet has saved their file, its quotes are doubled."""
    first = LINE.match(text, 0, limits.CELL_CHARACTERS)
    export = known.by_header(first[0].split(separator)) if first and separator == "\t" and '"' not in first[0] else None
    return export is not None and not export.quotes and '""' not in text


def _bare_rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = _Lines(text)
    for number, line in enumerate(lines, 1):
        cells = line.split(separator)
        check_size(number, cells)
        lines.start_row()
        yield [_clean(cell) for cell in cells]


def _find_separator(text: str) -> str:
    """The one that gives known column names; failing that, the one that gives rows as wide as their header."""
    scores = {NO_SEPARATOR: (0, 0.0, 1)}
    for separator in SEPARATORS:
        rows = header.first_rows(_until_fault(text, separator))
        if not rows:
            continue
        start = header.find(rows)
        width = len(rows[start])
        regular = sum(len(cells) == width for index, cells in rows.items() if index >= start)
        hits = header.known_headers(rows[start])
        score = (hits if hits > 1 or start == min(rows) else 0, regular / len(rows), width)
        key = separator if width > 1 else NO_SEPARATOR
        scores[key] = max(scores.get(key, score), score if width > 1 else (score[0], 0.0, 1))
    best = max(scores, key=scores.__getitem__)
    first_line = text.lstrip()[: limits.CELL_CHARACTERS].splitlines()[:1]
    if scores[best] == (0, 0.0, 1) and first_line:  # the header itself is at fault: let the message be about it
        return max(NO_SEPARATOR + SEPARATORS, key=first_line[0].count)
    return best


def _until_fault(text: str, separator: str) -> Iterator[list[str]]:
    with suppress(Refusal):
        yield from _rows(text, separator)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = _Lines(text)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    widths: deque[int] = deque(maxlen=2)  # of the rows just read
    for number in count(1):
        lines.start_row()
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            cells = _loosely_quoted(lines, separator, number, past_limit="limit" in str(error))
        check_size(number, cells)
        if not lines.of_row[-1].endswith(("\r", "\n")) and any(cells) and len(cells) < min(widths, default=0):
            raise Refusal(
                "The file ends in the middle of a row, on line %(line)s. It seems to be cut short.",
                code="truncated",
                line=reader.line_num,
            )
        if cells:
            widths.append(len(cells))
        yield [cell and _clean(cell) for cell in cells]


class _Lines:
    """Feeds the CSV reader, and remembers the lines of the row that it is reading."""

    def __init__(self, text: str) -> None:
        self.matches = LINE.finditer(text)
        self.of_row: list[str] = []
        self.first_number = 1
        self.row_length = 0

    def start_row(self) -> None:
        self.first_number += len(self.of_row)
        self.of_row, self.row_length = [], 0

    def __iter__(self) -> Iterator[str]:
        for match in self.matches:
            self.row_length += match.end() - match.start()
            if self.row_length > LONGEST_ROW:  # before a list is made of its millions of cells
                raise Refusal(
                    "The row on line %(line)s is too long. The limits are %(columns)s columns, "
                    "%(cell)s characters in a cell and %(row)s in a row.",
                    code="too_large",
                    line=self.first_number,
                    columns=limits.COLUMNS,
                    cell=limits.CELL_CHARACTERS,
                    row=LONGEST_ROW,
                )
            self.of_row.append(match[0])
            yield self.of_row[-1]


def _clean(cell: str) -> str:
    if "\r" in cell:
        cell = re.sub(r"\r+\n|\r", "\n", cell)
    return unguard(cell.strip()).strip()


def _loosely_quoted(lines: _Lines, separator: str, row: int, *, past_limit: bool) -> list[str]:
    """Read a line such as `7,"Zorba" and other tales`, whose quotes close but do not follow the rules of CSV."""
    text, line = lines.of_row[0], lines.first_number
    quotes_close = len(lines.of_row) == 1 and text.count('"') % 2 == 0
    if past_limit and quotes_close:
        raise cell_too_long(row)
    if past_limit:
        raise Refusal(
            "On line %(line)s a quote is not closed, or a cell has more than %(limit)s characters.",
            code="too_large",
            line=line,
            limit=limits.CELL_CHARACTERS,
        )
    if not quotes_close:
        raise Refusal(
            "A quote that opens on line %(line)s is not closed. The file may be cut short.", code="truncated", line=line
        )
    mark = re.escape(separator)
    cells = re.findall(rf'((?:"[^"]*"|[^"{mark}])*+){mark}', text.rstrip("\r\n") + separator)
    return [_without_quotes(cell.strip()) for cell in cells]


def _without_quotes(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('\\"', '"').replace('""', '"')
    return cell

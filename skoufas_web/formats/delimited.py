"""CSV and its relatives: any of four separators, any line end."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress

from skoufas_web import limits
from skoufas_web.formats import header
from skoufas_web.formats.sheets import unguard
from skoufas_web.formats.table import Table, cell_too_long, check_size, too_many_columns
from skoufas_web.messages import Refusal

SEPARATORS = ",;\t|"
NO_SEPARATOR = "\x1f"  # for a list with one column
LINE = re.compile(r"[^\r\n]+(?:\r\n|\r|\n|\Z)|\r\n|\r|\n")
DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t|]*(?=[\r\n])', re.IGNORECASE)  # Excel's own first line


def read_table(text: str, encoding: str) -> Table:
    if declared := DECLARED.match(text):
        text = text[declared.end() :]
    separator = declared[1] if declared else _find_separator(text)
    return header.make_table(lambda: _rows(text, separator), encoding, cells_can_shift=True)


def _find_separator(text: str) -> str:
    """The one that gives known column names; failing that, the one that gives rows as wide as their header."""
    scores = {NO_SEPARATOR: (0, 0.0, 1)}
    for separator in SEPARATORS:
        rows = header.first_rows(_until_fault(text, separator))
        if not rows:
            continue
        start = header.find(rows)
        width = len(rows[start])
        regular = [len(cells) == width for index, cells in rows.items() if index >= start]
        score = (header.known_headers(rows[start]), sum(regular) / len(regular), width)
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
    taken: list[str] = []  # the lines of the row that is being read

    def lines() -> Iterator[str]:
        for match in LINE.finditer(text):
            taken.append(match[0])
            if len(match[0]) > limits.CELL_CHARACTERS:
                _check_long_line(match[0], separator, number + 1)
            yield match[0]

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    number, widths = 0, (0, 0)
    while True:
        taken.clear()
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            cells = _loosely_quoted(taken, separator, reader.line_num - len(taken) + 1, number + 1, str(error))
        number += 1
        check_size(number, cells)
        if (
            not taken[-1].endswith(("\r", "\n"))
            and any(cells)
            and len(cells) < min(w for w in widths if w or not any(widths))
        ):
            raise Refusal(
                "The file ends in the middle of a row, on line %(line)s. It seems to be cut short.",
                code="truncated",
                line=reader.line_num,
            )
        widths = (widths[1], len(cells)) if cells else widths
        yield [cell and _clean(cell) for cell in cells]


def _clean(cell: str) -> str:
    if "\r" in cell:
        cell = re.sub(r"\r+\n|\r", "\n", cell)
    return unguard(cell.strip()).strip()


def _check_long_line(line: str, separator: str, row: int) -> None:
    """Refuse a line of millions of cells before a list is made of them."""
    if '"' not in line and line.count(separator) >= limits.COLUMNS:
        raise too_many_columns(row)
    if len(line) > 20 * limits.CELL_CHARACTERS:
        raise too_many_columns(row) if line.count(separator) >= limits.COLUMNS else cell_too_long(row)


def _loosely_quoted(lines: list[str], separator: str, line: int, row: int, error: str) -> list[str]:
    """Read a line such as `7,"Zorba" and other tales`, whose quotes close but do not follow the rules of CSV."""
    too_long = "limit" in error
    if too_long and len(lines) == 1 and lines[0].count('"') % 2 == 0:
        raise cell_too_long(row)
    if len(lines) > 1 or lines[0].count('"') % 2:
        if too_long:
            raise Refusal(
                "On line %(line)s a quote is not closed, or a cell has more than %(limit)s characters.",
                code="too_large",
                line=line,
                limit=limits.CELL_CHARACTERS,
            )
        raise Refusal(
            "A quote that opens on line %(line)s is not closed. The file may be cut short.", code="truncated", line=line
        )
    mark = re.escape(separator)
    cells = re.findall(rf'((?:"[^"]*"|[^"{mark}])*+){mark}', lines[0].rstrip("\r\n") + separator)
    return [_without_quotes(cell.strip()) for cell in cells]


def _without_quotes(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('\\"', '"').replace('""', '"')
    return cell

"""Koha 2.0's `borrowers` table as text with no header, the way MySQL's `SELECT INTO OUTFILE` writes it."""

import re
from collections.abc import Iterator
from itertools import islice

from skoufas_web.formats.koha.columns import KOHA_2
from skoufas_web.formats.table import Table, TableRow, check_size
from skoufas_web.formats.tables.mysql import StoredTable, unescaped
from skoufas_web.formats.values import code, is_blank
from skoufas_web.messages import Message, Refusal

_DELIMITERS = ",\t;|"
_HEAD_CHARACTERS = 50_000
_ROWS_SAMPLED = 20
_DATES = [KOHA_2.index(name) for name in ("dateofbirth", "dateenrolled", "expiry")]


def headerless_table(text: str, encoding: str) -> Table | None:
    """None when the text is something else."""
    delimiter = next((each for each in _DELIMITERS if _starts_with_patron(text[:_HEAD_CHARACTERS], each)), None)
    if delimiter is None:
        return None
    rows: list[TableRow] = []
    for cells, ended in _split(text, delimiter):
        if not rows and not _is_patron(cells):
            continue  # a title above the table
        position = len(rows) + 1
        check_size(position, cells)
        if any(cells) and len(cells) < len(KOHA_2) and not ended:
            raise Refusal("Row %(line)s stops in the middle. The file is cut short.", code="truncated", line=position)
        rows.append(_row(position, cells))
    return StoredTable(list(KOHA_2), rows, len(rows), encoding)


def _starts_with_patron(head: str, delimiter: str) -> bool:
    for cells, _ in islice(_split(head, delimiter), _ROWS_SAMPLED):
        if sum(map(bool, cells)) > 2:
            return _is_patron(cells)
    return False


def _is_patron(cells: list[str]) -> bool:
    if len(cells) < len(KOHA_2) or any(cells[len(KOHA_2) :]) or not code(cells[0]).isdigit():
        return False
    return all(is_blank(cells[index]) or re.search("[0-9]{2}", cells[index]) for index in _DATES)


def _row(position: int, cells: list[str]) -> TableRow:
    width = len(KOHA_2)
    unreadable = None
    if any(cells) and (len(cells) < width or any(cells[width:])):
        unreadable = Message("The row has %(found)s columns instead of %(wanted)s.", found=len(cells), wanted=width)
    return TableRow(position, (cells + [""] * width)[:width], unreadable=unreadable)


def _split(text: str, delimiter: str) -> Iterator[tuple[list[str], bool]]:
    """The cells of each row, and whether a line end follows it.

    The csv module cannot tell `\\N`, which is no value, from the letter N. A file with no `\\N` and no `\\"` was saved
    by a spreadsheet, and its backslashes are only backslashes.
    """
    has_escapes = "\\N" in text or '\\"' in text or "\\\n" in text or "\\\r" in text
    escape, backslash = (r"|\\(?:\r\n|.)", r"\\") if has_escapes else ("", "")
    between = re.escape(delimiter)
    quoted = rf' *"((?:[^"{backslash}]++|""{escape})*+)(?:" *|\\?\Z)'
    bare = rf"((?:[^{between}\r\n{backslash}]++{escape})*+)\\?"
    cells: list[str] = []
    for found in re.finditer(rf"(?:{quoted}|{bare})({between}|\r\n?|\n|\Z)", text, re.DOTALL):
        inside, plain, end = found.groups()
        if not found[0] and not cells:
            return
        cell = inside if plain is None else plain
        if has_escapes:
            cell = "" if cell.strip() == "\\N" else unescaped(cell, '"' if plain is None else "")
        elif plain is None:
            cell = cell.replace('""', '"')
        cells.append(re.sub(r"\r\n?", "\n", cell).replace("\x00", "").strip())
        if end != delimiter:
            yield cells, bool(end)
            cells = []

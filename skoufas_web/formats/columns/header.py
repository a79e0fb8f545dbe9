"""Find the header of a sheet, which may stand under a title, and make a Table of what is below it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from skoufas_web.formats.columns.targets import is_known_header
from skoufas_web.formats.table import Table, TableRow, name_columns
from skoufas_web.messages import Message, Refusal

ROWS_TRIED = 30
TOTAL = re.compile(r"(?:grand |γενικ[όο] )?(?:totals?|σ[ύυ]νολ[οα]):?", re.IGNORECASE)

Grid = Callable[[], Iterator[list[str]]]  # gives every row of the file, trimmed, from the top


def first_rows(grid: Iterator[list[str]]) -> dict[int, list[str]]:
    """The first rows that are not empty, by their place in the file."""
    return dict(islice(((index, cells) for index, cells in enumerate(grid) if any(cells)), ROWS_TRIED))


def known_headers(cells: list[str]) -> int:
    return sum(is_known_header(cell) for cell in cells if cell)


def find(rows: dict[int, list[str]]) -> int:
    """The row with the most known column names, or else the first that is about as wide as the table."""
    filled = {index: sum(map(bool, cells)) for index, cells in rows.items()}
    first_wide = next(index for index in rows if filled[index] > max(filled.values()) / 2)
    known = {index: known_headers(cells) for index, cells in rows.items()}
    best = max(rows, key=known.__getitem__)
    if best > first_wide and known[first_wide] and filled[first_wide] >= max(3, filled[best]):
        return first_wide  # what follows it is data that happens to use such words
    if known[best] and (best <= first_wide or known[best] >= max(2, filled[best] / 3)):
        return best
    return first_wide


@dataclass
class _Rows:
    """The rows below the header. They can be taken more than once."""

    grid: Grid
    start: int
    header: list[str]  # as wide as a row may be
    kept: list[int]

    def __iter__(self) -> Iterator[TableRow]:
        width = len(self.header)
        for position, found in enumerate(islice(self.grid(), self.start, None), 1):
            cells = found[:width] + [""] * (width - len(found))
            why = _why_no_data(cells, self.header)
            if len(self.kept) < width:
                cells = [cells[index] for index in self.kept]
            if surplus := [cell for cell in found[width:] if cell]:
                cells[-1] = ", ".join([cells[-1], *surplus])
                why = Message("The row has more cells than the header. A value may need quotes around it.")
            yield TableRow(position, cells, unreadable=why)


def _why_no_data(cells: list[str], header: list[str]) -> Message | None:
    """The rows that a printed list has among its data."""
    if len(cells) > 1 and cells == header:
        return Message("The row repeats the column names.")
    if len(cells) > 1 and TOTAL.fullmatch(cells[0]) and not any(map(str.isalpha, "".join(cells[1:]))):
        return Message("The row is a total.")
    return None


def make_table(
    grid: Grid, encoding: str = "", *, cells_can_shift: bool = False, has_header: bool | None = None
) -> Table:
    """Read the whole grid once, so that a fault anywhere in it is known before any row is used.

    In a text file a cell beyond the header means that a separator stands in a value; in xlsx it is only unnamed.
    """
    top = first_rows(grid())
    if not top:
        raise Refusal("The file is empty.", code="empty")
    start = find(top)
    header = top[start]
    if has_header is False:
        start, header = min(top) - 1, [""] * max(map(len, top.values()))
    named = {index for index, cell in enumerate(header) if cell}
    used, total = set(named), 0
    for cells in islice(grid(), start + 1, None):
        total += 1
        if len(used) < len(cells) or len(used) <= max(used, default=0):
            used.update(index for index, cell in enumerate(cells) if cell)
    width = len(header) if cells_can_shift else max(used) + 1
    kept = sorted(index for index in used if index < width)
    header = header[:width] + [""] * (width - len(header))
    names = name_columns(header)
    notes = []
    if start > min(top):
        notes.append(Message("The column names are in row %(row)s. What stands above them is left out.", row=start + 1))
    rows = _Rows(grid, start + 1, header, kept)
    return Table([names[index] for index in kept], rows, total, encoding, notes, has_header is not False)

"""Find the header of a sheet, which may stand under a title or be missing, and make a Table of what is below it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from skoufas_web.formats.columns import known
from skoufas_web.formats.columns.evidence import SHAPES, Evidence
from skoufas_web.formats.columns.vocabulary import is_known_header
from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.table import Table, TableRow, name_columns
from skoufas_web.messages import Message, Refusal

ROWS_TRIED = 30
SECTION_MARKS = re.compile(r"^[-–—=*]{2}|:$")
TOTAL = re.compile(
    r"(?:grand |γενικ[όο] )?(?:total[es]?|σ[ύυ]νολ[οα]|summe|gesamt|razem|итого|всего|jumlah|totaal|toplam):?",
    re.IGNORECASE,
)
NEVER_HEADERS = ("isbn", "email", "date", "link")
TELLING = (*NEVER_HEADERS, "year", "dewey", "number", "code", "price", "phone", "person", "place", "genre", "language")

Grid = Callable[[], Iterator[list[str]]]  # gives every row of the file, trimmed, from the top


def first_rows(grid: Iterator[list[str]]) -> dict[int, list[str]]:
    """The first rows that are not empty, by their place in the file."""
    return dict(islice(((index, cells) for index, cells in enumerate(grid) if any(cells)), ROWS_TRIED))


def known_headers(cells: list[str]) -> int:
    """A row of data may have a word such as `Book` or `Student` in it, which does not count."""
    filled = {cell for cell in cells if cell}
    count = sum(map(is_known_header, filled))
    is_data = 0 < count <= min(len(filled) / 2, 4) and any(
        SHAPES[s](cell[:200]) for cell in filled for s in NEVER_HEADERS
    )
    return 0 if is_data else count


def find(rows: dict[int, list[str]]) -> int:
    """The row with the most known column names, or else the first that is about as wide as the table."""
    filled = {index: sum(map(bool, cells)) for index, cells in rows.items()}
    first_wide = next(index for index in rows if filled[index] > max(filled.values()) / 2)
    hits = {index: known_headers(cells) for index, cells in rows.items()}
    best = max(rows, key=hits.__getitem__)
    if best > first_wide and hits[first_wide] and filled[first_wide] >= max(3, filled[best]):
        return first_wide  # what follows it is data that happens to use such words
    if hits[best] and (best <= first_wide or hits[best] >= max(2, filled[best] / 3)):
        return best
    return first_wide


def is_header(cells: list[str], below: list[list[str]]) -> bool:
    """A header has known words, or is unlike the values under it. The first row of data is like them."""
    filled = [cell for cell in cells if cell]
    hits = known_headers(cells)
    if hits > 1 or hits > len(filled) / 3 or not below:
        return True
    votes = hits
    for index, cell in enumerate(cells):
        seen = Evidence([row[index] for row in below if index < len(row)])
        if cell and (shapes := [shape for shape in TELLING if seen.mostly(shape)]):
            is_like = any(SHAPES[shape](cell[:200]) for shape in shapes) or (
                "person" in shapes and SHAPES["name"](cell)
            )
            votes += -1 if is_like or cell[0].isdigit() else 1
        elif cell and cell in seen.cells:
            votes -= 1
    return votes > 0 if votes else sum(len(cell.split()) for cell in filled) < 2 * len(filled)


@dataclass
class _Rows:
    """The rows below the header. They can be taken more than once."""

    grid: Grid
    start: int
    header: list[str]  # as wide as a row may be
    kept: list[int]

    def __iter__(self) -> Iterator[TableRow]:
        width = len(self.header)
        above: list[str] = []
        for position, found in enumerate(islice(self.grid(), self.start, None), 1):
            cells = found[:width] + [""] * (width - len(found))
            why = _why_no_data(cells, self.header)
            if len(self.kept) < width:
                cells = [cells[index] for index in self.kept]
            if surplus := [cell for cell in found[width:] if cell]:
                cells[-1] = ", ".join([cells[-1], *surplus])
                why = Message("The row has more cells than the header. A value may need quotes around it.")
            findings = (FindingData("section_row", value="".join(cells)),) if _is_section(cells, above) else ()
            yield TableRow(position, cells, findings=findings, unreadable=why)
            above = cells if any(cells) else above


def _is_section(cells: list[str], above: list[str]) -> bool:
    """One cell in capitals or between marks, under a full row that is not written so. It may still be a record."""
    if len(cells) - cells.count("") != 1 or len(above) - above.count("") < 3:
        return False
    text = "".join(cells)
    return bool(SECTION_MARKS.search(text)) or (text.isupper() and not "".join(above).isupper())


def _why_no_data(cells: list[str], header: list[str]) -> Message | None:
    """The rows that a printed list has among its data."""
    if len(cells) > 1 and cells == header and any(cells):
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
    rows = [cells for index, cells in top.items() if index >= start]
    export = None if has_header else known.by_rows(rows)
    in_doubt = has_header is None and not export
    if has_header is None:
        has_header = not export and is_header(header, rows[1:])
    named = {index for index, cell in enumerate(header) if cell}
    if not has_header:
        titles = (
            index for index, cells in top.items() if index < start and sum(map(bool, cells)) == 1 < len(named) - 1
        )
        start = max(titles, default=min(top) - 1)
        header, named = [], set()
    if export:
        header, named = export.order, set(range(len(export.order)))
    used, total = set(named), 0
    for cells in islice(grid(), start + 1, None):
        total += 1
        if len(used) < len(cells) or len(used) <= max(used, default=0):
            used.update(index for index, cell in enumerate(cells) if cell)
    width = len(header) if cells_can_shift and has_header else max(used) + 1
    kept = sorted(index for index in used if index < width)
    header = header[:width] + [""] * (width - len(header))
    names = name_columns(header)
    notes = []
    if has_header and start > min(top):
        notes.append(Message("The column names are in row %(row)s. What stands above them is left out.", row=start + 1))
    elif not has_header and start >= min(top):
        notes.append(Message("The list starts after row %(row)s. What stands above it is left out.", row=start + 1))
    below = _Rows(grid, start + 1, header, kept)
    columns = [names[index] for index in kept]
    return Table(columns, below, total, encoding, notes, has_header, in_doubt and not has_header, is_grid=True)

"""From the rows of a table to books: each cell goes to its target, in the form that the builder reads."""

import re
from collections.abc import Iterable, Mapping

from skoufas_web.formats import values
from skoufas_web.formats.columns import evidence, guessing, known
from skoufas_web.formats.columns import mapping as mappings
from skoufas_web.formats.columns.targets import EXTRA, IGNORE
from skoufas_web.formats.palm import cells, columns, conventions, fields
from skoufas_web.formats.palm.book import BookBuilder
from skoufas_web.formats.reading import Ledger, Row
from skoufas_web.formats.records import BookData
from skoufas_web.formats.table import Table, TableRow
from skoufas_web.formats.values.keys import header_key
from skoufas_web.messages import Message

TAKE_ONE = {
    "year", "pages", "price_cents", "access", "author_surname", "author_given", "copy_count",
    *fields.STANDARD_NUMBERS, *fields.FLAGS, "work_title", "work_genre", "work_language", "source",
    "writing_authors",
}  # fmt: skip
NEEDS = {"writing_year": "writing_title", "writing_authors": "writing_title", "contributor_role": "contributor"}


def extra_name(column: str) -> str:
    return (
        cells.read(column.removeprefix(columns.EXTRA_PREFIX)).text
        if column.startswith(columns.EXTRA_PREFIX)
        else column
    )


class Source:
    """Sorts the cells of each row by target, and builds its book."""

    def __init__(
        self, table: Table, mapping: dict[str, str], seen: dict[str, evidence.Evidence], ledger: Ledger
    ) -> None:
        self.table, self.mapping, self.ledger, self.is_foreign = table, mapping, ledger, bool(seen)
        export = known.by_header(table.columns) if seen else None
        self.spares = guessing.spares(mapping, seen, export) if seen else {}
        habits = {column: export.habits_of(column) if export else set() for column in seen}
        self.converts = {c: conventions.settle(c, self.spares.get(c, mapping[c]), seen[c], habits[c]) for c in seen}
        self.series_numbers = [column for column in seen if "needs_series" in habits[column]]
        self.targets = set(mapping.values())
        if any("series_in_title" in each for each in habits.values()):
            self.targets |= {"series", "series_number"}
        if any(target == "publisher" and seen and seen[column].mostly("imprint") for column, target in mapping.items()):
            self.targets.add("imprint")
        self.dependent = [c for c, t in mapping.items() if t in NEEDS or t.startswith("role:") or t.endswith(":iso")]
        self.extras = {column: extra_name(column) for column, target in mapping.items() if target == EXTRA}
        self.hidden = {column for column, target in mapping.items() if target == IGNORE and mappings.is_hidden(column)}
        ranks = {column: columns.RANK.get(header_key(column), len(columns.RANK)) for column in table.columns}
        # Author before Author2, wherever they stand
        self.in_order = sorted((c for c in mapping if mapping[c] not in (EXTRA, IGNORE)), key=ranks.__getitem__)

    def row(self, source: TableRow) -> Row:
        row = self.table.start_row(source, self.hidden)
        if not row.blank and not row.skipped:
            raw = {column: values.unwrapped(cell) for column, cell in row.raw.items()} if self.is_foreign else row.raw
            by_target = self._by_target(raw)
            book = BookBuilder(by_target, row.findings).build()
            for column, name in self.extras.items():
                if (value := cells.read(raw.get(column, ""))) != cells.NOTHING:
                    book.extras[name] = value.text
            _keep_if_named(row, book, by_target.get("title", []) if "title" in self.targets else None)
        return row

    def _by_target(self, raw: Mapping[str, str]) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        besides: list[tuple[str, str, str]] = []  # what a cell holds for other targets, such as the year of an imprint
        unused: set[str] = set()
        for column in self.in_order:
            if cell := raw.get(column):
                own = self.mapping[column]
                for target, part in self._parts(column, own, cell):
                    if target != own:
                        besides.append((column, target, part))
                    elif target in found and target in TAKE_ONE:
                        unused.add(column)
                    else:
                        found.setdefault(target, []).append(part)
        for column, target, part in besides:
            if part not in found.setdefault(target, [part])[0]:
                unused.add(column)
        self._add_spares(raw, found)
        if self.series_numbers and "series" not in found:
            found.pop("series_number", None)
        unused.update(column for column in self.dependent if _is_stranded(self.mapping[column], found))
        for column in filter(unused.__contains__, self.in_order) if unused else ():
            if not values.is_blank(cell := raw.get(column, "")):
                self.ledger.note(column, cell)
        return found

    def _add_spares(self, raw: Mapping[str, str], found: dict[str, list[str]]) -> None:
        for column, own in self.spares.items():
            if cell := _labelled_isbn(raw.get(column, "")) if own == "isbn" else raw.get(column):
                for target, part in self._parts(column, own, cell):
                    if target not in found or values.has_lost_digits(found[target][0]):
                        found[target] = [part]

    def _parts(self, column: str, target: str, cell: str) -> Iterable[tuple[str, str]]:
        convert = self.converts.get(column)
        return convert(cell).items() if convert else ((target, cell),)


def _is_stranded(target: str, found: dict[str, list[str]]) -> bool:
    """A role is nothing without its person, and a code that names no language is nothing beside a name."""
    if target.endswith(":iso"):
        codes = "|".join(found.get(target, ())).split("|")
        return target.removesuffix(":iso") in found and not all(map(values.language_code, filter(None, codes)))
    return NEEDS.get(target, target.replace("role:", "creator:")) not in found


def _labelled_isbn(cell: str) -> str:
    """The ISBN in a cell that may list other identifiers too: `google:abc,isbn:978…`."""
    if found := re.search(r"\bisbn: ?([0-9Xx-]+)", cell):
        return found[1]
    return "" if ":" in cell else cell


def _keep_if_named(row: Row, book: BookData, title_cells: list[str] | None) -> None:
    """A row needs a title. In a table that has no titles it only needs a way to find its book."""
    if title_cells is None and not (book.internal_id or book.palm_code or book.isbn):
        row.skipped = Message("The row has no ID or ISBN to find its book by.")
    elif title_cells is not None and not book.title and "{untitled}" not in title_cells:
        row.skipped = Message("The row has no title.")
    else:
        row.data = book
    if row.skipped:
        row.findings.clear()

"""Read a sheet of books, and hold a PALM sheet to its rules."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from skoufas_web.formats.columns import mapping as mappings
from skoufas_web.formats.columns.targets import CATALOG, EXTRA, IGNORE
from skoufas_web.formats.findings import KINDS
from skoufas_web.formats.palm import cells, columns, fields
from skoufas_web.formats.palm.book import BookBuilder
from skoufas_web.formats.reading import FindingData, Reading, ReadOptions, Row
from skoufas_web.formats.records import BookData
from skoufas_web.formats.table import Table, TableRow
from skoufas_web.formats.values.keys import header_key
from skoufas_web.messages import Message

PHYSICAL_TYPES = ("book", "journal", "magazine", "workbook", "poster", "booklet", "other")
YEARS = range(1900, 2101)
LONGEST = {
    "internal_id": 50, "palm_code": 100, "title": 500, "subtitle": 500, "translated_title": 500,
    "vla_standard": 255, "vla_benchmark": 255,
}  # fmt: skip
EVERYDAY_TARGETS = {*CATALOG, "type", "state", "contact", "purpose", "theme", "language2", EXTRA}  # no sign of PALM
DATABASE_NAME = re.compile(r"(?:books?|creators|publishers|languages|skoufas|classification)\w*\.\w+", re.IGNORECASE)
PROVIDES: dict[str, tuple[str, ...]] = {
    "pages": ("pages", "pages_text"),
    "creator": ("credits:other", "credits:translator", "credits:curator"),
    "author_surname": ("credits:author",),
    "author_given": ("credits:author",),
    "language": ("headings:language",),
    "language2": ("headings:language",),
    "UH": ("references:UH",),
    "COM": ("references:COM",),
    "libraries": ("references",),
    EXTRA: ("extras",),
    **{role: (f"credits:{role}",) for role in fields.ROLES},
    **{kind: (f"headings:{kind}",) for kind in fields.HEADINGS},
    **{kind: (f"files:{kind}",) for kind in ("document", "thumbnail", "audio", "video")},
    **dict.fromkeys(("role", "source", "writing_year", "writing_authors", IGNORE), ()),
    **dict.fromkeys(("work_title", "work_genre", "work_language"), ("work",)),
    "writing_title": ("writings",),
}


def recognises(table: Table) -> bool:
    """A sheet with a column that only PALM has, or with an ID and none but PALM's own columns."""
    found = [columns.target_of(column) for column in table.columns if not mappings.is_reason(column)]
    if isinstance(table.rows, Iterator):
        table.rows = list(table.rows)
    if any(_holds_database_names(row) for row in islice(table.rows, 1)):
        return True
    if "title" not in found and "internal_id" not in found and "palm_code" not in found:
        return False
    if set(found) - EVERYDAY_TARGETS - {None}:
        return True
    return "internal_id" in found and None not in found and len(found) > 1


def read(table: Table, options: ReadOptions) -> Reading:
    table, database_names = _without_database_names(table)
    mapping = columns.map_columns(table.columns, database_names)
    if not {"title", "internal_id", "palm_code"} & set(mapping.values()):
        raise mappings.Unmapped(
            table, "catalog", mappings.guess(table.columns, "catalog"), Message("No column was found for the title.")
        )
    ours = {"libraries", "copy_old_barcode"} <= set(mapping.values())  # a whole catalog is not held to PALM's rules
    rows, provided = read_books(table, mapping, strict=options.strict, rules=not ours)
    notes = list(table.notes)
    if extras := ", ".join(_extra_name(column) for column, target in mapping.items() if target == EXTRA):
        notes.append(Message("These columns are kept as extra fields: %(columns)s.", columns=extras))
    return Reading("palm", "catalog", rows, table.total, table.encoding, table.columns, notes, provided=provided)


def read_books(
    table: Table, mapping: dict[str, str], *, strict: bool = False, rules: bool = False
) -> tuple[Iterator[Row], frozenset[str]]:
    """The rows of any table of books or copies, and what it speaks of. `strict` implies PALM's `rules`."""
    provided = frozenset(part for target in mapping.values() for part in _provided_by(target))
    rows = _rows(table, mapping)
    return (_checked(rows, strict) if rules or strict else rows), provided


def _holds_database_names(row: TableRow) -> bool:
    filled = [cell for cell in row.cells if cell]
    dotted = sum(re.fullmatch(r"[a-z_]+\.[a-z_]+", cell.lower()) is not None for cell in filled)
    return any(DATABASE_NAME.fullmatch(cell) for cell in filled) and (
        dotted > len(filled) / 2 or "books.title" in filled
    )


def _without_database_names(table: Table) -> tuple[Table, list[str]]:
    rows = iter(table.rows)
    leading: list[TableRow] = []
    for row in rows:
        if _holds_database_names(row):
            rest = (later._replace(position=later.position - 1) for later in rows)
            return replace(table, rows=chain(leading, rest), total=table.total and table.total - 1), row.cells
        leading.append(row)
        if any(row.cells):
            break
    return replace(table, rows=chain(leading, rows)), []


def _provided_by(target: str) -> tuple[str, ...]:
    family, _, part = target.partition(":")
    if family in ("related", "link"):
        return (f"{'relations' if family == 'related' else 'references'}:{part}",)
    return ("copies",) if family.startswith("copy_") else PROVIDES.get(family, (family,))


def _extra_name(column: str) -> str:
    return (
        cells.read(column.removeprefix(columns.EXTRA_PREFIX)).text
        if column.startswith(columns.EXTRA_PREFIX)
        else column
    )


def _rows(table: Table, mapping: dict[str, str]) -> Iterator[Row]:
    ranks = {column: columns.RANK.get(header_key(column), len(columns.RANK)) for column in table.columns}
    extras = {column: _extra_name(column) for column, target in mapping.items() if target == EXTRA}
    hidden = {column for column, target in mapping.items() if target == IGNORE and mappings.is_hidden(column)}
    has_titles = "title" in mapping.values()
    for source in table.rows:
        row = table.start_row(source, hidden)
        if not row.blank and not row.skipped:
            by_target: dict[str, list[str]] = {}
            for column in sorted(row.raw, key=ranks.__getitem__):  # Author before Author2, wherever they stand
                by_target.setdefault(mapping[column], []).append(row.raw[column])
            book = BookBuilder(by_target, row.findings).build()
            for column, name in extras.items():
                if (value := cells.read(row.raw.get(column, ""))) != cells.NOTHING:
                    book.extras[name] = value.text
            _keep_if_named(row, book, by_target.get("title", []) if has_titles else None)
        yield row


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


def _checked(rows: Iterable[Row], strict: bool) -> Iterator[Row]:
    codes: set[str] = set()
    for row in rows:
        if isinstance(book := row.data, BookData):
            row.findings += _broken_rules(book, codes)
            if strict and row.findings:
                kind, field, value, _ = row.findings[0]
                row.data = None
                row.skipped = Message(
                    "%(problem)s: %(where)s", problem=Message(KINDS[kind]), where=f"{field} {value[:100]}".strip()
                )
            elif book.palm_code:
                codes.add(book.palm_code)
        yield row


def _broken_rules(book: BookData, earlier_codes: set[str]) -> Iterator[FindingData]:
    if book.palm_code in earlier_codes:
        yield FindingData("repeated_palm_code", "palm_code", book.palm_code)
    if book.physical_type and book.physical_type not in PHYSICAL_TYPES:
        yield FindingData("unknown_value", "physical_type", book.physical_type, "other")
    if book.year is not None and book.year not in YEARS:
        yield FindingData("odd_year", "year", str(book.year))
    for field, longest in LONGEST.items():
        if len(getattr(book, field)) > longest:
            yield FindingData("too_long", field, getattr(book, field))
    if book.access == "full":
        for kind in ("document", "thumbnail"):
            if not any(file.kind == kind and not file.alternative for file in book.files):
                yield FindingData("missing_value", kind)

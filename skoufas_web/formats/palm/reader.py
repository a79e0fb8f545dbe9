"""Read a sheet of books, and hold a PALM sheet to its rules."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from skoufas_web.formats.columns import evidence, known, unread
from skoufas_web.formats.columns import mapping as mappings
from skoufas_web.formats.columns.targets import CATALOG, EXTRA, IGNORE
from skoufas_web.formats.findings import KINDS
from skoufas_web.formats.palm import columns, fields
from skoufas_web.formats.palm.source import Source, extra_name
from skoufas_web.formats.reading import FindingData, Reading, ReadOptions, Row
from skoufas_web.formats.records import BookData
from skoufas_web.formats.table import Table, TableRow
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
    "contributor": tuple(f"credits:{role}" for role in ("author", "translator", "curator", "illustrator", "other")),
    "imprint": ("headings:place", "headings:publisher", "year"),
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
    **dict.fromkeys(("role", "contributor_role", "source", "writing_year", "writing_authors", IGNORE), ()),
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
    if known.by_header(table.columns) or not {"title", "internal_id", "palm_code"} & set(found):
        return False
    if set(found) - EVERYDAY_TARGETS - {None}:
        return True
    return "internal_id" in found and None not in found and len(found) > 1


def read(table: Table, options: ReadOptions) -> Reading:
    if isinstance(table.rows, Iterator):
        table = replace(table, rows=list(table.rows))
    table, database_names = _without_database_names(table)
    mapping = columns.map_columns(table.columns, database_names)
    if not {"title", "internal_id", "palm_code"} & set(mapping.values()):
        raise mappings.Unmapped(
            table, "catalog", mappings.guess(table.columns, "catalog"), Message("No column was found for the title.")
        )
    ours = {"libraries", "copy_old_barcode"} <= set(mapping.values())  # a whole catalog is not held to PALM's rules
    reading = Reading("palm", "catalog", (), table.total, table.encoding, table.columns, list(table.notes))
    if extras := ", ".join(extra_name(column) for column, target in mapping.items() if target == EXTRA):
        reading.notes.append(Message("These columns are kept as extra fields: %(columns)s.", columns=extras))
    is_home_made = not database_names and set(mapping.values()) <= {*CATALOG, EXTRA, IGNORE}
    rules = not ours
    if is_home_made and options.guess:  # it only has PALM's column names by chance, and its books are there to be lent
        reading.format, reading.mapping, rules = "table", mapping, False
    read_books(
        reading, table, mapping, evidence.gather(table) if is_home_made else {}, strict=options.strict, rules=rules
    )
    return reading


def read_books(
    reading: Reading,
    table: Table,
    mapping: dict[str, str],
    seen: dict[str, evidence.Evidence],
    *,
    strict: bool = False,
    rules: bool = False,
) -> None:
    """Give the reading the rows of any table of books or copies. `strict` implies PALM's `rules`.

    The columns of which something is `seen` are read by their own conventions, and the others by ours.
    """
    table = replace(table, rows=unread.counted(table.rows, mapping, "catalog", seen, reading.unread))
    source = Source(table, mapping, seen, reading.unread)
    reading.provided = frozenset(part for target in source.targets for part in _provided_by(target))
    rows = map(source.row, table.rows)
    reading.rows = _checked(rows, strict, mapping) if rules or strict else rows


def _holds_database_names(row: TableRow) -> bool:
    filled = [cell for cell in row.cells if cell]
    dotted = sum(re.fullmatch(r"[a-z_]+\.[a-z_]+", cell.lower()) is not None for cell in filled)
    return any(DATABASE_NAME.fullmatch(cell) for cell in filled) and (
        dotted > len(filled) / 2 or "books.title" in filled
    )


def _without_database_names(table: Table) -> tuple[Table, list[str]]:
    names = next((row for row in table.rows if any(row.cells)), None)
    if names is None or not _holds_database_names(names):
        return table, []
    rest = (
        row._replace(position=row.position - (row.position > names.position))
        for row in table.rows
        if row.position != names.position
    )
    return replace(table, rows=rest, total=table.total and table.total - 1), names.cells


def _provided_by(target: str) -> tuple[str, ...]:
    family, _, part = target.partition(":")
    if family in ("related", "link"):
        return (f"{'relations' if family == 'related' else 'references'}:{part}",)
    return ("copies",) if family.startswith("copy_") else PROVIDES.get(family, (family,))


def _checked(rows: Iterable[Row], strict: bool, mapping: dict[str, str]) -> Iterator[Row]:
    codes: set[str] = set()
    names = _column_names(mapping)
    for row in rows:
        if isinstance(book := row.data, BookData):
            row.findings += _broken_rules(book, codes, names)
            if strict and row.findings:
                kind, field, value, _ = row.findings[0]
                column = names.get(field, field)
                where = column if value == column else f"{column} {value[:100]}".strip()
                row.data = None
                row.skipped = Message("%(problem)s: %(where)s", problem=Message(KINDS[kind]), where=where)
            elif book.palm_code:
                codes.add(book.palm_code)
        yield row


def _column_names(mapping: dict[str, str]) -> dict[str, str]:
    """The column that each field of a finding stands in: the sheet's own, or else the one that it lacks."""
    names = {column.target: column.name for column in reversed(columns.COLUMNS)}
    names |= {target: column for column, target in reversed(mapping.items())}
    shortened = {"price": "price_cents", "cost": "copy_cost_cents", "copies": "copy_count", "role": "role:1"}
    shortened |= {field: f"copy_{field}" for field in (*fields.COPY_CODES, "not_for_loan")}
    links = (target for target in mapping.values() if target.endswith(":link"))
    shortened["references"] = next(links, "libraries")
    return names | {field: names[target] for field, target in shortened.items()}


def _broken_rules(book: BookData, earlier_codes: set[str], names: dict[str, str]) -> Iterator[FindingData]:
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
                yield FindingData("missing_value", kind, names[kind])

"""The columns of the sheet, and the target that each is read into."""

import re
from typing import NamedTuple

from skoufas_web.formats.columns import mapping
from skoufas_web.formats.columns.targets import CATALOG, EXTRA, IGNORE
from skoufas_web.formats.values.keys import header_key


class Column(NamedTuple):
    name: str
    database_name: str  # the second header row
    target: str


CLASSIFICATION = "classification_values.value"
CREATOR = "creators.name"
RELATED = "book_relationships.relationship_code"
FILE = "book_files.filename"
PLACE = "geographic_locations.name"

PALM = [
    Column("ID", "books.internal_id", "internal_id"),
    Column("Purpose", CLASSIFICATION, "purpose"),
    Column("Genre", CLASSIFICATION, "genre"),
    Column("Sub-genre", CLASSIFICATION, "subgenre"),
    Column("Type", CLASSIFICATION, "type"),
    Column("Themes/Uses", CLASSIFICATION, "theme"),
    Column("Keywords", "book_keywords.keyword", "topic"),
    Column("Collection", "collections.name", "collection"),
    Column("Physical type", "books.physical_type", "physical_type"),
    Column("Title", "books.title", "title"),
    Column("Sub-title", "books.subtitle", "subtitle"),
    Column("Translated-title", "books.translated_title", "translated_title"),
    Column("PALM code", "books.palm_code", "palm_code"),
    Column("Related (same)", RELATED, "related:same"),
    Column("Related (omnibus)", RELATED, "related:omnibus"),
    Column("Related (support)", RELATED, "related:support"),
    Column(
        "Related (same title, different language, or similar)",
        "book_relationships.relationship_type",
        "related:translated",
    ),
    Column("Year", "books.publication_year", "year"),
    Column("Author", CREATOR, "author"),
    Column("Author2", CREATOR, "author"),
    Column("Author3", CREATOR, "author"),
    Column("Other creator", CREATOR, "creator:1"),
    Column("Other creator ROLE", "book_creators.role_description", "role:1"),
    Column("Other creator2", CREATOR, "creator:2"),
    Column("Other creator2 ROLE", "book_creators.role_description", "role:2"),
    Column("Illustrator", CREATOR, "illustrator"),
    Column("Illustrator2", CREATOR, "illustrator"),
    Column("Illustrator3", CREATOR, "illustrator"),
    Column("Illustrator4", CREATOR, "illustrator"),
    Column("Illustrator5", CREATOR, "illustrator"),
    Column("Publisher", "publishers.name", "publisher"),
    Column("Contributor / Project / Partner", "publishers.program_name", "programme"),
    Column("Pages", "books.pages", "pages"),
    Column("Language 1", "languages.name", "language"),
    Column("ISO (Language 1)", "languages.code", "language:iso"),
    Column("Language 2", "languages.name", "language2"),
    Column("ISO (Language 2)", "languages.code", "language2:iso"),
    Column("Island", PLACE, "island"),
    Column("State", PLACE, "state"),
    Column("Learner level", CLASSIFICATION, "level"),
    Column("VLA standard", "books.vla_standard", "vla_standard"),
    Column("VLA benchmark", "books.vla_benchmark", "vla_benchmark"),
    Column("TOC", "books.toc", "toc"),
    Column("Notes related to the issue.", "books.notes_issue", "notes_issue"),
    Column("Notes related to content.", "books.notes_content", "notes_content"),
    Column("ABSTRACT/DESCRIPTION", "books.description", "description"),
    Column("UPLOADED", "books.access_level", "access"),
    Column("DIGITAL SOURCE (WHERE IS THE PDF FROM)", "book_files.digital_source", "source"),
    Column("DOCUMENT FILENAME", FILE, "document"),
    Column("THUMBNAIL FILENAME", FILE, "thumbnail"),
    Column("Name match check", "[NOT_STORED]", IGNORE),
    Column("ALTERNATIVE DOCUMENT FILENAME", FILE, "document:alternative"),
    Column("ALTERNATIVE THUMBNAIL FILENAME", FILE, "thumbnail:alternative"),
    Column("ALTERNATIVE DIGITAL SOURCE (WHERE IS THE PDF FROM)", "book_files.digital_source", "source:alternative"),
    Column("Coupled audio", FILE, "audio"),
    Column("Coupled video", "book_files.external_url", "video"),
    Column("CONTACT", "books.contact", "contact"),
    Column("UH hard copy ref", "library_references.reference_number", "UH:reference"),
    Column("UH hard copy link", "library_references.catalog_link", "UH:link"),
    Column("UH hard copy call number", "library_references.call_number", "UH:call_number"),
    Column("UH note", "library_references.notes", "UH:note"),
    Column("COM hard copy ref", "library_references.reference_number", "COM:reference"),
    Column("COM hard copy call number", "library_references.call_number", "COM:call_number"),
    Column("COM hard copy ref NOTE", "library_references.notes", "COM:note"),
]
ADDED = [
    Column(name, f"skoufas.{target}", target)
    for name, target in {
        "Call number": "call_number",
        "ISBN": "isbn",
        "ISSN": "issn",
        "EAN": "ean",
        "Translator": "translator",
        "Curator": "curator",
        "Donor": "donor",
        "Place of publication": "place",
        "Edition": "edition",
        "Pages as written": "pages_text",
        "Series": "series",
        "Series number": "series_number",
        "Volumes": "volumes",
        "Accompanying material": "material",
        "Has CD": "has_cd",
        "Has DVD": "has_dvd",
        "Offprint": "offprint",
        "Price": "price_cents",
        "Notes": "notes",
        "Work title": "work_title",
        "Work genre": "work_genre",
        "Work language": "work_language",
        "Writing title": "writing_title",
        "Writing year": "writing_year",
        "Writing authors": "writing_authors",
        "Other libraries": "libraries",
        "Copies": "copy_count",
        "Copy barcode": "copy_barcode",
        "Copy old barcode": "copy_old_barcode",
        "Copy entry number": "copy_entry_number",
        "Copy status": "copy_status",
        "Copy cost": "copy_cost_cents",
        "Copy call number": "copy_call_number",
        "Copy location": "copy_location",
        "Copy rack": "copy_rack",
        "Copy shelf": "copy_shelf",
        "Copy place": "copy_place",
        "Copy note": "copy_note",
        "Copy type": "copy_type",
        "Copy volume": "copy_volume",
        "Copy not for loan": "copy_not_for_loan",
    }.items()
]
COLUMNS = PALM + ADDED
RENAMED = {
    "Related (translated)": "related:translated",
    "DIGITAL SOURCE": "source",
    "ALTERNATIVE DIGITAL SOURCE": "source:alternative",
    "Themes": "theme",
    "Language": "language",
    "ISO (Language)": "language:iso",
    "COM hard copy link": "COM:link",
    "COM note": "COM:note",
}
BY_KEY = {header_key(name): target for name, target in RENAMED.items()} | {
    header_key(column.name): column.target for column in COLUMNS
}
BY_DATABASE_NAME = {
    column.database_name: column.target
    for column in COLUMNS
    if column.database_name.startswith(("books.", "publishers.", "collections.", "book_keywords.", "skoufas."))
}
RANK = {header_key(column.name): rank for rank, column in enumerate(COLUMNS)}
LIBRARY_LINK = re.compile(r"library\s+link\s+(?P<library>.+?)(?:-FSM)?(?:\s+alt\.?)?", re.IGNORECASE)
EXTRA_DATABASE_NAME = "skoufas.extra"
EXTRA_PREFIX = "Extra: "  # before the name of an extra field that would be taken for one of the columns


def target_of(column: str) -> str | None:
    """The target of a column that PALM sheets have, under its own name or another."""
    if column.startswith(EXTRA_PREFIX):
        return EXTRA
    if link := LIBRARY_LINK.fullmatch(column):
        return f"link:{link['library'].upper()}"
    if numbered := re.fullmatch(r"othercreator([3-9])(role)?", header_key(column)):
        return f"{'role' if numbered[2] else 'creator'}:{numbered[1]}"
    return BY_KEY.get(header_key(column))


def map_columns(columns: list[str], database_names: list[str]) -> dict[str, str]:
    """A column is known by its name, or else by its database name, or else as in any other table."""
    known = {column: target for column in columns if (target := target_of(column)) is not None}
    for column, database_name in zip(columns, database_names, strict=False):
        target = BY_DATABASE_NAME.get(database_name.lower())
        if database_name == EXTRA_DATABASE_NAME:  # also one that has become a column of ours since it was exported
            known[column] = EXTRA
        elif target and column not in known and target not in known.values() and not mapping.is_reason(column):
            known[column] = target
    for column, target in mapping.guess(columns, "catalog").items():
        taken = target in known.values() and target in CATALOG and not CATALOG[target].several
        taken = taken or (target == "imprint" and "publisher" in known.values())
        known.setdefault(column, EXTRA if taken else target)
    return {column: known[column] for column in columns}

"""The rules for single values, which the reader applies and the writer has to foresee."""

import re

from skoufas_web.formats import values
from skoufas_web.formats.palm import cells
from skoufas_web.formats.records import HeadingKind, Role
from skoufas_web.formats.values.identifiers import standard_number
from skoufas_web.formats.values.keys import header_key

SHORT_TEXTS = (
    "internal_id", "palm_code", "title", "subtitle", "translated_title", "physical_type", "edition", "pages_text",
    "call_number", "programme", "series_number", "volumes", "material", "vla_standard", "vla_benchmark",
)  # fmt: skip
LONG_TEXTS = ("notes", "notes_issue", "notes_content", "description", "toc", "contact")
STANDARD_NUMBERS = ("isbn", "issn", "ean")
FLAGS = ("has_cd", "has_dvd", "offprint")
ROLES: tuple[Role, ...] = ("author", "illustrator", "translator", "curator", "donor")
HEADINGS: tuple[HeadingKind, ...] = (
    "purpose", "genre", "subgenre", "type", "theme", "level", "topic", "collection", "publisher", "place", "series",
    "state", "island",
)  # fmt: skip
HEADING_SEPARATORS: dict[str, re.Pattern[str]] = {
    kind: cells.BAR_OR_SEMICOLON if kind in ("topic", "island") else cells.BAR for kind in HEADINGS
}
ACCESS_LETTERS = {"full": "Y", "limited": "L", "unavailable": "N"}
COPY_CODES = ("barcode", "old_barcode", "entry_number")
COPY_TEXTS = ("call_number", "location", "note", "type", "volume")
COPY_PLACES = ("rack", "shelf", "place")
REFERENCE_PARTS = ("reference", "link", "call_number", "note")
ADDRESS = re.compile(r"[a-z][a-z+.-]+://|(?:javascript|vbscript|data|file|mailto):", re.IGNORECASE)
CODE_SEPARATOR = re.compile(r"[;\n]|,(?!0\Z|[0-9]+E\+)")  # but not the decimal comma of a spreadsheet
NUMBER_IN_TEXT = re.compile(r"(?<![0-9])[0-9][0-9-]{7,15}[0-9Xx](?![0-9])")


def tidy(target: str, text: str) -> str:
    if target in ("internal_id", "series_number", "volumes", "edition"):
        return values.code(text)
    if target == "physical_type":
        return text.lower()
    if target == "palm_code" and text.lower() == "unavailable":
        return ""
    return text


def number_in(target: str, text: str) -> tuple[str, str, bool] | None:
    """The field, digits and validity of the standard number in a cell, which may have lost a zero or gained words."""
    text = values.code(text)
    padded = text.zfill({"isbn": 10, "issn": 8}.get(target, 0)) if len(text) in (7, 9) and text.isdigit() else text
    among_words = NUMBER_IN_TEXT.search(text)
    number = standard_number(padded) or (standard_number(among_words[0]) if among_words else None)
    if number is None or values.has_lost_digits(text):
        return None
    return "ean" if target == "ean" else number.kind, number.number, number.valid


def role_of(role_text: str) -> Role:
    key = header_key(role_text)
    if key.startswith(("translat", "μεταφρ")):
        return "translator"
    return "curator" if key.startswith(("edit", "curat", "επιμελ")) else "other"


def contributor_role(role_text: str) -> Role:
    """Another program names the role in its user's language, and none for an author."""
    key = header_key(role_text)
    stems: dict[Role, tuple[str, ...]] = {
        "author": ("aut", "coaut", "συγγρ", "автор"),
        "illustrator": ("illustr", "ilustr", "εικονογρ"),
        "translator": ("trad", "ubers", "vertal", "перев"),
        "curator": ("herausg", "curator", "redak"),
    }
    return next((role for role, starts in stems.items() if key.startswith(starts)), role_of(key)) if key else "author"


def parents_of(islands: int, states: list[str]) -> list[str]:
    """The state of each island: the only one, or the one in the same place of its list."""
    if len(states) == islands:
        return states
    return [states[0] if len(states) == 1 else ""] * islands

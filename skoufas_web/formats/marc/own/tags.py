"""The tags that our own records use, for both writing and reading."""

from typing import Any

from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.records import (
    HeadingKind,
)

MARK = Field("884", "  ", [("a", "Skoufas")])

# The tag, indicators and subfield code of each text. A text of several lines takes a field for each.
TEXTS = {
    "ean": ("024", "3 ", "a"),
    "palm_code": ("024", "8 ", "a"),
    "translated_title": ("242", "00", "a"),
    "edition": ("250", "  ", "a"),
    "contact": ("270", "  ", "p"),
    "physical_type": ("338", "  ", "a"),
    "volumes": ("362", "1 ", "a"),
    "notes": ("500", "  ", "a"),
    "toc": ("505", "0 ", "a"),
    "access": ("506", "  ", "a"),
    "notes_issue": ("515", "  ", "a"),
    "description": ("520", "  ", "a"),
    "notes_content": ("520", "4 ", "a"),
    "programme": ("536", "  ", "a"),
}
HEADINGS: dict[HeadingKind, tuple[str, str, str]] = {
    "type": ("336", "  ", "a"),
    "level": ("521", "  ", "a"),
    "language": ("546", "  ", "a"),  # one that has no code
    "topic": ("650", " 4", "a"),
    "theme": ("653", " 0", "a"),
    "purpose": ("653", "  ", "a"),
    "subgenre": ("653", " 6", "a"),
    "genre": ("655", " 4", "a"),
    "collection": ("830", " 0", "a"),
}
RELATIONS: dict[Any, str] = {"translated": "765", "support": "770", "omnibus": "773", "same": "775"}
TEXT_AT = {(tag, indicators): (name, code) for name, (tag, indicators, code) in TEXTS.items()}
HEADING_AT = {(tag, indicators): (kind, code) for kind, (tag, indicators, code) in HEADINGS.items()}
_TOLD_BY_INDICATORS = {tag for tag, _ in TEXT_AT | HEADING_AT}


def is_ours(record: Record) -> bool:
    return MARK in record.tagged(MARK.tag)


def knows_indicators(field: Field) -> bool:
    return field.tag not in _TOLD_BY_INDICATORS or field[:2] in TEXT_AT or field[:2] in HEADING_AT

"""The list of details on a record's page."""

from typing import Any, NamedTuple

from flask import url_for

from skoufas_web.blueprints.catalog import wording
from skoufas_web.messages import N_
from skoufas_web.services.catalog.record_page import Description
from skoufas_web.services.common.language import money, say

_CLASSIFICATIONS = ("collection", "genre", "subgenre", "purpose", "type", "theme", "level", "island", "state")


class Link(NamedTuple):
    name: str
    url: str
    note: str


class Fact(NamedTuple):
    label: str
    text: Any
    links: list[Link]


def of(book: Description) -> list[Fact]:
    """Those that have a value. Most have none, so only the others' labels are translated."""
    record, work = book.record, book.work
    said = record.pages_text if record.pages_text.rstrip("Σσp. ") != str(record.pages) else ""
    extras = record.material, record.has_cd and "CD", record.has_dvd and "DVD"
    described = [
        *(_people(book, role) for role in wording.ROLES if role != "donor"),
        (N_("Translated title"), record.translated_title),
        (N_("Work"), work and work.title),
        (N_("Genre of the work"), work and work.genre),
        (
            N_("Original language"),
            work and work.original_language and wording.value("language", work.original_language),
        ),
        *(_headings(book, kind) for kind in ("language", "publisher", "place")),
        (N_("Programme or partner"), record.programme),
        (N_("Year"), record.year),
        (N_("Edition"), record.edition),
        (N_("Pages"), f"{record.pages} ({said})" if record.pages and said else record.pages or said),
        (N_("Volumes"), record.volumes),
        (N_("Physical type"), say(wording.PHYSICAL_TYPES.get(record.physical_type, "")) or record.physical_type),
        (N_("Comes with"), " · ".join(dict.fromkeys(one for one in extras if one))),
        (N_("Offprint"), record.offprint and say(N_("Yes"))),
        _headings(book, "series"),
        (N_("Number in the series"), record.series_number),
        *(_headings(book, kind) for kind in _CLASSIFICATIONS),
        (N_("VLA standard"), record.vla_standard),
        (N_("VLA benchmark"), record.vla_benchmark),
        (N_("Call number"), record.call_number),
        ("ISBN", record.isbn),
        ("ISSN", record.issn),
        ("EAN", record.ean),
        (N_("Price"), money(record.price_cents)),
        (N_("Donor"), _people(book, "donor")[1]),
        (N_("Notes"), record.notes),
        (N_("Notes on this issue"), record.notes_issue),
        (N_("Notes on the content"), record.notes_content),
        (N_("Contact"), record.contact),
        (N_("Access to its files"), say(wording.ACCESS.get(record.access, ""))),
    ]
    codes = [
        (N_("Related codes"), " · ".join(dict.fromkeys(relation.code for relation in book.relations))),
        (N_("PALM code"), record.palm_code),
        (N_("Record ID"), record.internal_id),
    ]
    own = [Fact(name, value, []) for name, value in record.extras.items() if value]
    return [*_translated(described), *own, *_translated(codes)]


def _translated(pairs: list[tuple[str, Any]]) -> list[Fact]:
    return [
        Fact(say(label), "", value) if isinstance(value, list) else Fact(say(label), value, [])
        for label, value in pairs
        if value
    ]


def _people(book: Description, role: str) -> tuple[str, list[Link]]:
    return wording.ROLES[role][0], [
        Link(one.name, url_for("browse.person", person_id=one.person_id, role=role), one.about)
        for one in book.credits.get(role, ())
    ]


def _headings(book: Description, kind: str) -> tuple[str, list[Link]]:
    return wording.HEADINGS[kind][0], [
        Link(wording.value(kind, one.name), url_for("browse.heading", heading_id=one.id), one.where)
        for one in book.headings.get(kind, ())
    ]

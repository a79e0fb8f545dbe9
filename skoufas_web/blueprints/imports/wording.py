"""What the import pages call things."""

from datetime import date
from typing import Any

from flask_babel import ngettext

from skoufas_web.formats.plain import from_plain
from skoufas_web.formats.records import Name
from skoufas_web.formats.skoufas import columns
from skoufas_web.importing import labels, summary
from skoufas_web.messages import N_, Message
from skoufas_web.search.documents import language_label
from skoufas_web.services.common import language
from skoufas_web.services.common.language import say

KINDS = {**summary.THINGS, "catalog": N_("Books"), "library": N_("A whole library")}
ANSWERS = {
    "date_order": {"dmy": N_("Day first"), "mdy": N_("Month first")},
    "header": {"yes": N_("Column names"), "no": N_("No header row")},
    "kind": KINDS,
}
FORMATS = {
    "koha-dump": N_("Koha database"),
    "slims-dump": N_("SLiMS database"),
    "openbiblio-dump": N_("OpenBiblio database"),
    "rules": N_("Table"),
    "skoufas-dbf": N_("Skoufas DBF"),
    "palm": N_("PALM spreadsheet"),
    "table": N_("Table"),
    "koha": N_("Koha patrons"),
    "marc21": N_("MARC 21"),
    "unimarc": N_("UNIMARC"),
    "jsonl": N_("JSON Lines"),
    "corrections": N_("List of corrections"),
}
# Each with the tone of its badge.
STATES = {
    "uploaded": (N_("Waiting for you"), "warning"),
    "running": (N_("Importing"), ""),
    "done": (N_("Imported"), "good"),
    "failed": (N_("Failed"), "error"),
    "interrupted": (N_("Interrupted"), "error"),
    "undone": (N_("Undone"), "quiet"),
}
OUTCOMES = {
    "created": (N_("New"), "good"),
    "updated": (N_("Updated"), ""),
    "unchanged": (N_("Unchanged"), "quiet"),
    "skipped": (N_("Skipped"), "warning"),
}
_COPIES, _CARDS = N_("Copies"), N_("Cards")
# By the names of formats.skoufas.columns.Cells, less their numbers.
_DBF_LABELS = labels.FIELDS | {
    "dewey": labels.FIELDS["call_number"],
    "entry_numbers": labels.FIELDS["copy_entry_number"],
    "note": labels.FIELDS["notes"],
    "keyword": labels.FIELDS["topic"],
}
_DBF_COLUMNS = dict(zip(columns.NAMES, (name.rstrip("_0123456789") for name in columns.Cells._fields), strict=True))


def labelled_cells(raw: dict[str, str]) -> list[tuple[str, str]]:
    """A row's cells. The columns of the Skoufas DBF have only numbers, so what they hold is added."""
    if 2 * len(raw.keys() & _DBF_COLUMNS) <= len(raw):
        return list(raw.items())
    named = {column: say(_DBF_LABELS.get(_DBF_COLUMNS.get(column, ""), "")) for column in raw if column in _DBF_COLUMNS}
    return [(f"{column} {named.get(column, '')}".strip(), cell) for column, cell in raw.items()]


def field_name(report: dict[str, Any], field: str) -> str:
    return labels.field_name(report, field, say)


def target_name(target: str) -> str:
    return say(labels.FIELDS.get(target, target))


def gains(tally: dict[str, dict[str, int]]) -> str:
    """What is new, such as "888 books, 888 copies, no loans"; nothing where nothing is."""
    new = {name: counted["new"] for name, counted in tally.items()}
    if not any(new.values()):
        return ""
    listed = [_counted(name, count) for name, count in new.items() if count or name in ("books", "copies")]
    if "books" in new and not new.get("loans"):
        listed.append(say(Message("no loans")))
    return ", ".join(listed)


def _counted(name: str, count: int) -> str:
    n = language.number(count)
    return {
        "books": ngettext("%(n)s book", "%(n)s books", count, n=n),
        "copies": ngettext("%(n)s copy", "%(n)s copies", count, n=n),
        "patrons": ngettext("%(n)s patron", "%(n)s patrons", count, n=n),
        "loans": ngettext("%(n)s loan", "%(n)s loans", count, n=n),
        "holds": ngettext("%(n)s hold", "%(n)s holds", count, n=n),
        "debts": ngettext("%(n)s debt", "%(n)s debts", count, n=n),
        "rules": ngettext("%(n)s loan rule", "%(n)s loan rules", count, n=n),
        "corrections": ngettext("%(n)s correction", "%(n)s corrections", count, n=n),
    }[name]


def facts(data: dict[str, Any]) -> list[tuple[str, str]]:
    """The main values of a sample, each with its label. `data` is a record as formats.plain gives it."""
    listed: dict[str, list[str]] = {}

    def add(field: str, value: Any, label: str | None = None) -> None:
        if (label := label or labels.FIELDS.get(field)) and value not in (None, "") and not isinstance(value, bool):
            listed.setdefault(label, []).append(_shown(field, value))

    for name in ("title", "subtitle"):
        add(name, data.get(name))
    for credit in data.get("credits", ()):
        add(credit["role"], from_plain(Name, credit["name"]))
    for heading in data.get("headings", ()):
        add(heading["kind"], heading["name"])
    for name, value in data.items():
        if name not in ("title", "subtitle") and not isinstance(value, list | dict):
            add(name, value)
    add("copies", len(data.get("copies", ())) or None, _COPIES)
    for copy in data.get("copies", ())[:10]:
        for name in ("entry_number", "barcode", "old_barcode", "location", "type", "volume", "cost_cents"):
            add(f"copy_{name}", copy.get(name))
    for card in data.get("cards", ()):
        add("card", card["barcode"] or card["old_barcode"], _CARDS)
        add("expires_on", card["expires_on"])
    return [(label, " · ".join(values)) for label, values in listed.items()]


def _shown(field: str, value: Any) -> str:
    if field.endswith("_cents"):
        return language.money(value)
    if field.endswith("_on") or field == "birthdate":
        return language.day(date.fromisoformat(value))
    return language_label(value, language.current()) if field == "language" else str(value)[:300]

"""What the import pages call things."""

from typing import Any

from skoufas_web.formats.columns.mapping import TARGETS
from skoufas_web.formats.plain import from_plain
from skoufas_web.formats.records import Name
from skoufas_web.messages import N_

KINDS = {"catalog": N_("Books"), "patrons": N_("Patrons"), "loans": N_("Loans"), "corrections": N_("Corrections")}
FORMATS = {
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
_LABELS = {
    **TARGETS["loans"],
    **TARGETS["patrons"],
    **TARGETS["catalog"],
    "other": N_("Other creator"),
    "palm_code": N_("PALM code"),
    "translated_title": N_("Translated title"),
    "warning": N_("Warning at the desk"),
    "field": N_("Field"),
    "as_typed": N_("As typed"),
    "corrected": N_("Corrected"),
}
_COPIES, _CARDS = N_("Copies"), N_("Cards")


def facts(data: dict[str, Any]) -> list[tuple[str, str]]:
    """The main values of a sample, each with its label. `data` is a record as formats.plain gives it."""
    listed: dict[str, list[str]] = {}

    def add(label: str | None, value: object) -> None:
        if label and value and value is not True:
            listed.setdefault(label, []).append(str(value)[:300])

    for name in ("title", "subtitle"):
        add(_LABELS[name], data.get(name))
    for credit in data.get("credits", ()):
        add(_LABELS.get(credit["role"]), from_plain(Name, credit["name"]))
    for heading in data.get("headings", ()):
        add(_LABELS.get(heading["kind"]), heading["name"])
    for name, value in data.items():
        if name not in ("title", "subtitle") and not isinstance(value, list | dict):
            add(_LABELS.get(name), value)
    add(_COPIES, len(data.get("copies", ())))
    for copy in data.get("copies", ()):
        add(_LABELS["copy_entry_number"], copy["entry_number"])
        add(_LABELS["copy_barcode"], copy["barcode"])
    for card in data.get("cards", ()):
        add(_CARDS, card["barcode"] or card["old_barcode"])
        add(_LABELS["expires_on"], card["expires_on"])
    return [(label, " · ".join(values)) for label, values in listed.items()]

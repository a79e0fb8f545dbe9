"""The names of fields as a person reads them."""

from collections.abc import Callable
from typing import Any

from skoufas_web.formats.columns.mapping import TARGETS
from skoufas_web.messages import N_

FIELDS = {
    **TARGETS["loans"],
    **TARGETS["patrons"],
    **TARGETS["catalog"],
    "other": N_("Other creator"),
    "palm_code": N_("PALM code"),
    "physical_type": N_("Physical type"),
    "translated_title": N_("Translated title"),
    "warning": N_("Warning at the desk"),
    "field": N_("Field"),
    "as_typed": N_("As typed"),
    "corrected": N_("Corrected"),
    "placed_on": N_("Placed on"),
    "amount_cents": N_("Amount"),
    "patron_group": N_("Patron group"),
    "loan_days": N_("Loan days"),
    "renewals": N_("Renewals"),
    "loans_per_patron": N_("Loans per patron"),
    "fine_per_day_cents": N_("Fine per day"),
}


def field_name(report: dict[str, Any], field: str, say: Callable[[str], str]) -> str:
    """A finding's field as the file calls it, or else as our pages do."""
    for target in (field, f"copy_{field}"):
        if column := report.get("fields", {}).get(target):
            return str(column)
    label = field and (FIELDS.get(field) or FIELDS.get(f"copy_{field}"))
    return say(label) if label else field

"""The audit log's details in words. The log stores names and codes, so that it can be read in either language."""

from typing import Any

from flask_babel import gettext as _

from skoufas_web.blueprints.admin import settings_forms
from skoufas_web.blueprints.admin.public_pages import PublicPagesForm
from skoufas_web.blueprints.admin.settings import SECTIONS
from skoufas_web.blueprints.admin.sharing import SharingForm
from skoufas_web.blueprints.catalog.editing import forms as catalog_forms
from skoufas_web.blueprints.holdings.copies import CopyForm
from skoufas_web.blueprints.logins.users import LEVELS
from skoufas_web.blueprints.patrons.forms import DetailsForm
from skoufas_web.blueprints.review import FINDING_FIELDS
from skoufas_web.formats import findings
from skoufas_web.messages import N_
from skoufas_web.models.library import AuditEntry
from skoufas_web.services.circulation.refusals import OVERRIDES
from skoufas_web.services.common import language
from skoufas_web.services.holdings.bulk import plan as bulk_plan

# The fields of what was edited, by its table, are called what its form calls them.
FIELDS = {
    "records": catalog_forms.RecordForm.labels(),
    "people": catalog_forms.PersonForm.labels(),
    "headings": catalog_forms.PublisherForm.labels() | {"parent": N_("Place")},
    "works": catalog_forms.WorkForm.labels(),
    "writings": catalog_forms.WritingForm.labels(),
    "bulk_changes": bulk_plan.ACTIONS,
    "copies": CopyForm.labels(),
    "patrons": DetailsForm.labels() | {"extras": N_("Extra fields")},
}
_SETTINGS = [*(form for _title, form in SECTIONS.values()), PublicPagesForm, SharingForm]
NAMES = {name: label for form in _SETTINGS for name, label in form.labels().items()} | {
    "active": N_("May sign in"),
    "as_typed": N_("As typed"),
    "barcode": N_("Barcode"),
    "cents": N_("Amount"),
    "charge_fines": N_("Charge their fines up to today"),
    "code": N_("Code"),
    "corrected": N_("Corrected"),
    "count": N_("How many"),
    "disputed": N_("Disputed number"),
    "entry_number": N_("Entry number"),
    "field": N_("Field"),
    "fields": N_("Fields"),
    "file": N_("File"),
    "how": N_("How"),
    "kept": N_("Kept"),
    "kind": N_("Kind"),
    "level": N_("Level"),
    "loans": N_("Loans"),
    "mark_missing": N_("Mark missing copies as lost"),
    "merged": N_("Merged"),
    "method": N_("How"),
    "name": N_("Name"),
    "names": N_("Names"),
    "old_labels": N_("Old labels"),
    "outcome": N_("Outcome"),
    "patrons": N_("Patrons"),
    "place_misplaced": N_("Give places to misplaced copies"),
    "records": N_("Records"),
    "replaced": N_("Replaced"),
    "rules": N_("Rules"),
    "state": N_("Status"),
    "status": N_("Status"),
    "take_back": N_("Take back copies that are wrongly on loan"),
    "title": N_("Title"),
}
# The details whose values are codes.
CODES: dict[str, dict[Any, Any]] = {
    "card_expiry_from": settings_forms.CARD_EXPIRIES,
    "field": FINDING_FIELDS,
    "how": {"letter": N_("By letter"), "phone": N_("By phone")},
    "kind": findings.KINDS
    | {"copy": N_("Copies"), "card": N_("Cards"), "barcode": N_("Barcode labels"), "spine": N_("Spine labels")},
    "level": LEVELS,
    "method": {"cash": N_("Paid in cash"), "card": N_("Paid by card")},
    "outcome": {"lent": N_("Lent"), "returned": N_("Returned"), "held": N_("Set aside for a hold")},
    "rules": OVERRIDES,
    "smtp_security": settings_forms.ENCRYPTIONS,
    "state": {"open": N_("Not decided"), "fixed": N_("Fixed"), "dismissed": N_("Dismissed")},
}


def in_words(entry: AuditEntry) -> list[tuple[str, str]]:
    """Each detail's label and value. A name or a code that has no words is shown as it is stored."""
    codes = CODES | {"fields": FIELDS.get(entry.subject, {})}
    return [
        (_label(NAMES, name), ", ".join(_value(name, one, codes.get(name, {})) for one in _listed(value)))
        for name, value in entry.details.items()
    ]


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _label(labels: dict[Any, Any], code: str) -> str:
    return language.say(str(labels[code])) if code in labels else code


def _value(name: str, value: Any, codes: dict[Any, Any]) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if name.endswith("cents"):
        return language.money(value)
    if name == "closed_weekdays":
        return language.weekdays()[value]
    return _label(codes, str(value))

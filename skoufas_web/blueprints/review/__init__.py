"""The review queue: what imports found, likely duplicates, and the decisions made about them."""

from typing import Any

from flask import Blueprint

from skoufas_web.formats.findings import KINDS
from skoufas_web.messages import N_
from skoufas_web.services.review.likeness.words import REASONS
from skoufas_web.services.review.subjects import SUBJECTS

bp = Blueprint("review", __name__, url_prefix="/review")

FIELDS = {
    "author": N_("Author"),
    "translator": N_("Translator"),
    "curator": N_("Curator"),
    "donor": N_("Donor"),
    "publisher": N_("Publisher"),
    "place": N_("Place of publication"),
    "topic": N_("Topic"),
    "dewey": N_("Dewey number"),
    "entry_number": N_("Entry number"),
}
# For a finding, which may be about a field that takes no corrections.
FINDING_FIELDS = FIELDS | {"title": N_("Title"), "isbn": N_("ISBN"), "year": N_("Year")}


@bp.context_processor
def _labels() -> dict[str, Any]:
    return {"KINDS": KINDS, "FIELDS": FINDING_FIELDS, "SUBJECTS": SUBJECTS, "REASONS": REASONS}

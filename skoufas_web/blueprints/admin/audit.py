"""Who changed what, and when."""

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import lazy_gettext as _l

from skoufas_web.blueprints.admin.audit_details import in_words
from skoufas_web.blueprints.shared.access import admin
from skoufas_web.blueprints.shared.responses import int_arg, paginate
from skoufas_web.models.library import AuditEntry
from skoufas_web.services.common import audit
from skoufas_web.services.logins import users

bp = Blueprint("audit", __name__)

# table: what its rows are called, and the page and argument that show one
PAGES = {
    "records": (_l("Record"), "catalog.record", "record_id"),
    "copies": (_l("Copy"), "copies.show", "copy_id"),
    "patrons": (_l("Patron"), "patrons.show", "patron_id"),
    "people": (_l("Person"), "browse.person", "person_id"),
    "headings": (_l("Heading"), "browse.heading", "heading_id"),
    "imports": (_l("Import"), "imports.show", "import_id"),
    "users": (_l("Login"), "users.edit", "user_id"),
}


def _link(entry: AuditEntry) -> tuple[str, str] | None:
    if entry.subject not in PAGES:
        return None
    label, endpoint, argument = PAGES[entry.subject]
    return url_for(endpoint, **{argument: entry.subject_id}), f"{label} {entry.subject_id}"  # type: ignore[arg-type]


@bp.get("/audit")
@admin
def index() -> ResponseReturnValue:
    page = paginate(audit.entries(int_arg("user"), request.args.get("action", "")))
    return render_template(
        "admin/audit.html", page=page, link=_link, in_words=in_words, actions=audit.actions(), staff=users.staff()
    )

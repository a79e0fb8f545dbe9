"""Ways into the catalog without a search: people, headings, the Dewey classes and new arrivals."""

import re
from typing import Any

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue
from flask_login import current_user

from skoufas_web.blueprints.catalog.wording import HEADINGS, ROLES
from skoufas_web.blueprints.shared.access import public
from skoufas_web.blueprints.shared.responses import choice_arg, int_arg
from skoufas_web.models.catalog import Heading, Person
from skoufas_web.models.database import db
from skoufas_web.search.query import Query, search
from skoufas_web.services.catalog import browsing
from skoufas_web.services.common import language
from skoufas_web.services.common.paging import Page

bp = Blueprint("browse", __name__, url_prefix="/browse")

NEW_ARRIVALS = 6
SORTS = ("title", "author", "year", "call_number")


@bp.get("")
@public
def index() -> ResponseReturnValue:
    roles, kinds = browsing.name_counts()
    newest = browsing.entries(browsing.newest(NEW_ARRIVALS), current_user.is_authenticated)
    return render_template(
        "browse/index.html", roles=roles, kinds=kinds, newest=newest, classes=browsing.subclasses("")
    )


@bp.get("/names/<kind>")
@public
def names(kind: str) -> ResponseReturnValue:
    """The people in one role, or the headings of one kind, from A to Z."""
    if kind not in ROLES and kind not in HEADINGS:
        abort(404)
    start = request.args.get("start", "").strip()[:100]
    listing = browsing.people if kind in ROLES else browsing.headings
    page, letters = listing(kind, start, int_arg("page") or 1, language.current())
    title = (ROLES | HEADINGS)[kind][1]
    return render_template("browse/names.html", kind=kind, title=title, page=page, letters=letters, start=start)


@bp.get("/people/<int:person_id>")
@public
def person(person_id: int) -> ResponseReturnValue:
    shown = db.get_or_404(Person, person_id)
    counts = browsing.roles_of(person_id)
    roles = {role: counts[role] for role in ROLES if role in counts}
    role = choice_arg("role", roles, next(iter(roles), "author"))
    page = browsing.records_of_person(person_id, role, _sort(), int_arg("page") or 1, language.current())
    return _records("browse/person.html", page, person=shown, roles=roles, role=role)


@bp.get("/headings/<int:heading_id>")
@public
def heading(heading_id: int) -> ResponseReturnValue:
    shown = db.get_or_404(Heading, heading_id)
    sorts = ("series", *SORTS) if shown.kind == "series" else SORTS
    sort = choice_arg("sort", sorts, sorts[0])
    page = browsing.records_of_heading(heading_id, sort, int_arg("page") or 1, language.current())
    return _records("browse/heading.html", page, heading=shown, sort=sort, sorts=sorts)


@bp.get("/classes/<digits>")
@public
def dewey_class(digits: str) -> ResponseReturnValue:
    if not re.fullmatch("[0-9]{1,12}", digits):
        abort(404)
    sort = _sort("call_number")
    found = search(Query(dewey=digits, sort=sort, page=int_arg("page") or 1), language.current())
    page = Page(found.ids, found.total, found.page, found.pages)
    return _records("browse/class.html", page, digits=digits, classes=browsing.subclasses(digits), sort=sort)


def _sort(default: str = "title") -> str:
    return choice_arg("sort", SORTS, default)


def _records(template: str, page: Page, **context: Any) -> str:
    entries = browsing.entries(page.items, current_user.is_authenticated)
    return render_template(template, page=page, entries=entries, **{"sort": _sort(), "sorts": SORTS, **context})

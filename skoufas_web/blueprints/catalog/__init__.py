"""The search page and the record page, which are open to all."""

from collections import defaultdict
from urllib.parse import parse_qs, urlencode, urlsplit

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from flask_login import current_user

from skoufas_web import limits
from skoufas_web.blueprints.catalog import wording
from skoufas_web.blueprints.catalog.narrowing import Narrowing
from skoufas_web.blueprints.shared.access import public
from skoufas_web.blueprints.shared.responses import is_fragment
from skoufas_web.messages import Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.models.works import Work
from skoufas_web.search import dewey
from skoufas_web.search.query import Query
from skoufas_web.search.query import search as find
from skoufas_web.services.catalog import browsing, record_page
from skoufas_web.services.circulation import availability
from skoufas_web.services.common import language

bp = Blueprint("catalog", __name__, url_prefix="/catalog")
bp.record_once(lambda state: state.app.jinja_env.globals.update(catalog_wording=wording, dewey=dewey))


@bp.get("")
@public
def search() -> ResponseReturnValue:
    try:
        query = Query.from_args(request.args)
    except Refusal as refusal:
        if is_fragment():
            raise
        typed = Query(request.args.get("q", "")[: limits.QUERY_CHARACTERS])
        return render_template("catalog/search.html", query=typed, refusal=refusal), 422
    query.withdrawn = current_user.is_staff
    results = find(query, language.current())
    context = {
        "query": query,
        "results": results,
        "entries": browsing.entries(results.ids, current_user.is_authenticated),
        "narrowing": Narrowing(query, results),
    }
    if is_fragment():
        return render_template("catalog/_answer.html", **context), _history_header(query)
    return render_template("catalog/search.html", **context)


def _history_header(query: Query) -> dict[str, str]:
    """A new search is a step in the browser's history. Typing on, or taking letters back, stays in the same step."""
    shown = urlsplit("?" + request.headers.get("HX-Current-URL", "").partition("?")[2])
    before = parse_qs(shown.query).get("q", [""])[0]
    same_step = before and query.text and (query.text.startswith(before) or before.startswith(query.text))
    url = f"{request.script_root}{request.path}?{urlencode(query.to_args())}".rstrip("?")
    return {"HX-Replace-Url" if same_step else "HX-Push-Url": url}


@bp.get("/<int:record_id>")
@public
def record(record_id: int) -> ResponseReturnValue:
    shown = db.get_or_404(Record, record_id)
    credits, headings = defaultdict(list), defaultdict(list)
    for credit in shown.credits:
        credits[credit.role].append(credit)
    for link in shown.headings:
        headings[link.heading.kind].append(link.heading)
    relations = record_page.relations(shown)
    related, neighbours = record_page.related(shown, relations), record_page.neighbours(shown)
    listed = [shown.id, *neighbours, *(other for ids in related.values() for other in ids)]
    return render_template(
        "catalog/record.html",
        record=shown,
        credits=credits,
        headings=headings,
        work=shown.work_id and db.session.get(Work, shown.work_id),
        contents=record_page.contents(shown),
        references=record_page.references(shown),
        relations=relations,
        copies=[
            one for one in availability.of_copies(shown.id) if current_user.is_staff or one.copy.status != "DISCARD"
        ],
        holds=record_page.holds_waiting(shown),
        related=related,
        neighbours=neighbours,
        entries={entry.id: entry for entry in browsing.entries(listed, current_user.is_authenticated)},
        source=current_user.is_staff and record_page.source(shown),
    )

"""The search page and the record page, which are open to all."""

from typing import Any
from urllib.parse import parse_qs, urlencode, urlsplit

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user
from sqlalchemy import Row

from skoufas_web import limits
from skoufas_web.blueprints.catalog import citing, facts, wording
from skoufas_web.blueprints.catalog.narrowing import Narrowing
from skoufas_web.blueprints.shared.access import public
from skoufas_web.blueprints.shared.responses import is_fragment
from skoufas_web.messages import Refusal
from skoufas_web.search import dewey
from skoufas_web.search.query import Query
from skoufas_web.search.query import search as find
from skoufas_web.services.catalog import browsing, record_page, related
from skoufas_web.services.catalog.files import thumbnails
from skoufas_web.services.circulation import availability
from skoufas_web.services.common import language
from skoufas_web.services.library import reading_lists

bp = Blueprint("catalog", __name__, url_prefix="/catalog")
bp.record_once(lambda state: state.app.jinja_env.globals.update(catalog_wording=wording, dewey=dewey))

FRONT_LISTS = 6


@bp.app_template_global()
def hue(record: browsing.Entry | related.Spine | Row[Any]) -> str:
    """A digit for the colour of its binding: that of its Dewey class, or any when it has none."""
    return record.dewey[:1] or str(record.id * 3 % 10)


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
        "lists": [] if query.to_args() or query.page > 1 else reading_lists.summaries(for_staff=False)[:FRONT_LISTS],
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
    book = record_page.describe(record_id) or abort(404)
    shown, signed_in, is_staff = book.record, current_user.is_authenticated, current_user.is_staff
    copies = availability.of_copies(record_id)
    held = [one for one in copies if one.copy.status != "DISCARD"]
    cover_id = thumbnails([record_id], signed_in).get(record_id) if book.has_files else None
    url = url_for(".record", record_id=record_id, _external=True)
    image = url_for("files.serve", file_id=cover_id, _external=True) if cover_id else None
    ties = related.by_kind(shown, book.relations)
    entries = browsing.entries([other for ids in ties.values() for other in ids], signed_in)
    return render_template(
        "catalog/record.html",
        book=book,
        record=shown,
        cover_id=cover_id,
        facts=facts.of(book),
        copies=copies if is_staff else held,
        related={kind: [entry for entry in entries if entry.id in ids] for kind, ids in ties.items()},
        neighbours=related.neighbours(shown),
        lists=reading_lists.summaries(is_staff, record_id) if is_staff or book.is_listed else [],
        source=is_staff and record_page.source(shown),
        url=url,
        image=image,
        schema_org=citing.schema_org(book, held, url, image),
        coins=citing.coins(book),
    )

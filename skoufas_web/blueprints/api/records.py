"""The catalog."""

from collections.abc import Sequence
from typing import Any

from flask import abort

from skoufas_web.blueprints.api import bp, schemas
from skoufas_web.blueprints.api.callers import needs
from skoufas_web.blueprints.shared.access import public
from skoufas_web.formats.records import HeadingKind
from skoufas_web.search.query import Query, search
from skoufas_web.services.catalog import record_page
from skoufas_web.services.catalog.editing import classing
from skoufas_web.services.circulation import availability
from skoufas_web.services.common import language
from skoufas_web.services.sharing.public import books, on_the_shelf

_AS_THEY_ARE = ("title", "subtitle", "year", "isbn", "call_number", "description")
_HEADINGS: dict[str, HeadingKind] = {"publishers": "publisher", "languages": "language", "topics": "topic"}


@bp.route("/records")
@public
@bp.arguments(schemas.RecordsQuery, location="query", as_kwargs=True)
@bp.response(200, schemas.Records)
def records(q: str, available: bool, sort: str, page: int) -> dict[str, Any]:
    """Search the catalog"""
    query = Query.from_args({"q": q, "available": str(int(available)), "sort": sort, "page": str(page)})
    found = search(query, language.current())
    listed = _described(found.ids) if page <= found.pages else []
    return {"total": found.total, "page": page, "pages": found.pages, "corrected": found.corrected, "records": listed}


@bp.route("/records/<int:record_id>")
@public
@bp.response(200, schemas.RecordWithCopies)
def record(record_id: int) -> dict[str, Any]:
    """A record, and where its copies are"""
    (described,) = _described([record_id]) or abort(404)
    copies = [one for one in availability.of_copies(record_id) if one.copy.status != "DISCARD"]
    return described | {
        "copies": [one if one.copy.status == "OUT" else one._replace(due_on=None) for one in copies],
        "holds_waiting": (record_page.describe(record_id) or abort(404)).holds,
    }


@bp.route("/class-suggestions")
@needs(None)
@bp.arguments(schemas.BookQuery, location="query", as_kwargs=True)
@bp.response(200, schemas.Suggestions)
def class_suggestions(title: str, author: list[str], publisher: str, topic: list[str]) -> dict[str, Any]:
    """Call numbers for a new book, the best first, learnt from this catalog"""
    suggested = classing.suggest(title, author, publisher, topic).call_numbers
    return {"suggestions": [{"call_number": one} for one in suggested]}


def _described(ids: Sequence[int]) -> list[dict[str, Any]]:
    available = on_the_shelf(ids)
    return [
        {"id": id_, "authors": book.names("author"), "available": id_ in available}
        | {name: getattr(book, name) for name in _AS_THEY_ARE}
        | {name: book.named(kind) for name, kind in _HEADINGS.items()}
        for id_, book in books(ids).items()
    ]

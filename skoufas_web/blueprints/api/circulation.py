"""Patrons, loans and holds."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flask import request
from sqlalchemy import Select, select
from sqlalchemy.orm import joinedload

from skoufas_web.blueprints.api import bp, callers, schemas
from skoufas_web.blueprints.api.callers import needs
from skoufas_web.blueprints.shared.access import View
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import language
from skoufas_web.services.patrons import finding
from skoufas_web.services.sharing import writes

PER_PAGE = 100
KEY = {
    "in": "header",
    "name": "Idempotency-Key",
    "schema": {"type": "string"},
    "description": "Any new text, such as a UUID. A request that is sent again with it is applied only once.",
}


@bp.route("/patrons")
@needs("read")
@bp.arguments(schemas.PatronsQuery, location="query", as_kwargs=True)
@bp.response(200, schemas.Patrons)
def patrons(q: str, page: int) -> dict[str, Any]:
    """Everyone in alphabetical order, or the hundred who best fit q"""
    if not q.strip():
        return _page("patrons", finding.listing(None, language.current()), page)
    found = finding.search(q, PER_PAGE)
    return {"total": len(found), "page": page, "pages": 1, "patrons": found if page == 1 else []}


@bp.route("/patrons/<int:patron_id>")
@needs("read")
@bp.response(200, schemas.Patron)
def patron(patron_id: int) -> Patron:
    """A patron"""
    return db.get_or_404(Patron, patron_id)


@bp.route("/loans")
@needs("read")
@bp.arguments(schemas.OfPatronQuery, location="query", as_kwargs=True)
@bp.response(200, schemas.Loans)
def loans(page: int, **whose: int) -> dict[str, Any]:
    """The loans that have not ended"""
    query = select(Loan).filter_by(returned_on=None, **whose).options(joinedload(Loan.copy).joinedload(Copy.record))
    return _page("loans", query.order_by(Loan.id), page)


@bp.route("/holds")
@needs("read")
@bp.arguments(schemas.OfPatronQuery, location="query", as_kwargs=True)
@bp.response(200, schemas.Holds)
def holds(page: int, **whose: int) -> dict[str, Any]:
    """The holds that wait or are ready, the earliest first"""
    query = select(Hold).filter_by(ended_at=None, **whose).options(joinedload(Hold.record))
    return _page("holds", query.order_by(Hold.placed_at, Hold.id), page)


def _page(name: str, query: Select[Any], page: int) -> dict[str, Any]:
    found = db.paginate(query, page=page, per_page=PER_PAGE, error_out=False)
    return {"total": found.total, "page": page, "pages": max(found.pages, 1), name: found.items}


def _writes(path: str, scope: str) -> Callable[[View], View]:
    refusal = bp.alt_response(409, schema=schemas.Error, description="The library's rules refuse it. Nothing changed.")
    route, answer = bp.route(path, methods=["POST"]), bp.response(200, schemas.Done)
    return lambda view: route(needs(scope)(bp.doc(parameters=[KEY])(refusal(answer(view)))))


def _once(write: Callable[..., writes.Done], *arguments: Any, **given: Any) -> dict[str, Any]:
    key, asked = request.headers.get(str(KEY["name"]), ""), f"{request.path} {sorted(given.items())}"
    return writes.once(callers.name(), key, asked, partial(write, *arguments, **given))._asdict()


@_writes("/loans", "lend")
@bp.arguments(schemas.LoanRequest)
def lend(given: dict[str, Any]) -> dict[str, Any]:
    """Lend a copy"""
    return _once(writes.lend, **given)


@_writes("/returns", "lend")
@bp.arguments(schemas.CopyRequest)
def take_back(given: dict[str, Any]) -> dict[str, Any]:
    """Take a copy back

    The loan is null if the copy was not out. If there is a hold, the copy must be set aside for it.
    """
    return _once(writes.take_back, **given)


@_writes("/renewals", "lend")
@bp.arguments(schemas.CopyRequest)
def renew(given: dict[str, Any]) -> dict[str, Any]:
    """Renew a copy's loan"""
    return _once(writes.renew, **given)


@_writes("/holds", "hold")
@bp.arguments(schemas.HoldRequest)
def place_hold(given: dict[str, Any]) -> dict[str, Any]:
    """Place a hold on any copy of a record"""
    return _once(writes.place_hold, **given)


@_writes("/holds/<int:hold_id>/cancel", "hold")
def cancel_hold(hold_id: int) -> dict[str, Any]:
    """Cancel a hold"""
    return _once(writes.cancel_hold, db.get_or_404(Hold, hold_id))

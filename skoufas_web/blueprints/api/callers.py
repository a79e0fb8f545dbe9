"""Who may call a route that is not for everyone: staff by their session, and a program by its token."""

from collections.abc import Callable
from functools import partial

from flask import abort, g, request
from flask_login import current_user

from skoufas_web.blueprints.api import bp
from skoufas_web.blueprints.shared.access import View, or_program, staff
from skoufas_web.services.common import audit
from skoufas_web.services.sharing import tokens


def needs(scope: str | None) -> Callable[[View], View]:
    """With no scope, any token will do."""
    described = bp.doc(security=[{"token": [scope] if scope else []}])
    return lambda view: staff(or_program(partial(_has_token, scope))(described(view)))


def _has_token(scope: str | None) -> bool:
    """False leaves the request to its session."""
    given = request.authorization
    if not given or given.type != "bearer":
        return False if current_user.is_authenticated else abort(401)
    if not (token := tokens.find(given.token or "")):
        abort(401)
    if scope and scope not in token.scopes.split():
        abort(403)
    g.api_caller, g.api_scopes = f"token {token.id}", token.scopes.split()
    audit.act_as(token.user_id)
    return True


def name() -> str:
    return g.get("api_caller") or f"user {current_user.id}"


def may_read() -> bool:
    return "read" in g.get("api_scopes", tokens.SCOPES)

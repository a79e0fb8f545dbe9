"""The front door, the choice of language, and the health check."""

from flask import Blueprint, abort, redirect, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user

from skoufas_web.blueprints.shared.access import public
from skoufas_web.blueprints.shared.responses import back
from skoufas_web.models.database import db
from skoufas_web.services.common.language import LANGUAGES

bp = Blueprint("site", __name__)


@bp.get("/")
@public
def home() -> ResponseReturnValue:
    if current_user.is_staff:
        return redirect(url_for("reports.today"))
    return redirect(url_for("account.index" if current_user.is_authenticated else "catalog.search"))


@bp.get("/language/<code>")
@public
def choose_language(code: str) -> ResponseReturnValue:
    if code not in LANGUAGES:
        abort(404)
    response = back()
    response.set_cookie("language", code, max_age=365 * 24 * 3600, httponly=True, samesite="Lax")
    return response


@bp.get("/healthz")
@public
def healthz() -> ResponseReturnValue:
    with db.engine.connect() as connection:
        connection.exec_driver_sql("SELECT 1")
    return "ok\n", {"Content-Type": "text/plain"}

"""Restoring a backup in the browser: as an admin, or with the code of a new or a damaged library.

With a code, nothing on the way may need the database.
"""

import time
from contextlib import suppress

from flask import Blueprint, flash, redirect, render_template, request, session, url_for
from flask.blueprints import BlueprintSetupState
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy.exc import DBAPIError

from skoufas_web.blueprints.operations.backups import OCCASIONS
from skoufas_web.blueprints.shared.access import admin, public
from skoufas_web.blueprints.shared.errors import unavailable, without_database
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.database import cause
from skoufas_web.services.common import language
from skoufas_web.services.logins import one_time_codes
from skoufas_web.services.operations import places, rescue, restoring, staging

bp = Blueprint("restore", __name__)


@bp.record_once
def _go_first(state: BlueprintSetupState) -> None:
    state.app.before_request_funcs.setdefault(None, []).insert(0, _keep_off_the_database)


def _keep_off_the_database() -> ResponseReturnValue | None:
    if request.endpoint == "restore.with_code" and rescue.is_offered():
        without_database()
        session.pop("_user_id", None)
    elif rescue.stopped() and request.endpoint not in ("static", "guide.chapter"):
        return unavailable(N_("The library is closed: its database is damaged or empty. Nothing was saved."))
    return None


@bp.route("/restore", methods=["GET", "POST"])
@admin
def index() -> ResponseReturnValue:
    return _steps("")


@bp.route("/rescue", methods=["GET", "POST"])
@public
def with_code() -> ResponseReturnValue:
    code = request.args.get("code", "")
    if not (rescue.opens(code) or _opens_setup(code)):
        return render_template("backups/code.html", is_offered=rescue.is_offered(), is_wrong=bool(code))
    session.update(staff=True, seen=int(time.time()))  # for guards.largest_body
    return _steps(code)


def _opens_setup(code: str) -> bool:
    with suppress(DBAPIError):
        return not rescue.stopped() and one_time_codes.opens_setup(code)
    return False


def _steps(code: str) -> ResponseReturnValue:
    """Choose a backup, see what it holds, and restore it."""
    typed, problem = request.values.get("folder", "").strip(), None
    page = {"code": code, "reason": rescue.stopped()}
    try:
        if token := request.form.get("staged"):
            return _restore(token)
        if request.method == "POST":
            return render_template("backups/preview.html", staged=_stage(typed), **page)
    except Refusal as refusal:
        problem = refusal.message
    except OSError as error:
        problem = Message("A file or folder cannot be used. %(cause)s", cause=cause(error))
    if rescue.is_offered():
        without_database()
    offered = staging.on_offer(typed)
    if typed and not problem and not any(one.path.is_relative_to(places.typed_path(typed)) for one in offered):
        problem = Message("There is no backup in %(folder)s.", folder=typed)
    return render_template(
        "backups/choose.html", offered=offered, typed=typed, problem=problem, occasions=OCCASIONS, **page
    )


def _stage(typed: str) -> staging.Staged:
    secret = request.form.get("secret", "")
    if files := [(file.filename, file.stream) for file in request.files.getlist("files") if file.filename]:
        return staging.stage_uploads(files, secret)
    for one in staging.on_offer(typed):
        if str(one.path) == request.form.get("path"):
            return staging.stage(one.path, secret)
    raise Refusal("Choose a backup first.")


def _restore(token: str) -> ResponseReturnValue:
    with staging.taken(token) as path:
        done = restoring.restore(path, replace=True, salvage="salvage" in request.form)
    rescue.end()
    session.clear()
    flash(_("The library is restored as it was on %(moment)s.", moment=language.moment(done.made_at)))
    if code := one_time_codes.for_setup():  # the backup has no admin
        return redirect(url_for("setup.index", code=code))
    return redirect(url_for("sign_in.login"))

"""Backups, and how the daily job is doing."""

import tempfile
from contextlib import ExitStack

from flask import Blueprint, abort, render_template, send_file
from flask.typing import ResponseReturnValue
from flask_babel import lazy_gettext as _l

from skoufas_web.blueprints.shared.access import admin
from skoufas_web.messages import N_
from skoufas_web.models.database import Lock, transaction
from skoufas_web.services.common import audit, clock
from skoufas_web.services.operations import daily
from skoufas_web.services.operations.backups import making

bp = Blueprint("backups", __name__, url_prefix="/backups")

OCCASIONS = {"daily": _l("Daily"), "before-upgrade": _l("Before an upgrade"), "before-restore": _l("Before a restore")}


@bp.get("")
@admin
def index() -> ResponseReturnValue:
    return render_template(
        "backups/index.html",
        kept=making.kept(),
        folder=making.folder(),
        runs=daily.history(),
        occasions=OCCASIONS,
        steps=daily.LABELS,
    )


@bp.post("")
@admin
def make() -> ResponseReturnValue:
    """The file is whole before any of it is sent, so a failure is a message and never half a backup."""
    with ExitStack() as unless_sent:
        stream = unless_sent.enter_context(tempfile.TemporaryFile(dir=making.folder()))
        making.write(stream)
        _log(name := f"skoufas-{clock.today()}.zip")
        size = stream.tell()
        stream.seek(0)
        response = send_file(stream, "application/zip", as_attachment=True, download_name=name)
        unless_sent.pop_all()
    response.content_length = size
    response.headers["Cache-Control"] = "no-store"
    return response


@bp.post("/<name>")
@admin
def download(name: str) -> ResponseReturnValue:
    if not (path := next((one.path for one in making.kept() if one.path.name == name), None)):
        abort(404)
    _log(name)
    response = send_file(path, "application/zip", as_attachment=True)
    response.headers["Cache-Control"] = "no-store"
    return response


@transaction(Lock.SIGN_IN)
def _log(name: str) -> None:
    audit.log(N_("Downloaded a backup"), file=name)

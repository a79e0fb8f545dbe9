"""Backups, the further places that get them, and the date."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import date
from typing import IO

import wtforms
from flask import Blueprint, Response, abort, current_app, flash, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from sqlalchemy.exc import DBAPIError
from wtforms.validators import EqualTo, Length

from skoufas_web.blueprints.shared.access import admin, staff
from skoufas_web.blueprints.shared.forms import Form, text_field
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.database import Lock, cause, db, transaction
from skoufas_web.models.library import BackupPlace
from skoufas_web.services.common import audit, clock
from skoufas_web.services.operations import daily, health, keeping, places, scratch
from skoufas_web.services.operations.backups import archive, making

bp = Blueprint("backups", __name__, url_prefix="/backups")

OCCASIONS = {
    "daily": _l("Daily"),
    "unverified": _l("Did not pass its check"),
    "before-upgrade": _l("Before an upgrade"),
    "before-restore": _l("Before a restore"),
}


class PlaceForm(Form):
    folder = text_field(
        _l("Disk or folder"),
        required=True,
        most=1000,
        description=_l("As the computer that runs Skoufas knows it, such as E:\\ or /media/anna/STICK."),
    )
    passphrase = wtforms.PasswordField(
        _l("Passphrase"),
        [Length(max=1000)],
        description=_l("With one, the copies are encrypted, and whoever finds the stick cannot read them."),
    )
    again = wtforms.PasswordField(_l("Passphrase again"), [EqualTo("passphrase", _l("The two passphrases differ."))])


@bp.get("")
@admin
def index() -> ResponseReturnValue:
    worries = [worry.text for worry in health.worries(is_admin=True) if worry.endpoint == request.endpoint]
    folder = None
    try:
        folder = making.folder()
    except (Refusal, OSError) as error:
        worries.insert(0, error.message if isinstance(error, Refusal) else Message("%(cause)s", cause=cause(error)))
    return render_template(
        "backups/index.html",
        kept=making.kept(),
        folder=folder,
        worries=worries,
        occasions=OCCASIONS,
        places=[(place, places.where(place)) for place in places.every()],
        is_on_this_disk=places.is_on_this_disk,
    )


@bp.post("")
@admin
def make() -> ResponseReturnValue:
    return _send(making.write, f"skoufas-{clock.today()}.zip", max((one.size for one in making.kept()), default=0))


@bp.post("/<name>")
@admin
def download(name: str) -> ResponseReturnValue:
    """A thin backup gets its uploads back on the way."""
    if not (path := next((one.path for one in making.kept() if one.path.name == name), None)):
        abort(404)
    with archive.opened(path) as backup:
        if len(backup.held) < len(backup.files):
            size = sum(one.stat().st_size for one in (path, *path.parent.glob("files/*")))
            return _send(lambda stream: backup.rewrite(stream, thin=False), name, size)
    return _logged(send_file(path, "application/zip", as_attachment=True), name)


def _send(write: Callable[[IO[bytes]], None], name: str, about_bytes: int) -> Response:
    """The file is whole before any of it is sent, so a failure is a message and never half a backup."""
    with ExitStack() as unless_sent:
        stream = unless_sent.enter_context(tempfile.TemporaryFile(dir=scratch.roomy(about_bytes)))
        write(stream)
        size = stream.tell()
        stream.seek(0)
        response = _logged(send_file(stream, "application/zip", as_attachment=True, download_name=name), name)
        unless_sent.pop_all()
    response.content_length = size
    return response


def _logged(response: Response, name: str) -> Response:
    try:
        with transaction(Lock.SIGN_IN):
            audit.log(N_("Downloaded a backup"), file=name)
    except DBAPIError:  # a full disk is when a backup is wanted most
        current_app.logger.warning(
            "Login %s downloaded a backup, which the audit log could not take.", audit.actor_id()
        )
    daily.note_backup_taken_away()
    response.headers["Cache-Control"] = "no-store"
    return response


@bp.post("/now")
@admin
def now() -> ResponseReturnValue:
    if _back_up_now():
        flash(_("The library is backed up and checked. Each place that is plugged in has a copy."))
    return redirect(url_for(".index"))


def _back_up_now() -> bool:
    problems = daily.run([daily.Step("backup", keeping.daily, any_date=True)], asked=True)
    return not (places.serve(asked=True) or any(problems.values()))


@bp.route("/places", methods=["GET", "POST"])
@admin
def add_place() -> ResponseReturnValue:
    form = PlaceForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            place = places.add(form.folder.data, passphrase := form.passphrase.data or "")
            if _back_up_now():
                flash(_("The first copy is there."))
            return _sheet(place, passphrase) if passphrase else redirect(url_for(".index"))
    return render_template("backups/place.html", form=form, disks=places.disks())


@bp.post("/places/sheet")
@admin
def sheet() -> ResponseReturnValue:
    return _sheet(_place(), request.form.get("passphrase", ""))


def _sheet(place: BackupPlace, passphrase: str) -> str:
    key = places.recovery_key(place, passphrase) if place.public_key else ""
    return render_template("backups/sheet.html", place=place, key=key)


@bp.post("/places/remove")
@admin
def remove_place() -> ResponseReturnValue:
    places.remove(_place())
    flash(_("That place gets no more backups. The copies that it has are still there."))
    return redirect(url_for(".index"))


def _place() -> BackupPlace:
    if not (place := db.session.get(BackupPlace, int_arg("place") or 0)):
        raise Refusal("That place has been removed.")
    return place


@bp.post("/date")
@staff
def confirm_date() -> ResponseReturnValue:
    day = date.min
    with suppress(ValueError):
        day = date.fromisoformat(request.form.get("day", ""))
    clock.confirm(day)
    flash(_("The date is confirmed. The desk and the daily job go on."))
    return redirect(url_for("reports.today"))

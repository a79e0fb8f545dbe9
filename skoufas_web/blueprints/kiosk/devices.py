"""Turning a browser into a kiosk, and changing or removing one from anywhere."""

from flask import Blueprint, flash, redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField

from skoufas_web.blueprints.kiosk.screen import to_screen
from skoufas_web.blueprints.shared.access import admin, end_session
from skoufas_web.blueprints.shared.forms import Form, integer_field, text_field
from skoufas_web.models.database import db
from skoufas_web.models.kiosks import Kiosk
from skoufas_web.services.kiosk import devices

bp = Blueprint("kiosks", __name__, url_prefix="/kiosks")


class KioskForm(Form):
    name = text_field(_l("Where it stands"), required=True, most=60)
    seconds = integer_field(
        _l("Seconds until it forgets a patron"), required=True, least=5, most=120, default=devices.USUAL_SECONDS
    )
    asks_pin = BooleanField(
        _l("Ask for a PIN"), description=_l("Without one, whoever knows a card’s number can borrow with it.")
    )


@bp.route("", methods=["GET", "POST"])
@admin
def index() -> ResponseReturnValue:
    form = KioskForm()
    if form.validate_on_submit():
        response = to_screen(devices.add(**form.values()))
        end_session()
        response.delete_cookie("device")
        return response
    return render_template("kiosk/index.html", form=form, kiosks=devices.listed())


@bp.route("/<int:kiosk_id>", methods=["GET", "POST"])
@admin
def edit(kiosk_id: int) -> ResponseReturnValue:
    kiosk = db.get_or_404(Kiosk, kiosk_id)
    form = KioskForm(obj=kiosk)
    if form.validate_on_submit():
        devices.change(kiosk, **form.values())
        flash(_("The kiosk is changed."))
        return redirect(url_for(".index"))
    return render_template("kiosk/edit.html", form=form, kiosk=kiosk)


@bp.post("/<int:kiosk_id>/remove")
@admin
def remove(kiosk_id: int) -> ResponseReturnValue:
    devices.remove(db.get_or_404(Kiosk, kiosk_id))
    flash(_("That computer is no longer a kiosk."))
    return redirect(url_for(".index"))

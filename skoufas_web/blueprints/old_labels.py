"""Teaching the desk to read the labels of an earlier system."""

from flask import Blueprint, flash, redirect, render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from skoufas_web.blueprints.shared.access import admin
from skoufas_web.blueprints.shared.forms import Form, text_field
from skoufas_web.services.common import codes

bp = Blueprint("old_labels", __name__, url_prefix="/desk/old-labels")


class ExampleForm(Form):
    number = text_field(_l("Its number on file: the old barcode or the entry number"), required=True, most=200)
    scanned = text_field(_l("Now scan its label"), required=True, most=200)


@bp.route("", methods=["GET", "POST"])
@admin
def index() -> ResponseReturnValue:
    if shape := request.form.get("forget"):
        codes.forget_label(shape)
        return redirect(request.path)
    form = ExampleForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            codes.learn_label(form.scanned.data, form.number.data)
            flash(_("Labels like that one are now read. Try a few others at the desk."))
            return redirect(request.path)
    return render_template("desk/old_labels.html", form=form)

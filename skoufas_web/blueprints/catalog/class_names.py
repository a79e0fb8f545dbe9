"""Naming a Dewey class, from the page that lists its books."""

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from skoufas_web.blueprints.shared.access import staff
from skoufas_web.formats.values.text import regular
from skoufas_web.services.catalog import class_names

bp = Blueprint("class_names", __name__)


@bp.post("/browse/classes/<digits>/name")
@staff
def rename(digits: str) -> ResponseReturnValue:
    class_names.rename(digits, regular(request.form.get("name", "")))
    flash(_("The name of the class is saved."))
    return redirect(url_for("browse.dewey_class", digits=digits))

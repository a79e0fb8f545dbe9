"""Handing over all that the library holds on a patron, and erasing it."""

import json

from flask import flash, redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from skoufas_web.blueprints.patrons import bp, ending_holds
from skoufas_web.blueprints.patrons.forms import EraseForm
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.responses import download
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.services.accounts import dossier, erasure
from skoufas_web.services.circulation.privacy import why_not_release
from skoufas_web.services.logins import users


@bp.post("/<int:patron_id>/data")
@staff
def export(patron_id: int) -> ResponseReturnValue:
    """A POST, since the audit log notes it."""
    held = dossier.export(db.get_or_404(Patron, patron_id))
    text = json.dumps(held, ensure_ascii=False, indent=2, default=lambda day: day.isoformat())
    return download(iter([text.encode()]), f"patron-{patron_id}.json", "application/json")


@bp.route("/<int:patron_id>/erase", methods=["GET", "POST"])
@staff
def erase(patron_id: int) -> ResponseReturnValue:
    patron, form = db.get_or_404(Patron, patron_id), EraseForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            with ending_holds(patron):
                erasure.erase(patron)
            flash(_("The patron is deleted. Their past loans are now anonymous."))
            return redirect(url_for(".index"))
    login, obstacle = users.of_patron(patron_id), why_not_release(patron_id)
    return render_template("patrons/erase.html", patron=patron, form=form, login=login, obstacle=obstacle)

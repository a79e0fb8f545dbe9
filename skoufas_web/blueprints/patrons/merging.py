"""Merging two accounts of one person, and undoing it."""

from flask import render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from skoufas_web.blueprints.patrons import bp, done
from skoufas_web.blueprints.patrons.forms import DETAILS
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.responses import int_arg, search_arg
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.services.accounts import merging, unmerging
from skoufas_web.services.circulation import debts, holds, loans
from skoufas_web.services.patrons import duplicates, finding, store


@bp.route("/<int:patron_id>/merge", methods=["GET", "POST"])
@staff
def merge(patron_id: int) -> ResponseReturnValue:
    """The patron in the address is the one that stays."""
    patron, other_id = db.get_or_404(Patron, patron_id), int_arg("other") or 0
    if request.method == "POST":
        merging.merge(patron_id, other_id)
        return done(patron, _("The two accounts are now one."))
    if not other_id:
        text = search_arg()
        found = finding.search(text) if text else duplicates.of(store.load([patron_id])[patron_id])
        others = [one for one in found if one is not patron]
        return render_template("patrons/merge_with.html", patron=patron, others=others, text=text)
    both = patron, db.get_or_404(Patron, other_id)
    return render_template(
        "patrons/merge.html",
        patron=patron,
        other=both[1],
        labels={name: DETAILS[name] for group in merging.DETAILS for name in group if name in DETAILS},
        counts=[(len(loans.open_loans(one.id)), len(holds.of_patron(one.id)), debts.balance(one.id)) for one in both],
        obstacle=merging.obstacle(*both),
        cautions=merging.cautions(*both),
    )


@bp.post("/<int:patron_id>/unmerge")
@staff
def unmerge(patron_id: int) -> ResponseReturnValue:
    back = unmerging.undo(db.get_or_404(Patron, patron_id), int_arg("merge"))
    return done(back, _("The merge is undone, and this account is back."))

"""Holds, for staff: what to pull from the shelves, the hold shelf, who waits, and placing one."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.responses import back, int_arg, search_arg
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Hold
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.search import query
from skoufas_web.services.catalog import browsing
from skoufas_web.services.circulation import availability, holds, remarks
from skoufas_web.services.circulation.states import GONE
from skoufas_web.services.common import codes
from skoufas_web.services.common.language import say
from skoufas_web.services.patrons import finding

bp = Blueprint("holds", __name__, url_prefix="/holds")
bp.add_app_template_global(availability.volumes, "volumes_to_hold")


@bp.get("")
@staff
def index() -> ResponseReturnValue:
    pulls, queued = holds.to_pull(), holds.all_open()
    pulled = {pull.hold for pull in pulls}
    return render_template(
        "holds/index.html",
        pulls=pulls,
        ready=sorted((hold for hold, place in queued if not place), key=lambda hold: hold.patron.sort_name),
        waiting=[one for one in queued if one.place and one.hold not in pulled],
        hopeless=holds.hopeless(),
        left_behind=holds.left_on_the_shelf(),
    )


@bp.route("/records/<int:record_id>", methods=["GET", "POST"])
@staff
def place(record_id: int) -> ResponseReturnValue:
    record = db.get_or_404(Record, record_id)
    if request.method == "POST":
        patron = db.get_or_404(Patron, int_arg("patron") or 0)
        copy_id = int_arg("copy")
        chosen = request.form.get("copy", "")
        volume = chosen.removeprefix("volume:") if chosen.startswith("volume:") else None
        holds.place(patron, record, db.get_or_404(Copy, copy_id) if copy_id else None, volume)
        flash(_("The hold for %(name)s is placed.", name=patron.name))
        if int_arg("for"):
            return redirect(url_for("patrons.show", patron_id=patron.id))
        return redirect(url_for(".place", record_id=record_id))
    typed = search_arg()
    patrons = [card.patron for card in codes.resolve(typed)[0]] or (finding.search(typed, 10) if typed else [])
    if patron_id := int_arg("for"):
        patrons = [db.get_or_404(Patron, patron_id)]
    return render_template(
        "holds/place.html",
        record=record,
        typed=typed,
        patrons=patrons,
        for_id=patron_id,
        copies=[one for one in availability.of_copies(record_id) if one.copy.status not in GONE],
        line=holds.of_record(record_id),
    )


@bp.get("/patrons/<int:patron_id>")
@staff
def for_patron(patron_id: int) -> ResponseReturnValue:
    """Find the book, starting from the patron."""
    patron, asked = db.get_or_404(Patron, patron_id), query.Query.from_args(request.args)
    found = browsing.entries(query.search(asked).ids, signed_in=True) if asked.text else []
    return render_template("holds/for_patron.html", patron=patron, typed=asked.text, found=found)


@bp.post("/<int:hold_id>/cancel")
@staff
def cancel(hold_id: int) -> ResponseReturnValue:
    hold = db.get_or_404(Hold, hold_id)
    was_ready = hold.state == "ready"
    next_in_line = holds.cancel(hold)
    flash(_("The hold is cancelled."))
    if next_in_line:
        flash(say(remarks.set_aside(next_in_line)), "warning")
    elif was_ready:
        flash(_("The copy can go back from the hold shelf."), "warning")
    return back(url_for(".index"))


@bp.post("/copies/<int:copy_id>/set-aside")
@staff
def set_aside(copy_id: int) -> ResponseReturnValue:
    if hold := holds.offer(db.get_or_404(Copy, copy_id)):
        flash(say(remarks.set_aside(hold)))
    else:
        flash(_("That copy is no longer free, or nobody waits for it now."), "warning")
    return back(url_for(".index"))

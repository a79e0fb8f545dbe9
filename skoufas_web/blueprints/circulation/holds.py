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
from skoufas_web.services.circulation import availability, holds, remarks
from skoufas_web.services.circulation.states import GONE
from skoufas_web.services.common import codes
from skoufas_web.services.common.language import say
from skoufas_web.services.patrons import finding

bp = Blueprint("holds", __name__, url_prefix="/holds")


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
        holds.place(patron, record, db.get_or_404(Copy, copy_id) if copy_id else None)
        flash(_("The hold for %(name)s is placed.", name=patron.name))
        return redirect(url_for(".place", record_id=record_id))
    typed = search_arg()
    cards = codes.resolve(typed)[0]
    return render_template(
        "holds/place.html",
        record=record,
        typed=typed,
        patrons=[card.patron for card in cards] or (finding.search(typed, 10) if typed else []),
        copies=[one for one in availability.of_copies(record_id) if one.copy.status not in GONE],
        line=holds.of_record(record_id),
    )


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

"""A copy's page, and what stands where on the shelves."""

from flask import Blueprint, flash, redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField

from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.editing import EditForm, line_field
from skoufas_web.blueprints.shared.forms import integer_field, money_field
from skoufas_web.blueprints.shared.name_field import NameField
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.works import Work
from skoufas_web.services.circulation import loans
from skoufas_web.services.holdings import copies, statuses
from skoufas_web.services.holdings import shelves as places

bp = Blueprint("copies", __name__)


class CopyForm(EditForm):
    entry_number = line_field(_l("Entry number"))
    old_barcode = line_field(_l("Old barcode"))
    cost_cents = money_field(_l("Cost"), required=True)
    call_number = line_field(_l("Call number"), description=_l("Only if it differs from the record's."))
    location = line_field(_l("Location"), description=_l("A room or a branch."))
    rack = integer_field(_l("Rack"))
    shelf = integer_field(_l("Shelf"))
    place = integer_field(_l("Place on the shelf"))
    note = line_field(_l("Note"))
    type = NameField(_l("Loan type"), "copy_type")
    volume = line_field(_l("Volume or issue"))
    not_for_loan = BooleanField(_l("For use in the library"))


@bp.route("/copies/<int:copy_id>", methods=["GET", "POST"])
@staff
def show(copy_id: int) -> ResponseReturnValue:
    copy = db.get_or_404(Copy, copy_id)
    form = CopyForm.of(copies.values(copy))
    if form.validate_on_submit():
        with form.showing_refusals():
            copies.edit(copy_id, form.values(), form.marks())
            flash(_("The copy is saved."))
            return redirect(url_for(".show", copy_id=copy_id))
    return render_template(
        "copies/show.html",
        copy=copy,
        form=form,
        owner=copies.owner_of(copy.entry_number) if copy.entry_disputed else None,
        obstacle=copies.why_not_delete(copy),
        past_loans=copies.past_loans(copy),
    )


@bp.post("/copies/<int:copy_id>/delete")
@staff
def delete(copy_id: int) -> ResponseReturnValue:
    record_id = db.get_or_404(Copy, copy_id).record_id
    copies.delete(copy_id, with_loans=int_arg("with_loans") or 0)
    flash(_("The copy is deleted."))
    return redirect(url_for("catalog.record", record_id=record_id))


@bp.get("/shelves")
@staff
def shelves() -> ResponseReturnValue:
    """The racks; with a rack, its copies; with a whole place, the copy there and its last loan."""
    rack, shelf, place = map(int_arg, ("rack", "shelf", "place"))
    copy = places.copy_at(rack, shelf, place) if rack and shelf and place else None
    return render_template(
        "copies/shelves.html",
        rack=rack,
        shelf=shelf,
        place=place if shelf else None,
        copy=copy,
        loan=copy and next(iter(loans.latest(copy.id, 1)), None),
        genre=copy and copy.record.work_id and db.session.get_one(Work, copy.record.work_id).genre,
        statuses=statuses.descriptions(),
        copies=places.copies_in(rack, shelf) if rack else [],
        racks={} if rack else places.copies_per_rack(),
    )

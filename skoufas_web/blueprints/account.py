"""Patrons' own pages. Whose they are comes from the login alone, never from the address or a form."""

from flask import Blueprint, abort, flash, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_login import current_user
from markupsafe import Markup
from sqlalchemy import select

from skoufas_web.blueprints.shared.access import signed_in
from skoufas_web.blueprints.shared.responses import download, int_arg, paginate
from skoufas_web.formats.media import barcode_image, calendar_file
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.services.accounts import self_service
from skoufas_web.services.circulation import loans
from skoufas_web.services.common import clock, language, settings
from skoufas_web.services.desk import overviews
from skoufas_web.services.kiosk import pins
from skoufas_web.services.patrons import proxies

bp = Blueprint("account", __name__, url_prefix="/account")


def _patron() -> Patron:
    """A login that belongs to no patron gets a page that says what to do about it."""
    if not current_user.patron_id:
        abort(make_response(render_template("account/no_patron.html")))
    return db.get_or_404(Patron, current_user.patron_id)


def _done(text: str) -> ResponseReturnValue:
    flash(text)
    return redirect(url_for(".index"))


@bp.get("")
@signed_in
def index() -> ResponseReturnValue:
    patron = _patron()
    account, obstacle = overviews.of_patron(patron.id), self_service.obstacle(patron)
    return render_template("account/index.html", patron=patron, account=account, obstacle=obstacle)


@bp.get("/card")
@signed_in
def card() -> ResponseReturnValue:
    patron = _patron()
    valid = [one for one in patron.cards if one.status(clock.today()) == "valid"]
    pictures = {one: Markup(barcode_image.svg(one.barcode)) for one in valid}
    links, pin = proxies.of_patron(patron.id), pins.state(patron.id)
    return render_template("account/card.html", patron=patron, pictures=pictures, links=links, pin=pin)


@bp.post("/pin")
@signed_in
def choose_pin() -> ResponseReturnValue:
    self_service.choose_pin(_patron(), request.form.get("pin", "").strip())
    flash(_("The PIN is set."))
    return redirect(url_for(".card"))


@bp.get("/history")
@signed_in
def history() -> ResponseReturnValue:
    patron = _patron()
    return render_template("account/history.html", patron=patron, page=paginate(loans.history(patron.id), 25))


@bp.get("/due-dates.ics")
@signed_in
def calendar() -> ResponseReturnValue:
    events = [_due_date(loan) for loan in loans.open_loans(_patron().id) if loan.state == "out"]
    if not events:
        return _done(_("You have nothing on loan, so there is no date for your calendar."))
    return download(iter([calendar_file.write(events, clock.now())]), "due-dates.ics", "text/calendar")


def _due_date(loan: Loan) -> calendar_file.Event:
    summary = _("Library book due: %(title)s", title=loan.copy.record.title or _("No title"))
    uid = f"skoufas-loan-{loan.id}-{loan.copy.barcode}"
    return calendar_file.Event(uid, loan.renewals, loan.due_on, summary, settings.current().library_name)


@bp.post("/loans/<int:loan_id>/renew")
@signed_in
def renew(loan_id: int) -> ResponseReturnValue:
    loan = db.first_or_404(select(Loan).filter_by(id=loan_id, patron_id=_patron().id))
    self_service.renew(loan)
    return _done(_("Renewed. It is now due on %(day)s.", day=language.day(loan.due_on)))


@bp.post("/records/<int:record_id>/hold")
@signed_in
def place_hold(record_id: int) -> ResponseReturnValue:
    patron, record, copy = _patron(), db.get_or_404(Record, record_id), None
    if request.form.get("copy_id"):
        copy = db.first_or_404(select(Copy).filter_by(id=int_arg("copy_id"), record_id=record_id))
    self_service.place_hold(patron, record, copy, request.form.get("volume"))
    return _done(_("Your hold is placed. This page will say when the book is ready for you."))


@bp.post("/holds/<int:hold_id>/cancel")
@signed_in
def cancel_hold(hold_id: int) -> ResponseReturnValue:
    self_service.cancel_hold(db.first_or_404(select(Hold).filter_by(id=hold_id, patron_id=_patron().id)))
    return _done(_("Your hold is cancelled."))

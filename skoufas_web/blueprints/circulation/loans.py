"""Loans, debts and copy statuses away from the scanner: the buttons on a patron's and a copy's page, and the slip."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.forms import Form, money_field, text_field
from skoufas_web.blueprints.shared.responses import back, int_arg, local_url
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.circulation import Debt, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services.circulation import debts, loans, remarks
from skoufas_web.services.circulation.refusals import OVERRIDES, Objection
from skoufas_web.services.circulation.states import status_label
from skoufas_web.services.common.language import day, money, say
from skoufas_web.services.desk import overviews
from skoufas_web.services.holdings import copy_status
from skoufas_web.services.patrons import fees
from skoufas_web.services.rules import terms

bp = Blueprint("loans", __name__, url_prefix="/loans")
bp.add_app_template_global(overviews.of_patron, "patron_overview")
bp.add_app_template_global(overviews.of_copy, "copy_overview")
bp.add_app_template_global(OVERRIDES.get, "override_label")
bp.add_app_template_global(debts.CHARGES.get, "charge_label")
bp.add_app_template_global(terms.renewals_of, "renewals_allowed")


class PaymentForm(Form):
    amount = money_field("")


class ChargeForm(Form):
    amount = money_field("", required=True)
    note = text_field("")


@bp.post("/<int:loan_id>/renew")
@staff
def renew(loan_id: int) -> ResponseReturnValue:
    loan = db.get_or_404(Loan, loan_id)
    came_from = local_url(request.form.get("next") or request.referrer) or url_for("desk.index")
    try:
        loans.renew(loan, override=bool(request.form.get("override")))
    except Objection as objection:
        return render_template("loans/renew.html", loan=loan, reasons=objection.messages, came_from=came_from)
    except Refusal as refusal:
        flash(say(refusal), "error")
    else:
        _tell(_("Renewed until %(due)s", due=day(loan.due_on)), remarks.on_debt(loan))
    return redirect(came_from)


@bp.post("/copies/<int:copy_id>/status")
@staff
def change_status(copy_id: int) -> ResponseReturnValue:
    copy, code = db.get_or_404(Copy, copy_id), request.form.get("status", "")
    said = copy_status.change(copy, code, loan_id=int_arg("loan"))
    _tell(_("The copy's status is now: %(status)s.", status=say(status_label(code))), said)
    return back(url_for("copies.show", copy_id=copy_id))


@bp.post("/patrons/<int:patron_id>/pay")
@staff
def pay(patron_id: int) -> ResponseReturnValue:
    db.get_or_404(Patron, patron_id)
    form = PaymentForm()
    if not form.validate():
        raise Refusal("Type an amount such as 12.50.")
    method = request.form.get("method", "")
    with transaction(Lock.CIRCULATION):
        paid = debts.pay(debts.of_patron(patron_id), method, form.amount.data, expected=int_arg("owed"))
    flash(_("A payment of %(amount)s is recorded.", amount=money(paid)))
    return back(url_for("patrons.show", patron_id=patron_id))


@bp.post("/patrons/<int:patron_id>/charge")
@staff
def charge(patron_id: int) -> ResponseReturnValue:
    patron, kind, form = db.get_or_404(Patron, patron_id), request.form.get("kind", ""), ChargeForm()
    if kind == "fee":
        debt = fees.charge(patron)
    elif form.validate():
        debt = debts.add_charge(patron, kind, form.amount.data, form.note.data, expected=int_arg("owed"))
    else:
        raise Refusal("Type an amount such as 12.50, and a short description.")
    flash(_("%(amount)s is charged.", amount=money(debt.amount_cents)) if debt else _("No membership fee is due."))
    return back(url_for("patrons.show", patron_id=patron_id))


@bp.post("/patrons/<int:patron_id>/undo-payment")
@staff
def undo_payment(patron_id: int) -> ResponseReturnValue:
    debts.undo_payment(patron_id, int_arg("payment"))
    flash(_("The payment is undone, so that amount is owed again."))
    return back(url_for("patrons.show", patron_id=patron_id))


@bp.post("/debts/<int:debt_id>/waive")
@staff
def waive(debt_id: int) -> ResponseReturnValue:
    debts.waive(db.get_or_404(Debt, debt_id), request.form.get("reason", "")[:500])
    flash(_("The debt is waived."))
    return back()


@bp.get("/patrons/<int:patron_id>/slip")
@staff
def slip(patron_id: int) -> ResponseReturnValue:
    patron = db.get_or_404(Patron, patron_id)
    return render_template("loans/slip.html", patron=patron, visit=overviews.today_of(patron.id))


def _tell(done: str, said: list[Message]) -> None:
    flash(done)
    for message in said:
        flash(say(message), "warning")

"""The buttons on a patron's page: cards, blocks, closing the account, and the password code."""

from flask import abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy import select

from skoufas_web.blueprints.patrons import bp, done, ending_holds
from skoufas_web.blueprints.patrons.forms import BlockForm
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.messages import Refusal
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.services.accounts import standing
from skoufas_web.services.common import barcodes, language
from skoufas_web.services.kiosk import pins
from skoufas_web.services.logins import one_time_codes
from skoufas_web.services.patrons import cards


def _issued(card: Card) -> ResponseReturnValue:
    return done(card.patron, _("The new card is %(card)s.", card=barcodes.hyphenate(card.barcode)))


@bp.post("/<int:patron_id>/cards")
@staff
def issue_card(patron_id: int) -> ResponseReturnValue:
    return _issued(cards.issue(db.get_or_404(Patron, patron_id)))


@bp.post("/<int:patron_id>/cards/<int:card_id>")
@staff
def change_card(patron_id: int, card_id: int) -> ResponseReturnValue:
    card = db.first_or_404(select(Card).filter_by(id=card_id, patron_id=patron_id))
    match request.form.get("do"):
        case "renew":
            cards.renew(card)
            return done(card.patron, _("The card is valid until %(day)s.", day=language.day(card.expires_on)))
        case "lose":
            cards.report_lost(card)
            return done(card.patron, _("The card is marked lost, and can no longer borrow."))
        case "replace":
            return _issued(cards.replace(card))
    abort(400)


@bp.post("/<int:patron_id>/standing")
@staff
def change_standing(patron_id: int) -> ResponseReturnValue:
    patron = db.get_or_404(Patron, patron_id)
    match request.form.get("do"):
        case "block":
            form = BlockForm()
            if not form.validate():
                raise Refusal("Give the reason for the block, in at most 500 characters.")
            standing.block(patron, form.reason.data)
            return done(patron, _("The patron is blocked."))
        case "unblock":
            standing.unblock(patron)
            return done(patron, _("The block is lifted."))
        case "close":
            with ending_holds(patron):
                standing.close(patron)
            return done(patron, _("The account is closed."))
        case "reopen":
            standing.reopen(patron)
            return done(patron, _("The account is open again."))
    abort(400)


@bp.post("/<int:patron_id>/pin")
@staff
def set_pin(patron_id: int) -> ResponseReturnValue:
    patron = db.get_or_404(Patron, patron_id)
    pins.choose(patron, request.form.get("pin", "").strip())
    return done(patron, _("The PIN is set."))


@bp.post("/<int:patron_id>/password-code")
@staff
def password_code(patron_id: int) -> ResponseReturnValue:
    user, code = one_time_codes.for_patron(db.get_or_404(Patron, patron_id))
    back_url = url_for(".show", patron_id=patron_id)
    return render_template("shared/password_code.html", user=user, code=code, back_url=back_url)

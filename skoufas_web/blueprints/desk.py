"""The circulation desk."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta

from flask import Blueprint, current_app, get_template_attribute, render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_login import current_user
from itsdangerous import BadSignature, Signer
from sqlalchemy.exc import DBAPIError

from skoufas_web import limits
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.responses import int_arg, is_fragment
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.database import db, is_damage
from skoufas_web.models.users import User
from skoufas_web.services.circulation import standing
from skoufas_web.services.common import audit, codes
from skoufas_web.services.desk import answers, counter, outages, scanning
from skoufas_web.services.desk.answers import Answer
from skoufas_web.services.holdings import in_hand
from skoufas_web.services.patrons import proxies

bp = Blueprint("desk", __name__, url_prefix="/desk")
bp.add_app_template_global(standing.bar, "patron_bar")
bp.add_app_template_global(proxies.of_patron, "patron_proxies")
bp.add_app_template_global(proxies.served_by, "patron_serves")
bp.add_app_template_global(outages.waiting, "unsettled_scans")
bp.add_app_template_global(outages.count, "unsettled_count")
bp.add_app_template_global(outages.said, "said_of_scan")
bp.add_app_template_global(outages.card_shapes)

LONGEST_TEXT = 200
LONGEST_WAIT = timedelta(days=365)


@bp.get("")
@staff
def index() -> ResponseReturnValue:
    card = codes.card(_text("card"))
    return render_template("desk/index.html", card=card, answer=card and counter.open_card(card))


@bp.get("/account")
@staff
def account() -> ResponseReturnValue:
    """The open patron's loans, holds and debts. The page asks for them between scans, so that no scan waits."""
    card = codes.card(_text("card"))
    return render_template("loans/_patron.html", patron=card.patron) if card else ""


@bp.get("/unsettled")
@staff
def unsettled() -> ResponseReturnValue:
    return render_template("desk/_unsettled.html")


@bp.post("/scan")
@staff
def scan() -> ResponseReturnValue:
    return _answer(lambda: scanning.scan(_scanned()))


@bp.post("/follow-up")
@staff
def follow_up() -> ResponseReturnValue:
    return _answer(_follow_up)


@bp.post("/undo")
@staff
def undo() -> ResponseReturnValue:
    return _answer(lambda: scanning.undo_action(int_arg("action_id")))


@bp.app_template_global()
def desk_button(*arguments: object, **options: object) -> str:
    """The macro, without the import that every scan's answer would otherwise pay for."""
    return get_template_attribute("desk/_button.html", "button")(*arguments, **options)


@bp.app_template_global()
def clerk_token() -> str:
    """A queued scan carries this, so that it is credited to who made it, whoever is signed in when it is sent."""
    return _signer().sign(str(current_user.id)).decode()


def _signer() -> Signer:
    return Signer(current_app.config["SECRET_KEY"], salt="clerk at the desk")


def _credit_the_clerk() -> None:
    with suppress(BadSignature):
        if clerk := db.session.get(User, int(_signer().unsign(_text("clerk")))):
            audit.act_as(clerk.id)


def _follow_up() -> Answer:
    key = _text("key")
    match _text("do"):
        case "pay":
            whose = {"patron_id": int_arg("patron"), "loan_id": int_arg("loan")}
            return counter.pay(key, _text("method"), int_arg("owed") or 0, **whose)
        case "renew":
            return counter.renew_card(_text("of"))
        case "fee":
            return counter.charge_fee(_text("of"))
        case "hold":
            return counter.place_hold(_text("card"), int_arg("record"), _text("volume"))
        case "renumbered":
            in_hand.renumbered(int_arg("copy") or 0)
            return Answer("noted", Message("The old number no longer finds this copy."))
        case "settle":
            outages.settle(int_arg("settles") or 0)
            return Answer("noted", Message("That scan is settled."))
    if proxy_id := int_arg("proxy"):
        return scanning.name_proxy(key, int_arg("loan"), proxy_id)
    return scanning.mark(key, int_arg("copy"), _text("status"))


def _answer(act: Callable[[], Answer]) -> ResponseReturnValue:
    try:
        if _text("queued"):
            _credit_the_clerk()
        answer = act()
    except Refusal as refusal:
        answer = answers.refused(refusal)
    except DBAPIError as error:
        db.session.rollback()
        if is_damage(error):
            raise
        current_app.logger.error("A scan was not saved: %s", error.orig)
        text = _("This scan was NOT saved: the database cannot be reached, or its disk is full.")
        return render_template("shared/_problem.html" if is_fragment() else "shared/unavailable.html", text=text), 503
    if is_fragment():
        clerk_changed = _text("clerk").partition(".")[0] not in ("", str(current_user.id))  # by another sign-in
        return render_template("desk/_reply.html", answer=answer, clerk_changed=clerk_changed)
    card = answer.card or (None if answer.closes else codes.card(_text("card")))
    return render_template("desk/index.html", card=card, answer=answer)


def _scanned() -> scanning.Scan:
    return scanning.Scan(
        typed=_text("barcode"),
        card=_text("card"),
        key=_text("key"),
        chosen=bool(_text("chosen")),
        accepted=_text("accepted"),
        due_on=_day("due_on"),
        note=_text("note"),
        proxy_id=int_arg("proxy"),
        returned_on=_day("returned_on"),
        waited=min(timedelta(seconds=int_arg("waited") or 0), LONGEST_WAIT),
        queued=bool(_text("queued")),
        after=_text("after"),
        settles=int_arg("settles"),
    )


def _text(name: str) -> str:
    return request.values.get(name, "").strip()[:LONGEST_TEXT]


def _day(name: str) -> date | None:
    try:
        day = date.fromisoformat(text) if (text := _text(name)) else None
    except ValueError:
        day = date.max
    if day and not limits.FIRST_DAY <= day <= limits.LAST_DAY:
        raise Refusal("%(typed)s is not a date.", code="not_a_date", typed=text)
    return day

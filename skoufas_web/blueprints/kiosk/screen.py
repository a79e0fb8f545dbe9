"""All that a kiosk can do. Every answer is the whole page, from which the script takes the part that changes."""

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user

from skoufas_web import limits
from skoufas_web.blueprints.logins.sign_in import LoginForm
from skoufas_web.blueprints.shared import access
from skoufas_web.blueprints.shared.guards import network
from skoufas_web.blueprints.shared.responses import choice_arg
from skoufas_web.messages import Refusal
from skoufas_web.models.database import db
from skoufas_web.models.kiosks import Kiosk
from skoufas_web.models.users import Level
from skoufas_web.services.common import audit, clock, settings
from skoufas_web.services.common.language import LANGUAGES
from skoufas_web.services.kiosk import devices, visits
from skoufas_web.services.logins import sign_in

bp = Blueprint("kiosk", __name__, url_prefix="/kiosk")


def _kiosk() -> Kiosk:
    return db.get_or_404(Kiosk, current_user.kiosk_id)


def _screen(kiosk: Kiosk, reply: visits.Reply | None = None) -> str:
    visit = visits.current(kiosk)
    return render_template(
        "kiosk/screen.html",
        visit=visit,
        reply=reply,
        lent=visits.lent_in(visit) if visit and visit.admitted else [],
        seconds=round((visit.ends_at - clock.now()).total_seconds()) if visit else kiosk.seconds,
    )


def to_screen(token: str, language: str = "") -> Response:
    """In the library's language, unless another is named. The kiosk's cookie is renewed on the way."""
    response = Response(status=303, headers={"Location": url_for("kiosk.index")})
    for name, value in ((access.KIOSK_COOKIE, token), ("language", language or settings.current().language)):
        response.set_cookie(name, value, 400 * 24 * 3600, httponly=True, samesite="Lax", secure=request.is_secure)
    return response


@bp.get("")
@access.kiosk
def index() -> ResponseReturnValue:
    return _screen(_kiosk())


@bp.post("")
@access.kiosk
def scan() -> ResponseReturnValue:
    kiosk, typed = _kiosk(), request.form.get("code", "").strip()[: limits.QUERY_CHARACTERS]
    return _screen(kiosk, visits.scan(kiosk, request.form.get("visit", ""), typed) if typed else None)


@bp.post("/finish")
@access.kiosk
def finish() -> ResponseReturnValue:
    visits.end(_kiosk())
    return to_screen(request.cookies[access.KIOSK_COOKIE])


@bp.get("/language")
@access.kiosk
def choose_language() -> ResponseReturnValue:
    return to_screen(request.cookies[access.KIOSK_COOKIE], choice_arg("code", LANGUAGES))


@bp.route("/leave", methods=["GET", "POST"])
@access.kiosk
def leave() -> ResponseReturnValue:
    """For the admin who has no other computer. It signs nobody in."""
    form = LoginForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            client = f"kiosk {network(str(request.remote_addr))}"
            user, _stored = sign_in.identify(form.username.data, form.password.data, client)
            if user.level != Level.ADMIN:
                raise Refusal("Only an admin can end self-checkout on this computer.")
            audit.act_as(user.id)
            devices.remove(_kiosk())
            response = redirect(url_for("site.home"))
            response.delete_cookie(access.KIOSK_COOKIE)
            return response
    return render_template("kiosk/leave.html", form=form)

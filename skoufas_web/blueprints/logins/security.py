"""A login's own sessions and second factor."""

import secrets

import segno
from flask import Blueprint, flash, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_login import current_user
from wtforms import PasswordField
from wtforms.validators import InputRequired

from skoufas_web.blueprints.shared.access import signed_in, staff
from skoufas_web.blueprints.shared.forms import Form, text_field
from skoufas_web.models.database import db
from skoufas_web.models.users import User
from skoufas_web.services.logins import passwords, second_factor, sessions, sign_in

bp = Blueprint("security", __name__, url_prefix="/security")


class FactorForm(Form):
    present = PasswordField(_l("Present password"), [InputRequired()], render_kw={"autocomplete": "current-password"})
    code = text_field(_l("Code from the app"), required=True, render_kw={"autocomplete": "one-time-code"})


def _me() -> User:
    return db.get_or_404(User, current_user.id)


@bp.get("")
@signed_in
def index() -> ResponseReturnValue:
    user, here = _me(), passwords.digest(current_user.token)
    return render_template(
        "sign_in/security.html", sessions=sessions.of(user.id), here=here, factor=second_factor.of(user)
    )


@bp.post("/sessions/end")
@signed_in
def end_sessions() -> ResponseReturnValue:
    sessions.end_for(_me(), chosen_session(), but=current_user.token)
    flash(_("Signed out."))
    return redirect(url_for(".index"))


def chosen_session() -> int | None:
    """None stands for all of them, and 0 for a number that no session has."""
    typed = request.form.get("session")
    return None if typed is None else int(typed) if typed.isdecimal() and len(typed) < 10 else 0


@bp.route("/two-step/new", methods=["GET", "POST"])
@staff
def add_factor() -> ResponseReturnValue:
    user, form = _me(), FactorForm()
    if second_factor.of(user):
        return redirect(url_for(".index"))
    secret = second_factor.secret_for(session.setdefault("factor_seed", secrets.token_hex(16)))
    if form.validate_on_submit():
        with form.showing_refusals():
            sign_in.confirm_password(user, form.present.data)
            codes = second_factor.add(user, secret, form.code.data)
            del session["factor_seed"]
            sessions.end_for(user, but=current_user.token)
            return render_template("sign_in/recovery_codes.html", codes=codes)
    picture = segno.make(second_factor.link(user, secret), micro=False).svg_data_uri(scale=4, light="white")
    return render_template("sign_in/add_factor.html", form=form, secret=secret, picture=picture)


@bp.route("/two-step", methods=["GET", "POST"])
@staff
def change_factor() -> ResponseReturnValue:
    user, form = _me(), FactorForm()
    if not second_factor.of(user):
        return redirect(url_for(".index"))
    if form.validate_on_submit():
        with form.showing_refusals():
            sign_in.confirm_password(user, form.present.data)
            second_factor.check(user, form.code.data)
            if "off" not in request.form:
                return render_template("sign_in/recovery_codes.html", codes=second_factor.renew_recovery_codes(user))
            second_factor.remove(user)
            flash(_("Two-step sign-in is off."))
            return redirect(url_for(".index"))
    return render_template("sign_in/change_factor.html", form=form)

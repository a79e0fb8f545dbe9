"""Signing in and out, and choosing a password."""

import secrets

from flask import Blueprint, current_app, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_login import current_user
from flask_wtf.csrf import generate_csrf
from itsdangerous import BadData, URLSafeSerializer
from wtforms import PasswordField
from wtforms.validators import EqualTo, InputRequired

from skoufas_web.blueprints.shared.access import end_session, public, signed_in, start_session
from skoufas_web.blueprints.shared.forms import Form, text_field
from skoufas_web.blueprints.shared.guards import network
from skoufas_web.blueprints.shared.responses import local_url
from skoufas_web.models.database import db
from skoufas_web.models.users import User
from skoufas_web.services.logins import one_time_codes, sign_in, users

bp = Blueprint("sign_in", __name__)
NEW = {"autocomplete": "new-password"}


class LoginForm(Form):
    username = text_field(_l("User name or card number"), required=True)
    password = PasswordField(_l("Password"), [InputRequired()])


class NewPasswordForm(Form):
    password = PasswordField(
        _l("New password"), [InputRequired()], description=_l("At least 8 characters."), render_kw=NEW
    )
    again = PasswordField(
        _l("The password again"), [InputRequired(), EqualTo("password", _l("The two passwords differ."))], render_kw=NEW
    )


class ChangePasswordForm(NewPasswordForm):
    present = PasswordField(_l("Present password"), [InputRequired()])


class CodeForm(NewPasswordForm):
    code = text_field(_l("Code from the library"), required=True)


def _devices() -> URLSafeSerializer:
    return URLSafeSerializer(current_app.config["SECRET_KEY"], "device")


def _known_names() -> dict[str, str]:
    """The names that have signed in from this browser, hashed, each with a mark of its own."""
    try:
        return _devices().loads(request.cookies.get("device", ""))
    except BadData:
        return {}


def _name_key(name: str) -> str:
    return sign_in.digest(users.username_key(name))[:16]


def _client(name: str) -> str:
    """A browser that has signed in under this name has its own count of tries, apart from others at its address."""
    return _known_names().get(_name_key(name)) or network(str(request.remote_addr))


def enter(token: str, name: str) -> ResponseReturnValue:
    start_session(token)
    response = redirect(local_url(request.args.get("next")) or url_for("site.home"))
    names = dict([*_known_names().items(), (_name_key(name), secrets.token_hex(8))][-20:])
    cookie = _devices().dumps(names)
    response.set_cookie(
        "device", cookie, max_age=365 * 24 * 3600, httponly=True, samesite="Lax", secure=request.is_secure
    )
    return response


@bp.route("/login", methods=["GET", "POST"])
@public
def login() -> ResponseReturnValue:
    form = LoginForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            name = form.username.data
            return enter(sign_in.with_password(name, form.password.data, _client(name)), name)
    return render_template("sign_in/login.html", form=form, needs_setup=not users.admin_count())


@bp.post("/logout")
@public
def logout() -> ResponseReturnValue:
    end_session()
    return redirect(url_for("catalog.search"))


@bp.get("/session")
@signed_in
def keep_alive() -> ResponseReturnValue:
    """A page asks for this while someone types in it. It gets the token that its forms need now."""
    return {"csrf_token": generate_csrf()}


@bp.route("/password", methods=["GET", "POST"])
@signed_in
def change_password() -> ResponseReturnValue:
    form = ChangePasswordForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            user = db.get_or_404(User, current_user.id)
            sign_in.confirm_password(user, form.present.data)
            users.set_password(user, form.password.data)
            response = enter(sign_in.start(user), user.username)
            flash(_("Your password is changed. Any other browser has been signed out."))
            return response
    return render_template("sign_in/password.html", form=form)


@bp.route("/password/code", methods=["GET", "POST"])
@public
def password_code() -> ResponseReturnValue:
    form = CodeForm(code=request.args.get("code"))
    if form.validate_on_submit():
        with form.showing_refusals():
            user = one_time_codes.set_password(form.code.data, form.password.data)
            response = enter(sign_in.start(user), user.username)
            flash(_("Your password is set. Your user name is %(name)s.", name=user.username))
            return response
    return render_template("sign_in/password.html", form=form)

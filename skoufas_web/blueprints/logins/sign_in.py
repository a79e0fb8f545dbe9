"""Signing in and out, and choosing a password."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager

from flask import (
    Blueprint,
    Response,
    after_this_request,
    current_app,
    flash,
    redirect,
    render_template,
    request,
    session,
    url_for,
)
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_login import current_user
from flask_wtf.csrf import generate_csrf
from itsdangerous import BadData, URLSafeSerializer
from wtforms import Field, PasswordField
from wtforms.validators import EqualTo, InputRequired, ValidationError

from skoufas_web.blueprints.shared.access import end_session, public, signed_in, start_session
from skoufas_web.blueprints.shared.forms import Form, text_field
from skoufas_web.blueprints.shared.guards import network
from skoufas_web.blueprints.shared.responses import local_url
from skoufas_web.messages import Refusal
from skoufas_web.models.database import db
from skoufas_web.models.users import User
from skoufas_web.services.common import language, settings
from skoufas_web.services.logins import attempts, one_time_codes, passwords, sign_in, users

bp = Blueprint("sign_in", __name__)
NEW = {"autocomplete": "new-password"}
SECOND_STEP_SECONDS = 600


def uncommon(form: Form, field: Field) -> None:
    """A password that is too short is told so by its service."""
    names = [form.data.get(name) for name in ("username", "full_name", "library_name")]
    names += current_user.username, current_user.full_name, settings.current().library_name
    if len(field.data or "") >= passwords.SHORTEST and passwords.is_common(field.data, *names):
        raise ValidationError(language.say(passwords.COMMON))


class LoginForm(Form):
    username = text_field(_l("User name or card number"), required=True)
    password = PasswordField(_l("Password"), [InputRequired()])


class NewPasswordForm(Form):
    password = PasswordField(
        _l("New password"), [InputRequired(), uncommon], description=_l("At least 8 characters."), render_kw=NEW
    )
    again = PasswordField(
        _l("The password again"), [InputRequired(), EqualTo("password", _l("The two passwords differ."))], render_kw=NEW
    )


class ChangePasswordForm(NewPasswordForm):
    present = PasswordField(_l("Present password"), [InputRequired()])


class CodeForm(NewPasswordForm):
    code = text_field(_l("Code from the library"), required=True)


class SecondStepForm(Form):
    code = text_field(
        _l("Code from the app"),
        required=True,
        description=_l("Without your phone, type one of your recovery codes instead."),
    )


def _devices() -> URLSafeSerializer:
    return URLSafeSerializer(current_app.config["SECRET_KEY"], "device")


def _known_names() -> dict[str, str]:
    """The names that have signed in from this browser, hashed, each with a mark of its own."""
    try:
        return _devices().loads(request.cookies.get("device", ""))
    except BadData:
        return {}


def _name_key(name: str) -> str:
    return passwords.digest(users.username_key(name))[:16]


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
        with form.showing_refusals(), _noting_the_brake():
            name = form.username.data
            return enter(sign_in.with_password(name, form.password.data, _client(name)), name)
    return render_template("sign_in/login.html", form=form, needs_setup=not users.admin_count())


@contextmanager
def _noting_the_brake() -> Iterator[None]:
    def slow_down(response: Response) -> Response:
        response.status_code, response.headers["Retry-After"] = 429, str(attempts.WINDOW.seconds)
        return response

    try:
        yield
    except Refusal as refusal:
        if refusal.code == "throttled":
            after_this_request(slow_down)
        raise


@bp.app_errorhandler(sign_in.NeedsCode)
def _ask_for_code(half: sign_in.NeedsCode) -> ResponseReturnValue:
    session["half"] = half.user_id, half.proof, half.username, int(time.time())
    return redirect(url_for("sign_in.second_step", next=local_url(request.args.get("next")) or None))


@bp.route("/login/code", methods=["GET", "POST"])
@public
def second_step() -> ResponseReturnValue:
    user_id, proof, name, since = session.get("half", (0, "", "", 0))
    if abs(time.time() - since) > SECOND_STEP_SECONDS:
        return redirect(url_for(".login", next=local_url(request.args.get("next")) or None))
    form = SecondStepForm()
    if form.validate_on_submit():
        with form.showing_refusals(), _noting_the_brake():
            return enter(sign_in.with_code(user_id, proof, form.code.data), name)
    return render_template("sign_in/second_step.html", form=form, name=name)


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
            response = enter(sign_in.past_every_step(user), user.username)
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

"""Managing logins."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_login import current_user
from wtforms import BooleanField, PasswordField, SelectField

from skoufas_web.blueprints.logins.security import chosen_session
from skoufas_web.blueprints.logins.sign_in import uncommon
from skoufas_web.blueprints.shared.access import admin
from skoufas_web.blueprints.shared.forms import Form, choices, date_field, text_field
from skoufas_web.blueprints.shared.responses import paginate
from skoufas_web.models.database import db
from skoufas_web.models.users import Level, User
from skoufas_web.services.logins import one_time_codes, passwords, second_factor, sessions, users

bp = Blueprint("users", __name__, url_prefix="/users")

LEVELS = {Level.STAFF: _l("Staff"), Level.ADMIN: _l("Admin"), Level.PATRON: _l("Patron")}


class DetailsForm(Form):
    full_name = text_field(_l("Full name"))
    level = SelectField(_l("Level"), choices=choices(LEVELS))
    birthdate = date_field(_l("Birth date"), description=_l("Required for staff and admins."))
    card = text_field(_l("Their library card"), description=_l("Links the login to the patron that they borrow as."))

    def validate(self, extra_validators: Any = None) -> bool:
        """Past staff are spared the birth date, so that nothing delays a deactivation."""
        valid = super().validate(extra_validators)
        serving = self.level.data != Level.PATRON and self.data.get("active", True)
        if serving and not (self.birthdate.data or self.birthdate.errors):
            self.birthdate.errors = [_("Staff and admins need a birth date on record.")]
            return False
        return valid


class NewUserForm(DetailsForm):
    username = text_field(_l("User name"), required=True, render_kw={"autocomplete": "off"})
    password = PasswordField(
        _l("Password"),
        [uncommon],
        description=_l("Leave it empty to get a code with which they choose their own."),
        render_kw={"autocomplete": "new-password"},
    )


class UserForm(DetailsForm):
    active = BooleanField(
        _l("May sign in"), description=_l("Turn this off for past staff. Their loans still name them.")
    )


@bp.get("")
@admin
def index() -> ResponseReturnValue:
    page = paginate(users.listing(request.args.get("q", "")))
    return render_template("admin/users.html", page=page, levels=LEVELS)


@bp.route("/new", methods=["GET", "POST"])
@admin
def new() -> ResponseReturnValue:
    form = NewUserForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            values = form.values()
            password, card = values.pop("password") or None, values.pop("card")
            user = users.add(password=password, patron_id=users.patron_with(card), **values)
            if not password:
                return _hand_out_code(user)
            flash(_("%(name)s can now sign in.", name=user.username))
            return redirect(url_for(".index"))
    return render_template("admin/user.html", form=form, user=None)


@bp.route("/<int:user_id>", methods=["GET", "POST"])
@admin
def edit(user_id: int) -> ResponseReturnValue:
    user = db.get_or_404(User, user_id)
    form = UserForm(obj=user, card=users.card_of(user))
    if form.validate_on_submit():
        with form.showing_refusals():
            values = form.values()
            users.update(user, patron_id=users.patron_with(values.pop("card")), **values)
            if user.active and user.level != Level.PATRON and not user.password_hash:
                return _hand_out_code(user)
            flash(_("The login is saved."))
            return redirect(url_for(".index"))
    signed_in = {"sessions": sessions.of(user.id), "here": passwords.digest(current_user.token)}
    return render_template("admin/user.html", form=form, user=user, factor=second_factor.of(user), **signed_in)


@bp.post("/<int:user_id>/sessions/end")
@admin
def end_sessions(user_id: int) -> ResponseReturnValue:
    sessions.end_for(db.get_or_404(User, user_id), chosen_session(), but=current_user.token)
    flash(_("Signed out."))
    return redirect(url_for(".edit", user_id=user_id))


@bp.post("/<int:user_id>/two-step/off")
@admin
def remove_factor(user_id: int) -> ResponseReturnValue:
    if user_id == current_user.id:  # their own takes their password and a code
        return redirect(url_for("security.change_factor"))
    second_factor.remove(db.get_or_404(User, user_id))
    flash(_("Two-step sign-in is off."))
    return redirect(url_for(".edit", user_id=user_id))


@bp.post("/<int:user_id>/code")
@admin
def code(user_id: int) -> ResponseReturnValue:
    return _hand_out_code(db.get_or_404(User, user_id))


def _hand_out_code(user: User) -> str:
    code = one_time_codes.for_user(user)
    return render_template("shared/password_code.html", user=user, code=code, back_url=url_for(".index"))

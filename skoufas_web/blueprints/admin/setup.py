"""The first page of a new library, opened by the link that the server prints."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue
from flask_babel import lazy_gettext as _l

from skoufas_web.blueprints.admin.settings_forms import IdentityForm
from skoufas_web.blueprints.logins.sign_in import NewPasswordForm, enter
from skoufas_web.blueprints.shared.access import public
from skoufas_web.blueprints.shared.forms import text_field
from skoufas_web.services.common import language, settings
from skoufas_web.services.logins import one_time_codes, sign_in

bp = Blueprint("setup", __name__)


class SetupForm(IdentityForm, NewPasswordForm):
    full_name = text_field(_l("Your full name"), required=True)
    username = text_field(_l("User name"), required=True)


@bp.route("/setup/<code>", methods=["GET", "POST"])
@public
def index(code: str) -> ResponseReturnValue:
    if not one_time_codes.opens_setup(code):
        return render_template("admin/setup.html", form=None), 404
    form = SetupForm(time_zone=settings.current().time_zone, currency=settings.current().currency)
    if form.validate_on_submit():
        with form.showing_refusals():
            values = {name: value for name, value in form.values().items() if name != "again"}
            user = one_time_codes.set_up(code, language=language.current(), **values)
            return enter(sign_in.start(user), user.username)
    return render_template("admin/setup.html", form=form)

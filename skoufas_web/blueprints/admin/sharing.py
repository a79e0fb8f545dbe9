"""The page of settings for other programs: SRU, OAI-PMH and the API's tokens."""

from flask import flash, redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_login import current_user
from wtforms import BooleanField, EmailField, SelectMultipleField, widgets
from wtforms.validators import Regexp

from skoufas_web.blueprints.admin.settings import bp
from skoufas_web.blueprints.shared.access import admin
from skoufas_web.blueprints.shared.forms import Form, choices, date_field, text_field
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.services.common import settings
from skoufas_web.services.sharing import tokens


class SharingForm(Form):
    share_sru = BooleanField(_l("Other libraries may copy our records (SRU)"))
    share_oai = BooleanField(_l("Union catalogs may collect our records (OAI-PMH)"))
    share_email = text_field(
        _l("E-mail address for union catalogs"),
        kind=EmailField,
        description=_l("Anyone can read it. It may stay empty."),
        validators=[Regexp(r"$|[^\s@]+@[^\s@]+\.\w+$", message=_l("Type an address such as name@example.org."))],
    )


class TokenForm(Form):
    name = text_field(_l("The program's name"), required=True, most=80)
    expires_on = date_field(_l("Last day"), description=_l("Empty: it works until it is revoked."))
    scopes = SelectMultipleField(
        _l("What it may do"),
        choices=choices({scope: _l(label) for scope, label in tokens.SCOPES.items()}),
        widget=widgets.ListWidget(),
        option_widget=widgets.CheckboxInput(),
    )


@bp.route("/sharing", methods=["GET", "POST"])
@admin
def sharing() -> ResponseReturnValue:
    form = SharingForm(obj=settings.current())
    if form.validate_on_submit():
        settings.change(**form.values())
        flash(_("The settings are saved."))
        return redirect(url_for(".sharing"))
    return _page(form=form)


@bp.post("/sharing/tokens")
@admin
def make_token() -> ResponseReturnValue:
    """The token is shown in this answer, since a redirect would have to keep it somewhere."""
    form = TokenForm()
    if form.validate():
        with form.showing_refusals():
            return _page(secret=tokens.make(current_user.id, **form.values()))
    return _page(token_form=form)


@bp.post("/sharing/tokens/revoke")
@admin
def revoke_token() -> ResponseReturnValue:
    tokens.revoke(int_arg("token") or 0)
    flash(_("The token is revoked."))
    return redirect(url_for(".sharing"))


def _page(form: Form | None = None, token_form: Form | None = None, secret: str = "") -> str:
    return render_template(
        "sharing/settings.html",
        form=form or SharingForm(formdata=None, obj=settings.current()),
        token_form=token_form or TokenForm(formdata=None),
        tokens=[(token, tokens.works(token)) for token in tokens.listed()],
        scopes=tokens.SCOPES,
        secret=secret,
    )

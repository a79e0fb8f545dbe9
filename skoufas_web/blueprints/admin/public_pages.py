"""The tab of the settings that says whose library the public pages are."""

from datetime import date

import wtforms
from flask import flash, redirect, render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_wtf.file import FileField

from skoufas_web.blueprints.admin.settings import bp
from skoufas_web.blueprints.shared.access import admin
from skoufas_web.blueprints.shared.forms import Form, date_field, text_field
from skoufas_web.services.common import clock, settings
from skoufas_web.services.library import logo


class PublicPagesForm(Form):
    address = text_field(_l("Address"), most=500, kind=wtforms.TextAreaField)
    contact = text_field(_l("Phone and email"), most=500, kind=wtforms.TextAreaField)
    opening_hours = text_field(_l("Opening hours"), most=500, kind=wtforms.TextAreaField)
    notice = text_field(_l("Announcement"), most=1000, kind=wtforms.TextAreaField)
    notice_until = date_field(_l("Last day of the announcement"), description=_l("With none, it stays."))
    logo = FileField(_l("Logo"), render_kw={"accept": "image/png,image/jpeg,image/gif,image/webp"})
    no_logo = wtforms.BooleanField(_l("Remove the logo"))

    def validate_notice_until(self, field: wtforms.DateField) -> None:
        if field.data and field.data < clock.today() and self.notice.data not in ("", settings.current().notice):
            raise wtforms.ValidationError(_("That day is over, so nobody would see the announcement."))


@bp.route("/public", methods=["GET", "POST"])
@admin
def public_pages() -> ResponseReturnValue:
    saved = settings.current()
    until = date.fromisoformat(saved.notice_until) if saved.notice_until else None
    form = PublicPagesForm(data=vars(saved) | {"notice_until": until, "logo": None})
    if form.validate_on_submit():
        with form.showing_refusals():
            values = form.values()
            upload, remove = values.pop("logo"), values.pop("no_logo")
            if upload or remove:
                logo.change(upload.stream if upload else None)
            settings.change(**values | {"notice_until": str(values["notice_until"] or "")})
            flash(_("The settings are saved."))
            return redirect(request.path)
    return render_template("admin/public_pages.html", form=form)

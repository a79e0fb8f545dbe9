"""The list of corrections: looking one up, adding, removing, and downloading them all."""

import wtforms
from flask import flash, redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_babel import ngettext

from skoufas_web.blueprints.review import FIELDS, bp
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.forms import Form, choices, text_field
from skoufas_web.blueprints.shared.responses import back, choice_arg, download, paginate, search_arg
from skoufas_web.formats.records import CorrectionData
from skoufas_web.services import exports
from skoufas_web.services.common.language import say
from skoufas_web.services.review import corrections


class CorrectionForm(Form):
    field = wtforms.SelectField(_l("Field"))
    as_typed = text_field(_l("As typed"), required=True, most=corrections.LONGEST)
    corrected = text_field(
        _l("Corrected"),
        most=corrections.LONGEST,
        description=_l("Put | between several values. Leave it empty to remove the value."),
    )


@bp.route("/corrections", methods=["GET", "POST"])
@staff
def correction_list() -> ResponseReturnValue:
    form = CorrectionForm()
    form.field.choices = choices({name: say(label) for name, label in FIELDS.items()})
    if form.validate_on_submit():
        with form.showing_refusals():
            changed = len(corrections.add(CorrectionData(**form.values())).after)
            flash(
                ngettext(
                    "The correction is saved. It changed %(num)d record.",
                    "The correction is saved. It changed %(num)d records.",
                    changed,
                )
            )
            return redirect(url_for(".correction_list"))
    only, typed = choice_arg("only", FIELDS), search_arg()
    page = paginate(corrections.search(only, typed))
    return render_template("review/corrections.html", form=form, page=page, only=only, typed=typed, fields=FIELDS)


@bp.post("/corrections/<int:correction_id>/remove")
@staff
def remove_correction(correction_id: int) -> ResponseReturnValue:
    corrections.remove(correction_id)
    flash(_("The correction is removed. The records that it changed stay as they are."))
    return back(url_for(".correction_list"))


@bp.get("/corrections.csv")
@staff
def download_corrections() -> ResponseReturnValue:
    return download(exports.export("corrections", "csv"), "corrections.csv", "text/csv")

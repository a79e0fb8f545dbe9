"""Label sheets: one page chooses them, shows them and prints them."""

import re
from urllib.parse import urlencode

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_babel import ngettext
from werkzeug.datastructures import MultiDict
from wtforms import BooleanField, SelectField, TextAreaField

from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.forms import Form, choices, integer_field, text_field
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.formats.media import barcode_image
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.services.common import language
from skoufas_web.services.holdings import labels
from skoufas_web.services.holdings.shelf_order import Stretch

bp = Blueprint("labels", __name__, url_prefix="/labels")
_MOST_IDS = 5000
SELECTING = ("record", "rack", "dewey_from", "dewey_to", "codes", "copy_ids")


class LabelsForm(Form):
    class Meta:
        csrf = False  # it only chooses what to show

    unprinted = BooleanField(_l("Only those not yet printed"))
    rack = integer_field(_l("Rack"), least=1)
    dewey_from = text_field(_l("Dewey from"), most=20)
    dewey_to = text_field(_l("Dewey to"), most=20)
    codes = text_field(
        _l("Only these codes"), most=8000, kind=TextAreaField, description=_l("Type or scan one on each line.")
    )
    sheet = SelectField(_l("Label sheet"))
    start = integer_field(
        _l("Start at label"), least=1, description=_l("On a part-used sheet, count along the rows from the top left.")
    )


def _kind() -> str:
    kind = request.args.get("kind", "barcode")
    return kind if kind in labels.KINDS else abort(404)


def _sheet_name(sheet: labels.Sheet) -> str:
    return _(
        "%(paper)s, %(labels)s labels of %(size)s (Avery %(code)s)",
        paper=sheet.paper, labels=sheet.labels, size=language.figures(sheet.size), code=sheet.code,
    )  # fmt: skip


def _asked(kind: str) -> dict[str, str]:
    """The query with its defaults. Until the form is sent, no selection means all that are not yet printed."""
    selected = any(name in request.args for name in (*SELECTING, "sheet"))
    sheet = request.args.get("sheet") or labels.last_sheet(kind)
    defaults = {"sheet": sheet, "start": str(labels.first_free(sheet)), **({} if selected else {"unprinted": "y"})}
    return defaults | {
        name: request.args[name] for name in (*SELECTING, "unprinted", "sheet", "start") if name in request.args
    }


def _ids(text: str) -> list[int]:
    return [int(one) for one in text.split() if re.fullmatch(r"[0-9]{1,9}", one)]


@bp.get("")
@staff
def index() -> ResponseReturnValue:
    kind = _kind()
    asked = _asked(kind)
    record = db.get_or_404(Record, int_arg("record") or 0) if asked.get("record") and kind != "card" else None
    sheets = labels.sheets_for(kind)
    form = LabelsForm(MultiDict(asked))
    form.sheet.choices = choices({code: _sheet_name(sheet) for code, sheet in sheets.items()})
    shown = {}
    copy_ids = _ids(asked.get("copy_ids", ""))[:_MOST_IDS]
    if form.validate():
        with form.showing_refusals():
            stretch = Stretch.typed(form.rack.data, form.dewey_from.data, form.dewey_to.data)
            selection = labels.Selection(
                kind, form.unprinted.data, record.id if record else None, stretch, form.codes.data, copy_ids
            )
            chosen, sheet = labels.wanted(selection), sheets[form.sheet.data]
            run = labels.lay_out(chosen, sheet, form.start.data or 1, int_arg("page") or 1)
            shown = {"run": run, "sheet": sheet, "total": len(chosen), "picture": barcode_image.svg}
    copies = {name: asked[name] for name in SELECTING if asked.get(name) and kind != "card"}
    free = {code: labels.first_free(code) for code in sheets}
    return render_template(
        "labels/index.html", form=form, kind=kind, record=record, asked=asked, copies=copies, free=free, **shown
    )


@bp.post("/printed")
@staff
def printed() -> ResponseReturnValue:
    """Marks the very labels that the page showed, then shows the next run."""
    kind = _kind()
    asked, page = _asked(kind), int_arg("page") or 1
    sheet = labels.sheets_for(kind).get(asked["sheet"]) or abort(400)
    fields = zip(labels.KINDS[kind], ("ids", "spine_ids"), strict=False)
    ids = {one: _ids(request.form.get(name, "")) for one, name in fields}
    next_start = labels.finish_run(kind, ids, sheet, (int_arg("start") or 1) if page == 1 else 1)
    count = sum(map(len, ids.values()))
    flash(ngettext("%(num)s label is marked as printed.", "%(num)s labels are marked as printed.", count))
    if request.form.get("last") or (asked.get("unprinted") and page == 1):  # what follows starts on what is left
        asked["start"], page = str(next_start), 1
    elif not asked.get("unprinted"):  # otherwise the marked ones leave the list
        page += 1
    return redirect(f"{url_for('.index')}?{urlencode({'kind': kind, 'page': page, **asked})}")

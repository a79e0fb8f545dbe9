"""One box to scan new books into, and the page on which they are looked through and added."""

import re
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_babel import ngettext

from skoufas_web.blueprints.catalog.editing.records import announce_holds
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.forms import Form, money_field, text_field
from skoufas_web.blueprints.shared.name_field import NameField
from skoufas_web.blueprints.shared.responses import int_arg, is_fragment
from skoufas_web.formats.values.text import regular
from skoufas_web.messages import Message
from skoufas_web.models.lookups import Lookup
from skoufas_web.services.lookups import answers, carton, shelving, sources

bp = Blueprint("adding", __name__, url_prefix="/adding")
bp.add_app_template_filter(Message.from_json, "stored_message")
_MOST_TOPICS = 30


class BatchForm(Form):
    donor = text_field(_l("Donor"), render_kw={"data-suggest": "people"})
    cost_cents = money_field(_l("Cost of each"))
    location = text_field(_l("Location"))
    type = NameField(_l("Loan type"), "copy_type")
    next_number = text_field(_l("Next entry number"), most=20)


@bp.route("", methods=["GET", "POST"])
@staff
def index() -> ResponseReturnValue:
    """Every button keeps what has been typed, before it does its own work."""
    mine = carton.mine()
    form = BatchForm(data=mine.batch | {"next_number": carton.next_number(mine)})
    if form.validate_on_submit():
        with form.showing_refusals():
            batch, typed = form.values(), _typed()
            number = batch.pop("next_number")
            carton.note(batch, number, typed)
            return redirect(_do(typed))
    elif form.is_submitted():
        carton.note(mine.batch, mine.next_number, _typed())
    rows = [carton.row(lookup) for lookup in reversed(carton.unsaved())]
    return render_template(
        "lookups/carton.html", form=form, rows=rows, added=carton.added(), has_sources=bool(sources.in_use())
    )


@bp.post("/scan")
@staff
def scan() -> ResponseReturnValue:
    """The answer does not wait for any source, unless the page has no script to come back for it."""
    lookup = carton.scan(regular(request.form.get("code", "")), request.form.get("key", "")[:100])
    if is_fragment():
        return _row(lookup)
    answers.answer_next(Lookup.id == lookup.id)
    return redirect(url_for(".index"))


@bp.post("/look")
@staff
def look() -> ResponseReturnValue:
    return _row(answers.answered(int_arg("row"), carton.is_mine()) or answers.answer_next(carton.is_mine()))


def _row(lookup: Lookup | None) -> ResponseReturnValue:
    if not lookup:
        return "", 204
    return render_template("lookups/_book.html", row=carton.row(lookup), has_sources=bool(sources.in_use()))


def _typed() -> dict[int, dict[str, Any]]:
    def clean(text: str) -> str:
        return regular(text).strip()[: carton.MOST_CHARACTERS]

    typed: dict[int, dict[str, Any]] = {}
    for id_ in [one for one in request.form.getlist("row") if re.fullmatch("[0-9]{1,9}", one)][: carton.MOST_BOOKS]:
        values: dict[str, Any] = {
            name: clean(request.form.get(f"{name}-{id_}", "")) for name in ("choice", "shown", "entry_number")
        }
        if f"call_number-{id_}" in request.form:
            topics = filter(None, map(clean, request.form.getlist(f"topic-{id_}")[:_MOST_TOPICS]))
            values |= {"call_number": clean(request.form[f"call_number-{id_}"]), "topics": list(topics)}
        typed[int(id_)] = values
    return typed


def _do(typed: dict[int, dict[str, Any]]) -> str:
    """Gives the address to go on to."""
    if lookup_id := int_arg("edit"):
        return url_for("catalog_editing.new", scanned=lookup_id)
    if lookup_id := int_arg("remove"):
        carton.remove(lookup_id)
    match request.form.get("do"):
        case "add":
            _add({id_: values["choice"] for id_, values in typed.items()})
        case "again":
            answers.try_again(carton.is_mine())
        case "finish":
            carton.finish()
    return url_for(".index")


def _add(choices: dict[int, str]) -> None:
    if added := shelving.add(choices):
        flash(ngettext("%(num)s book is added.", "%(num)s books are added.", len(added)))
        announce_holds(added)
    if left := len(carton.unsaved()):
        flash(
            ngettext("%(num)s book is still in the carton.", "%(num)s books are still in the carton.", left), "warning"
        )
    elif not added:
        flash(_("Scan an ISBN, or type a title."), "warning")

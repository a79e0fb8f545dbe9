"""The page on which records are offered the details that they lack."""

import re
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import ngettext

from skoufas_web.blueprints.catalog.editing.forms import ROLES, RecordForm
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.services.catalog.editing.suggestions import language_text
from skoufas_web.services.common import language
from skoufas_web.services.lookups import answers, offers, sources

bp = Blueprint("offers", __name__, url_prefix="/adding/details")


def _in_words(name: str, value: Any) -> str:
    if name == "language":
        return "; ".join(language_text(one.name, language.current()) for one in value)
    return "; ".join(str(one.name) for one in value) if isinstance(value, list) else str(value)


@bp.context_processor
def _wording() -> dict[str, Any]:
    return {"labels": RecordForm.labels() | ROLES, "in_words": _in_words, "has_sources": bool(sources.in_use())}


@bp.route("", methods=["GET", "POST"])
@staff
def index() -> ResponseReturnValue:
    if request.method == "GET":
        shown = [offers.offer(lookup) for lookup in reversed(offers.unsettled())]
        return render_template("lookups/offers.html", offers=shown, unasked=offers.unasked(), at_once=offers.AT_ONCE)
    match request.form.get("do"):
        case "ask":
            offers.ask(int_arg("record"))
        case "again":
            answers.try_again(offers.IS_OFFER)
        case "settle":
            ids = [one for one in request.form.getlist("row") if re.fullmatch("[0-9]{1,9}", one)][
                : 2 * offers.MOST_OPEN
            ]
            changed = offers.settle({int(id_): request.form.getlist(f"take-{id_}") for id_ in ids})
            flash(ngettext("%(num)s record is filled in.", "%(num)s records are filled in.", changed))
    return redirect(url_for(".index"))


@bp.post("/look")
@staff
def look() -> ResponseReturnValue:
    lookup = answers.answered(int_arg("row"), offers.IS_OFFER) or answers.answer_next(offers.IS_OFFER)
    return render_template("lookups/_offer.html", offer=offers.offer(lookup)) if lookup else ("", 204)

"""Stocktakes: starting one, scanning, and its results."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField

from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.forms import Form, integer_field, text_field
from skoufas_web.blueprints.shared.responses import back, int_arg, is_fragment, paginate
from skoufas_web.messages import Refusal
from skoufas_web.models.database import db
from skoufas_web.models.stocktake import Stocktake
from skoufas_web.services.common import language, paging
from skoufas_web.services.holdings import statuses
from skoufas_web.services.holdings import stocktake as stocktakes
from skoufas_web.services.holdings import stocktake_results as outcome
from skoufas_web.services.holdings.shelf_order import Stretch

bp = Blueprint("stocktake", __name__, url_prefix="/stocktake")
bp.add_app_template_global(outcome.is_misplaced)
PER_PAGE = 200
MOST_REMARKS = 8  # they travel in the session's cookie


class StartForm(Form):
    rack = integer_field(_l("Rack"), least=1)
    dewey_from = text_field(_l("Dewey from"), most=20)
    dewey_to = text_field(_l("Dewey to"), most=20)
    assigns_places = BooleanField(_l("Give the copies places, in the order in which I scan them"))


@bp.route("", methods=["GET", "POST"])
@staff
def index() -> ResponseReturnValue:
    form = StartForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            stretch = Stretch.typed(form.rack.data, form.dewey_from.data, form.dewey_to.data)
            return redirect(url_for(".show", stocktake_id=stocktakes.start(stretch, form.assigns_places.data).id))
    return render_template("stocktake/index.html", form=form, page=paginate(stocktakes.listed()))


@bp.get("/<int:stocktake_id>")
@staff
def show(stocktake_id: int) -> ResponseReturnValue:
    stocktake = db.get_or_404(Stocktake, stocktake_id)
    if stocktake.state == "applied":
        return redirect(url_for(".results", stocktake_id=stocktake_id))
    latest, counted = stocktakes.latest(stocktake), stocktakes.counted(stocktake)
    return render_template("stocktake/show.html", stocktake=stocktake, latest=latest, counted=counted)


@bp.post("/<int:stocktake_id>/scan")
@staff
def scan(stocktake_id: int) -> ResponseReturnValue:
    stocktake, code = db.get_or_404(Stocktake, stocktake_id), request.form.get("code", "").strip()[:200]
    try:
        if not code:
            raise Refusal("Scan or type a code first.")
        answer = stocktakes.scan(
            stocktake,
            code,
            rack=int_arg("rack"),
            shelf=int_arg("shelf"),
            key=request.form.get("key", "")[:100],
            waited=int_arg("waited") or 0,
        )
    except Refusal as refusal:
        if not is_fragment():
            raise
        return render_template("stocktake/_refused.html", code=code, refusal=refusal.message)
    if not is_fragment():
        return redirect(url_for(".show", stocktake_id=stocktake_id))
    return render_template(
        "stocktake/_answer.html", stocktake=stocktake, answer=answer, counted=stocktakes.counted(stocktake)
    )


@bp.post("/<int:stocktake_id>/change")
@staff
def change(stocktake_id: int) -> ResponseReturnValue:
    stocktake = db.get_or_404(Stocktake, stocktake_id)
    match action := request.form.get("do"):
        case "pause" | "resume":
            stocktakes.pause(stocktake, action == "pause")
            return redirect(url_for(".show", stocktake_id=stocktake_id))
        case "discard":
            stocktakes.discard(stocktake)
            flash(_("The stocktake is discarded. No copy was changed."))
            return redirect(url_for(".index"))
        case "settle":
            stocktakes.settle(stocktake, int_arg("scan"), request.form.get("barcode", ""))
    return back(url_for(".show", stocktake_id=stocktake_id))


@bp.get("/<int:stocktake_id>/results")
@staff
def results(stocktake_id: int) -> ResponseReturnValue:
    stocktake = db.get_or_404(Stocktake, stocktake_id)
    found, shown = outcome.findings(stocktake), request.args.get("list", "missing")
    page = paging.of(found.get(shown, []), int_arg("page"), PER_PAGE)
    return render_template(
        "stocktake/results.html",
        stocktake=stocktake,
        found=found,
        shown=shown,
        items=page.items,
        page=page,
        unclear=[stocktakes.Answer(one, None) for one in stocktakes.scans(stocktake) if not one.copy_id],
        statuses=statuses.descriptions(),
    )


@bp.post("/<int:stocktake_id>/apply")
@staff
def apply(stocktake_id: int) -> ResponseReturnValue:
    ticked = outcome.Choices(**{name: name in request.form for name in vars(outcome.Choices())})
    said = outcome.apply(db.get_or_404(Stocktake, stocktake_id), ticked)
    flash(_("The results are applied."))
    for remark in said[:MOST_REMARKS]:
        flash(language.say(remark), "warning")
    if len(said) > MOST_REMARKS:
        flash(_("More patrons have a fine or a refund. Their pages show it."), "warning")
    return redirect(url_for(".results", stocktake_id=stocktake_id))

"""The pages of settings."""

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from skoufas_web.blueprints.admin import settings_forms as forms
from skoufas_web.blueprints.shared.access import admin
from skoufas_web.services.common import barcodes, settings
from skoufas_web.services.holdings import statuses

bp = Blueprint("settings", __name__, url_prefix="/settings")

SECTIONS = {
    "library": (_l("Library"), forms.LibraryForm),
    "loans": (_l("Loans"), forms.LoansForm),
    "patrons": (_l("Patrons"), forms.PatronsForm),
    "notices": (_l("Notices"), forms.NoticesForm),
    "data": (_l("Privacy and backups"), forms.DataForm),
}


@bp.context_processor
def _tabs() -> dict[str, object]:
    links = [(url_for(".index", section=name), label) for name, (label, _form) in SECTIONS.items()]
    links.insert(1, (url_for(".public_pages"), _l("Public pages")))
    tabs = [(href, label, href == request.path) for href, label in links]
    return {"tabs": [*tabs, (url_for(".more"), _l("More"), request.path not in dict(links))]}


@bp.route("", methods=["GET", "POST"], defaults={"section": "library"})
@bp.route("/<section>", methods=["GET", "POST"])
@admin
def index(section: str) -> ResponseReturnValue:
    if section not in SECTIONS:
        abort(404)
    form = SECTIONS[section][1](obj=settings.current())
    if form.validate_on_submit():
        with form.showing_refusals():
            settings.change(**form.values())
            flash(_("The settings are saved."))
            return redirect(request.path)
    return render_template("admin/settings.html", form=form)


@bp.get("/more")
@admin
def more() -> ResponseReturnValue:
    """What many libraries never need."""
    return render_template("more/settings.html")


@bp.route("/barcodes", methods=["GET", "POST"])
@admin
def library_codes() -> ResponseReturnValue:
    form = forms.CodeForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            barcodes.add_code(**form.values())
            flash(_("The library code is added."))
            return redirect(request.path)
    series = [*barcodes.series("copy"), *barcodes.series("card")]
    return render_template("admin/barcodes.html", form=form, series=series, first_digit=barcodes.FIRST_DIGIT)


@bp.route("/statuses", methods=["GET", "POST"])
@admin
def copy_statuses() -> ResponseReturnValue:
    form = forms.StatusForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            statuses.add(**form.values())
            flash(_("The status is added."))
            return redirect(request.path)
    return render_template("admin/statuses.html", form=form, statuses=statuses.listed(), built_in=statuses.BUILT_IN)


@bp.post("/statuses/change")
@admin
def change_status() -> ResponseReturnValue:
    statuses.set_for_reference(request.form.get("code", "")[:20], bool(request.form.get("for_reference")))
    flash(_("The settings are saved."))
    return redirect(url_for(".copy_statuses"))

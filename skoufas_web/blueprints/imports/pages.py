"""One address follows an import from its preview, through its progress, to its report."""

from dataclasses import asdict, replace
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from skoufas_web.blueprints.imports import wording
from skoufas_web.blueprints.imports.forms import OptionsForm, UploadForm
from skoufas_web.blueprints.shared.access import admin
from skoufas_web.blueprints.shared.responses import download_csv, is_fragment, paginate
from skoufas_web.formats import findings, palm
from skoufas_web.importing import pipeline, reports, runs, summary
from skoufas_web.importing.workspace import Workspace
from skoufas_web.messages import Message
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import
from skoufas_web.services.common.language import say
from skoufas_web.services.reports import home

bp = Blueprint("imports", __name__, url_prefix="/imports")


@bp.context_processor
def _vocabulary() -> dict[str, Any]:
    return {"wording": wording, "summary": summary, "FINDINGS": findings.KINDS, "stored_message": Message.from_json}


bp.add_app_template_filter(wording.labelled_cells)


def to_import(run: Import) -> ResponseReturnValue:
    return redirect(url_for("imports.show", import_id=run.id))


@bp.route("", methods=["GET", "POST"])
@admin
def index() -> ResponseReturnValue:
    form = UploadForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            files = request.files.getlist("files")
            return to_import(runs.upload([(file.filename, file.stream) for file in files if file.filename]))
    page = paginate(reports.history(), 20)
    states = {run.id: runs.state_of(run) for run in page}
    return render_template("imports/index.html", form=form, page=page, states=states)


@bp.get("/<int:import_id>")
@admin
def show(import_id: int) -> ResponseReturnValue:
    run = db.get_or_404(Import, import_id)
    state = runs.state_of(run)
    if state == "running":
        stage, done = Workspace(run.id).progress()
        template = "imports/_progress.html" if is_fragment() else "imports/running.html"
        return render_template(template, run=run, stage=stage or pipeline.READING, done=done)
    if is_fragment():
        return "", 204, {"HX-Refresh": "true"}
    if state == "uploaded":
        return render_template("imports/preview.html", run=run, form=_options_form(run))
    outcome, finding = request.args.get("outcome", ""), request.args.get("finding", "")
    page = paginate(reports.rows(run, outcome, finding))
    lines = reports.described(run, page.items)
    return render_template(
        "imports/report.html",
        run=run,
        state=state,
        page=page,
        lines=lines,
        outcome=outcome,
        finding=finding,
        progress=home.progress(),
        imports=pipeline.parts_of(run),
        tables=runs.tables_left(run),
    )


def _options_form(run: Import) -> OptionsForm:
    options = runs.options_of(run)
    form = OptionsForm(data={name: "" if value is None else value for name, value in asdict(options).items()})
    form.offer_encoding(options.encoding)
    return form


@bp.post("/<int:import_id>")
@admin
def decide(import_id: int) -> ResponseReturnValue:
    """Confirm a preview, or work it out again. Options that the admin has not seen the effect of are never run."""
    run = db.get_or_404(Import, import_id)
    if run.state != "uploaded":
        return to_import(run)
    form = _options_form(run)
    if not form.validate_on_submit():
        return render_template("imports/preview.html", run=run, form=form)
    previewed = runs.options_of(run)
    chosen: dict[str, Any] = {name: None if value == "" else value for name, value in form.values().items()}
    for name, offer in run.report.get("offers", {}).items():
        if "offered" in request.form and (name in request.form) != offer["taken"]:
            chosen[name] = name in request.form
    options = replace(previewed, **chosen)
    if "confirm" in request.form and options == previewed:
        runs.start(run)
    else:
        runs.review(run, options)
        if "confirm" in request.form:
            flash(_("The options have changed, so nothing was imported yet. This is the new preview."), "warning")
    return to_import(run)


@bp.post("/<int:import_id>/answer")
@admin
def answer(import_id: int) -> ResponseReturnValue:
    run = db.get_or_404(Import, import_id)
    choice, options = request.form.get("choice", ""), runs.options_of(run)
    if run.state == "done":
        return to_import(runs.go_on(run, choice))
    if choice in run.report.get("tables", {}):
        runs.review(run, runs.with_table(options, choice))
    elif choice in run.report.get("choices", {}):
        option = run.report["option"]
        answered: dict[str, Any] = {option: choice == "yes" if option == "header" else choice}
        runs.review(run, replace(options, **answered))
    return to_import(run)


@bp.post("/<int:import_id>/discard")
@admin
def discard(import_id: int) -> ResponseReturnValue:
    run = db.get_or_404(Import, import_id)
    was_waiting = run.state == "uploaded"
    runs.discard(run)
    flash(_("The file has been discarded. Nothing was imported.") if was_waiting else _("The upload is deleted."))
    return redirect(url_for("imports.index"))


@bp.post("/<int:import_id>/undo")
@admin
def undo(import_id: int) -> ResponseReturnValue:
    return to_import(pipeline.undo(db.get_or_404(Import, import_id).id))


@bp.get("/<int:import_id>/<any(findings, skipped):sheet>.csv")
@admin
def sheet(import_id: int, sheet: str) -> ResponseReturnValue:
    if db.get_or_404(Import, import_id).state not in ("done", "undone"):
        abort(404)
    rows = reports.finding_sheet if sheet == "findings" else reports.skipped_sheet
    return download_csv(rows(import_id, say), f"import-{import_id}-{sheet}.csv")


@bp.get("/template.csv")
@admin
def template() -> ResponseReturnValue:
    return download_csv(palm.template(), "palm-template.csv")

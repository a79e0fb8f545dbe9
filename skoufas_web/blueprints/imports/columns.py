"""The mapping screen: what each column of a table holds."""

from dataclasses import replace
from typing import Any

from flask import render_template, request
from flask.typing import ResponseReturnValue

from skoufas_web.blueprints.imports.pages import bp, to_import
from skoufas_web.blueprints.shared.access import admin
from skoufas_web.blueprints.shared.responses import is_fragment
from skoufas_web.formats import detect
from skoufas_web.formats.columns.mapping import KINDS, is_hidden
from skoufas_web.importing import mapping as sheets
from skoufas_web.importing import runs
from skoufas_web.importing.options import Options
from skoufas_web.importing.workspace import Workspace
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import


@bp.route("/<int:import_id>/columns", methods=["GET", "POST"])
@admin
def columns(import_id: int) -> ResponseReturnValue:
    """htmx posts each change, and gets the first rows as they would now be read."""
    run = db.get_or_404(Import, import_id)
    if run.state != "uploaded":
        return to_import(run)
    path, options, subfields = Workspace(run.id).file, _asked(run), run.report.get("subfields")
    tables = {} if subfields else detect.tables(path, replace(options, guess=True))
    if len(tables) > 1 and options.table not in tables:
        options.table = next(iter(run.report.get("tables") or tables))
    sheet = sheets.of_subfields(path, subfields) if subfields else sheets.of_table(path, options)
    options = replace(options, kind=sheet.kind, header=sheet.has_header, mapping=_mapping(run, sheet))
    result = sheets.result(sheet, options)
    if is_fragment():
        return render_template("imports/_mapped.html", result=result)
    if request.method == "POST" and "problem" not in result:
        runs.review(run, options)
        return to_import(run)
    return render_template(
        "imports/columns.html",
        run=run,
        sheet=sheet,
        options=options,
        tables=tables,
        kinds=KINDS,
        is_hidden=is_hidden,
        result=result,
    )


def _asked(run: Import) -> Options:
    """The preview's options, with the table, header and kind that the address names."""
    options = runs.with_table(runs.options_of(run), request.args.get("table"))
    kind: Any = request.args.get("kind")
    if header := request.args.get("header"):
        options.header = header == "yes"
    return replace(options, kind=kind) if kind in KINDS else options


def _mapping(run: Import, sheet: sheets.Sheet) -> dict[str, str]:
    """What the form says; else what the preview used for this very table; else a guess."""
    used = run.report.get("mapping") or run.options.get("mapping") or {}
    if sheet.kind != run.kind or not used.keys() <= sheet.guess.keys():
        used = {}
    mapping = {}
    for index, (column, guess) in enumerate(sheet.guess.items()):
        said = request.form.get(f"column-{index}"), used.get(column), guess, ""
        mapping[column] = next(target for target in said if target is not None and target in sheet.targets)
    return mapping

"""The mapping screen: what each column of a table holds."""

from dataclasses import replace
from typing import Any

from flask import render_template, request
from flask.typing import ResponseReturnValue

from skoufas_web.blueprints.imports.pages import bp, to_import
from skoufas_web.blueprints.shared.access import admin
from skoufas_web.blueprints.shared.responses import is_fragment
from skoufas_web.formats.columns import mapping as mappings
from skoufas_web.formats.table import Table
from skoufas_web.importing import previews, runs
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
    table = previews.open_table(Workspace(run.id).file, runs.options_of(run))
    kind: Any = next(kind for kind in (request.args.get("kind"), run.kind, "catalog") if kind in mappings.KINDS)
    mapping = _mapping(run, table, kind)
    options = replace(runs.options_of(run), kind=kind, mapping=mapping)
    result = previews.of_mapping(table, options)
    if is_fragment():
        return render_template("imports/_mapped.html", result=result)
    if request.method == "POST" and "problem" not in result:
        runs.review(run, options)
        return to_import(run)
    return render_template(
        "imports/columns.html",
        run=run,
        kind=kind,
        mapping=mapping,
        samples=mappings.samples(table),
        targets=mappings.TARGETS[kind],
        result=result,
    )


def _mapping(run: Import, table: Table, kind: str) -> dict[str, str]:
    """What the form says; else what the preview used; else a guess."""
    used = run.report.get("mapping") or run.options.get("mapping") or {}
    mapping = mappings.guess(table.columns, kind) | (used if kind == run.kind else {})
    chosen = {column: request.form.get(f"column-{index}") for index, column in enumerate(table.columns)}
    return {
        column: target if target is not None and target in mappings.TARGETS[kind] else mapping[column]
        for column, target in chosen.items()
    }

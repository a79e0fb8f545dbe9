"""The order of things: read and match with no lock held, then write everything in one transaction."""

from collections.abc import Callable
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any

from sqlalchemy import select, update

from skoufas_web import limits
from skoufas_web.importing import source as sources
from skoufas_web.importing.options import Options
from skoufas_web.importing.plan import Plan, Step
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.database import db, snapshot, transaction
from skoufas_web.models.imports import Finding, Import, ImportRow
from skoufas_web.services.common import audit, clock

_REASONS = 10  # how many skipped rows a summary explains
READING, MATCHING, SAVING = N_("Reading the file"), N_("Comparing it with the library"), N_("Saving")

Progress = Callable[[str, float], None]  # is told the stage, and how much of the whole import is done, from 0 to 1


def plan_class(kind: str) -> type[Plan]:
    """Each kind has a module of its name here. Only the one that is needed is loaded."""
    return getattr(import_module(f"skoufas_web.importing.{kind}"), f"{kind.title()}Plan")


def no_progress(_stage: str, _done: float) -> None:
    """For a caller that has nobody to tell."""


def plan(path: Path, name: str, options: Options, progress: Progress = no_progress) -> Plan:
    """What importing the file would do. Nothing is written."""
    source = sources.read(path, name, options, lambda done: progress(READING, 0.35 * done))
    progress(MATCHING, 0.35)
    with snapshot():
        return plan_class(source.reading.kind)(source)


def summary(made: Plan) -> dict[str, Any]:
    """What is kept of a plan as an import's report."""
    reading = made.source.reading
    return {
        "counts": made.counts(),
        "encoding": reading.encoding,
        "columns": reading.columns,
        "notes": [note.to_json() for note in reading.notes],
        "guesses": [guess.to_json() for guess in reading.guesses],
        "unread": [asdict(one) for one in reading.unread.values()],
        "skipped": [[s.line.position, s.reason.to_json()] for s in made.having("skipped")[:_REASONS] if s.reason],
    }


def apply(run: Import, made: Plan, progress: Progress = no_progress) -> None:
    """All or nothing. If the library has changed since the plan was made, it is made again under the lock."""
    made.prepare(lambda done: progress(MATCHING, 0.45 + 0.15 * done))
    progress(SAVING, 0.6)
    with transaction(*made.locks), bulk.roomy_cache():
        if made.library_state() != made.made_at:
            stale, made = made, type(made)(made.source)
            made.prepare(lambda _: None, stale)
        run.format, run.kind, run.options = made.source.reading.format, made.source.reading.kind, asdict(made.options)
        run.report = {}
        made.apply(run, lambda done: progress(SAVING, 0.6 + 0.3 * done))
        progress(SAVING, 0.9)
        _store_rows(run, made)
        _store_findings(run, made)
        sources.remember_mapping(made.source)
        run.state, run.finished_at, run.report = "done", clock.now(), run.report | summary(made)
        audit.log(N_("Imported a file"), run, file=run.file_name)


def _store_rows(run: Import, made: Plan) -> None:
    def values(step: Step) -> tuple[Any, ...]:
        """A repeated row has its cells and its fingerprint in the import that first brought it."""
        kept = ("{}", "", "") if step.repeat else (made.raw_of(step), step.line.fingerprint, step.key)
        reason, undo = step.reason and bulk.as_json(step.reason.to_json()), step.undo and bulk.as_json(step.undo)
        return run_id, step.line.position, step.outcome, *kept, reason, undo, step.target

    run_id = run.id
    columns = ["import_id", "position", "outcome", "raw", "fingerprint", "key", "reason", "undo", type(made).column.key]
    bulk.insert(ImportRow, columns, map(values, made.steps))


def _store_findings(run: Import, made: Plan) -> None:
    """What is already on file about a record is not found a second time, so a dismissed finding stays dismissed."""
    column = getattr(Finding, type(made).column.key, None)
    if column is not None:
        updated = made.having("updated")
        query = select(column, Finding.kind, Finding.field, Finding.value).where(Finding.kind != "overwrites_edit")
        known = set(map(tuple, bulk.among(query, column, {step.target for step in updated})))
        for step in updated:
            step.findings = [finding for finding in step.findings if (step.target, *finding[:3]) not in known]
    run_id, owner = run.id, "record_id" if column is None else column.key
    rows = (
        (run_id, step.line.position, None if column is None else step.target, *finding)
        for step in made.steps
        for finding in step.findings
    )
    bulk.insert(Finding, ["import_id", "position", owner, "kind", "field", "value", "proposal"], rows)


@transaction()
def undo(import_id: int) -> Import:
    """Take an import back. Only the rows that are left alone remain, each with its reason."""
    run = db.session.get(Import, import_id) if 0 < import_id <= limits.INTEGER else None
    if not run:
        raise Refusal("There is no import with the number %(number)s.", code="unknown", number=import_id)
    if run.state == "undone":
        raise Refusal("Import %(number)s has already been undone.", code="undone", number=import_id)
    if run.state != "done":
        raise Refusal("Import %(number)s has not been completed, so there is nothing to undo.", number=import_id)
    kind = plan_class(run.kind)
    query = select(
        ImportRow.id, ImportRow.position, ImportRow.outcome, ImportRow.undo, ImportRow.record_id,
        kind.column.label("target"),
    )  # fmt: skip
    rows = db.session.execute(query.filter_by(import_id=import_id).order_by(ImportRow.id)).all()
    changes = [row for row in rows if row.outcome in ("created", "updated")]
    left = kind.undo(run, changes)
    _forget(run, rows, left)
    counts = {"undone": sum(row.id not in left and row.position > 0 for row in changes), "left": len(left)}
    run.state, run.report = "undone", run.report | {"undo": counts}
    audit.log(N_("Undid an import"), run, file=run.file_name)
    return run


def _forget(run: Import, rows: Any, left: dict[int, Message]) -> None:
    """Nothing that was taken back may make a later import think that its row is already in."""
    gone, column = [row for row in rows if row.id not in left], plan_class(run.kind).column
    bulk.remove(ImportRow.id, (row.id for row in gone))
    bulk.remove(Finding.position, (row.position for row in gone), Finding.import_id == run.id)
    later = ImportRow.import_id.in_(select(Import.id).where(Import.id > run.id, Import.kind == run.kind))
    bulk.change(column, (row.target for row in gone if row.outcome in ("created", "updated")), later, fingerprint="")
    if left:
        db.session.execute(update(ImportRow), [{"id": id_, "reason": why.to_json()} for id_, why in left.items()])

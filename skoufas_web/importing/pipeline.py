"""The order of things: read and match with no lock held, then write everything in one transaction."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from sqlalchemy import select, update

from skoufas_web import limits
from skoufas_web.importing import source as sources
from skoufas_web.importing import summary
from skoufas_web.importing.options import Options
from skoufas_web.importing.plan import Plan, Step
from skoufas_web.importing.source import Advance, Source
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.database import db, snapshot, transaction
from skoufas_web.models.imports import Finding, Import, ImportRow
from skoufas_web.services.common import audit, clock

_OLD_IDS = {"catalog": "internal_id", "patrons": "external_id"}
READING, MATCHING, SAVING = N_("Reading the file"), N_("Comparing it with the library"), N_("Saving")
TOO_LARGE = Message("This computer has too little memory for a file of this size. Split the file.")

Progress = Callable[[str, float], None]  # is told the stage, and how much of the whole import is done, from 0 to 1


def plan_class(kind: str) -> type[Plan]:
    """Each kind has a module of its name here. Only the one that is needed is loaded."""
    return getattr(import_module(f"skoufas_web.importing.{kind}"), f"{kind.title()}Plan")


def no_progress(_stage: str, _done: float) -> None:
    """For a caller that has nobody to tell."""


def read(path: Path, name: str, options: Options, progress: Progress = no_progress) -> Source:
    return sources.read(path, name, options, lambda done: progress(READING, 0.35 * done))


def plan(source: Source, progress: Progress = no_progress) -> Plan:
    """What importing the file, or its first part, would do. Nothing is written."""
    progress(MATCHING, 0.35)
    with snapshot():
        return _plan_now(source)


def _plan_now(source: Source) -> Plan:
    return plan_class(source.reading.kind)(source)


def _parts(first: Plan) -> Iterator[Plan]:
    """A part names what the earlier ones create, so each is planned once the caller has written the one before."""
    made = first
    ids: dict[str, dict[str, int]] = {}
    for part in first.source.parts:
        if name := _OLD_IDS.get(kind := made.source.reading.kind):
            ids[kind] = {getattr(step.line.data, name): step.target for step in reversed(made.steps) if step.target}
            ids[kind].pop("", None)
        yield (made := _plan_now(replace(part, ids=ids)))


class _RehearsalOver(Exception):
    """Rolls its transaction back."""


def foresee(made: Plan, describe: Callable[[Plan], dict[str, Any]] = summary.of) -> dict[str, Any]:
    """The report that the import would give. A file of several kinds is rehearsed for it, and nothing of that stays."""
    report = describe(made)
    if made.source.parts:
        with suppress(_RehearsalOver), transaction():
            db.session.add(run := Import(file_name=made.source.name, state="running", report={}))
            db.session.flush()
            made = _still_good(made)
            made.rehearse(run)
            for part in _parts(made):
                kind, described = part.source.reading.kind, describe(part)
                report = summary.with_part(report, kind, described)
                report["details"] = report.get("details", {}) | {kind: described}
                part.rehearse(run)
            raise _RehearsalOver
    return report


def _still_good(made: Plan) -> Plan:
    """If the library has changed since the plan was made, it is made again under the lock."""
    return made if made.library_state() == made.made_at else _plan_now(made.source)


def apply(run: Import, made: Plan, progress: Progress = no_progress) -> None:
    """All of the file or nothing."""
    made.prepare(lambda done: progress(MATCHING, 0.45 + 0.15 * done))
    progress(SAVING, 0.6)
    with transaction(*(Plan.locks if made.source.parts else made.locks)), bulk.roomy_cache():
        stale, made = made, _still_good(made)
        if made is not stale:
            made.prepare(lambda _: None, stale)
        _write(run, made, lambda done: progress(SAVING, 0.6 + 0.3 * done))
        for part in _parts(made):
            own = Import(file_name=run.file_name, state="running", report={}, user_id=run.user_id, whole_id=run.id)
            own.created_at = run.created_at
            db.session.add(own)
            db.session.flush()
            part.prepare(lambda _: None)
            _write(own, part, lambda _: None)
            run.report = summary.with_part(run.report, own.kind, own.report)
        sources.remember_mapping(made.source)
        audit.log(N_("Imported a file"), run, file=run.file_name)


def _write(run: Import, made: Plan, advance: Advance) -> None:
    run.format, run.kind, run.options = made.source.reading.format, made.source.reading.kind, asdict(made.options)
    made.apply(run, advance)
    advance(1)
    _store_rows(run, made)
    _store_findings(run, made)
    run.state, run.finished_at, run.report = "done", clock.now(), run.report | summary.of(made)


def parts_of(run: Import) -> list[Import]:
    """The imports that one file made, in their order."""
    whole_id = run.whole_id or run.id
    query = select(Import).where((Import.id == whole_id) | (Import.whole_id == whole_id))
    return list(db.session.scalars(query.order_by(Import.id)))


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
    if run.whole_id:
        raise Refusal("This is a part of import %(number)s. Undo that one.", code="part", number=run.whole_id)
    totals: Counter[str] = Counter()
    for part in reversed(parts_of(run)):
        totals.update(counts := _take_back(part))
        part.state, part.report = "undone", part.report | {"undo": dict(totals) if part is run else counts}
    audit.log(N_("Undid an import"), run, file=run.file_name)
    return run


def _take_back(run: Import) -> dict[str, int]:
    kind = plan_class(run.kind)
    query = select(
        ImportRow.id, ImportRow.position, ImportRow.outcome, ImportRow.undo, ImportRow.record_id,
        kind.column.label("target"),
    )  # fmt: skip
    rows = db.session.execute(query.filter_by(import_id=run.id).order_by(ImportRow.id)).all()
    changes = [row for row in rows if row.outcome in ("created", "updated")]
    left = kind.undo(run, changes)
    _forget(run, rows, left)
    return {"undone": sum(row.id not in left and row.position > 0 for row in changes), "left": len(left)}


def _forget(run: Import, rows: Any, left: dict[int, Message]) -> None:
    """Nothing that was taken back may make a later import think that its row is already in."""
    gone, column = [row for row in rows if row.id not in left], plan_class(run.kind).column
    bulk.remove(ImportRow.id, (row.id for row in gone))
    bulk.remove(Finding.position, (row.position for row in gone), Finding.import_id == run.id)
    later = ImportRow.import_id.in_(select(Import.id).where(Import.id > run.id, Import.kind == run.kind))
    bulk.change(column, (row.target for row in gone if row.outcome in ("created", "updated")), later, fingerprint="")
    if left:
        db.session.execute(update(ImportRow), [{"id": id_, "reason": why.to_json()} for id_, why in left.items()])

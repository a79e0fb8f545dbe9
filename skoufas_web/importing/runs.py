"""An import's life: uploaded, running, and then done, failed or interrupted."""

import shutil
import threading
from dataclasses import asdict, replace
from datetime import timedelta
from pathlib import Path, PurePosixPath
from typing import IO, Any

from flask import Flask, current_app
from sqlalchemy import select
from sqlalchemy.exc import OperationalError

from skoufas_web.importing import pipeline, previews, waiting, workspace
from skoufas_web.importing.options import Options
from skoufas_web.importing.workspace import Workspace
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.imports import Import
from skoufas_web.services.common import audit, clock

MEMO_SUFFIXES = (".dbt", ".fpt")
WAITS_FOR = timedelta(days=1)


def run_now(path: Path, options: Options, progress: pipeline.Progress) -> Import:
    """Import a file where it lies. One that cannot be read leaves no trace."""
    name = _plain_name(path.name)
    made = pipeline.plan(pipeline.read(path, name, options, progress), progress)
    sweep()
    with transaction(Lock.CATALOG):
        run = _add(name, "running", made.source.reading.kind)
        space = Workspace(run.id)
        space.lock()

    def tell_both(stage: str, done: float) -> None:
        space.report(stage, done)
        progress(stage, done)

    try:
        pipeline.apply(run, made, tell_both)
    except Exception as error:
        _fail(run, error)
        raise
    finally:
        space.clear()
    return run


def upload(files: list[tuple[str, IO[bytes]]]) -> Import:
    """Keep a file, and a DBF's memo file, and work out the preview. `files` are names with their contents."""
    named = [(_plain_name(name), stream) for name, stream in files]
    memos = {suffix: stream for name, stream in named if (suffix := Path(name).suffix.lower()) in MEMO_SUFFIXES}
    main = [(name, stream) for name, stream in named if Path(name).suffix.lower() not in MEMO_SUFFIXES]
    if not main:
        raise Refusal("Choose a file to import. A memo file needs its DBF with it.", field="files")
    if len(main) > 1:
        raise Refusal("Choose one file at a time, or a DBF together with its memo file.", field="files")
    sweep()
    with transaction(Lock.CATALOG):
        run = _add(main[0][0], "uploaded")
    try:
        for suffix, stream in {".data": main[0][1], **memos}.items():
            Workspace(run.id).save(stream, suffix)
        review(run, Options(take_offers=True))
    except BaseException:
        discard(run)
        raise
    return run


def options_of(run: Import) -> Options:
    return Options(**run.options)


def with_table(options: Options, table: str | None) -> Options:
    """What was said of one table's columns does not hold for another."""
    if table in (None, options.table):
        return options
    return replace(options, table=table, kind=None, mapping=None, header=None, add_copies=None, join_copies=None)


def tables_left(run: Import) -> dict[str, str]:
    """The other tables of an imported file, for as long as its upload is kept for them."""
    return run.report.get("tables_left", {}) if Workspace(run.id).file.exists() else {}


def go_on(done: Import, table: str) -> Import:
    """Pass an upload on to a new import, of another of its tables."""
    with transaction(Lock.CATALOG):
        if table not in tables_left(done):
            raise Refusal("The upload is no longer kept. Upload the file again.")
        run = _add(done.file_name, "uploaded")
        Workspace(done.id).folder.rename(Workspace(run.id).folder)
    review(run, replace(with_table(options_of(done), table), tables_done=done.report["tables_done"]))
    return run


def review(run: Import, options: Options) -> None:
    """Work out the preview of an uploaded file again, with these options."""
    _must_be_waiting(run)
    preview = previews.of_file(Workspace(run.id).file, run.file_name, replace(options))
    with transaction(Lock.CATALOG):
        _must_be_waiting(run)
        run.options, run.report = asdict(options), preview
        run.format, run.kind = preview.get("format", ""), preview.get("kind", "")


def start(run: Import) -> None:
    """Run a previewed import in the background. However often this is asked, on whichever server, it runs once."""
    space = Workspace(run.id)
    if run.state != "uploaded" or "counts" not in run.report or not space.lock():
        return
    try:
        with transaction(Lock.CATALOG):
            if is_ours := run.state == "uploaded":
                run.state, run.report = "running", _what_is_left(run)
    except BaseException:
        space.unlock()
        raise
    if not is_ours:
        space.unlock()
        return
    app = current_app._get_current_object()  # type: ignore[attr-defined]
    arguments = app, run.id, audit.actor_id(), space
    threading.Thread(target=_work, args=arguments, name=f"import {run.id}", daemon=True).start()


def _what_is_left(run: Import) -> dict[str, Any]:
    tables = run.report.get("tables", {})
    done = [*options_of(run).tables_done, *list(tables)[:1]]
    left = {name: about for name, about in tables.items() if name not in done}
    return {"tables_done": done, "tables_left": left} if left else {}


def _work(app: Flask, import_id: int, actor_id: int | None, space: Workspace) -> None:
    with app.app_context():
        is_wanted = False  # whether the upload has more tables to give
        try:
            audit.act_as(actor_id)
            run = db.session.get_one(Import, import_id)
            try:
                source = waiting.read(space.file, run.file_name, options_of(run), space.report)
                if not run.report:
                    space.discard_file()
                pipeline.apply(run, pipeline.plan(source, space.report), space.report)
                is_wanted = "tables_left" in run.report
            except Exception as error:
                if not isinstance(error, Refusal):
                    app.logger.exception("Import %s failed", import_id)
                _fail(run, error)
        finally:
            waiting.forget(space.file)
            space.unlock()
            if not is_wanted:
                space.clear()


def _fail(run: Import, error: Exception) -> None:
    """If even this cannot be saved, the import shows as interrupted."""
    if isinstance(error, Refusal):
        why = error.message
    elif isinstance(error, MemoryError):
        why = pipeline.TOO_LARGE
    elif isinstance(error, OperationalError | OSError):
        why = Message("The database cannot be reached, or its disk is full.")
    else:
        why = Message("Something went wrong on our side. The server's log has the details.")
    db.session.rollback()
    with transaction(Lock.CATALOG):
        if run.state == "running":
            run.state, run.finished_at, run.report = "failed", clock.now(), {"problem": why.to_json()}


def state_of(run: Import) -> str:
    """An import that is marked as running while no process holds its lock was killed."""
    if run.state == "running" and not Workspace(run.id).is_locked():
        db.session.refresh(run)  # it may have ended just now
        return "interrupted" if run.state == "running" else run.state
    return run.state


def discard(run: Import) -> None:
    """Forget an upload that was never confirmed, or that was kept for its other tables."""
    if not tables_left(run) or run.state == "running":
        with transaction(Lock.CATALOG):
            _must_be_waiting(run)
            db.session.delete(run)
    waiting.forget(Workspace(run.id).file)
    Workspace(run.id).clear()


def sweep() -> None:
    """Mark killed imports as interrupted, and delete the files that they and forgotten previews left behind."""
    folders = list(workspace.root().iterdir())
    unfinished = select(Import).where(Import.state.in_(("uploaded", "running")))
    if not folders and not db.session.scalar(unfinished):
        return
    with transaction(Lock.CATALOG):
        recent = select(Import).filter_by(state="done").where(Import.finished_at > clock.now() - WAITS_FOR)
        in_use = {str(run.id) for run in db.session.scalars(recent) if tables_left(run)}
        for run in db.session.scalars(unfinished).all():
            if state_of(run) == "interrupted":
                run.state = "interrupted"
            elif run.state == "uploaded" and run.created_at < clock.now() - WAITS_FOR:
                db.session.delete(run)
            else:
                in_use.add(str(run.id))
    for folder in folders:
        if folder.name not in in_use:
            shutil.rmtree(folder, ignore_errors=True)


def _add(name: str, state: str, kind: str = "") -> Import:
    run = Import(file_name=name, state=state, kind=kind, user_id=audit.actor_id(), created_at=clock.now())
    db.session.add(run)
    db.session.flush()
    return run


def _must_be_waiting(run: Import) -> None:
    if run.state != "uploaded":
        raise Refusal("This import has already been started.", code="started")


def _plain_name(name: str) -> str:
    """A file's name is only ever shown. It never becomes a path."""
    name = PurePosixPath(name.replace("\\", "/")).name
    return "".join(character for character in name if character.isprintable())[-200:] or "?"

"""Importing small files, and looking at what the library then holds."""

import json
import tempfile
from pathlib import Path

from skoufas_web.importing import pipeline, reports, runs
from skoufas_web.importing.options import Options
from skoufas_web.messages import Message
from skoufas_web.models.database import db
from skoufas_web.services import exports


def load(content, name="file.csv", **options):
    """Import a path, or a file with this text or these bytes."""
    if isinstance(content, Path):
        return runs.run_now(content, Options(**options), pipeline.no_progress)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(path, **options)


def outcomes(run):
    """The counts that are not zero."""
    counts = run.report["counts"]
    return {name: counts[name] for name in ("created", "updated", "unchanged", "skipped") if counts[name]}


def findings(run):
    return run.report["counts"]["findings"]


def reasons(run):
    """Why rows were skipped or, after an undo, left alone: by position."""
    return {
        row.position: str(Message.from_json(row.reason)) for row in db.session.scalars(reports.rows(run)) if row.reason
    }


def undo(run):
    return reasons(pipeline.undo(run.id))


def exported(what, format_):
    return b"".join(exports.export(what, format_))


def lines(what="catalog"):
    return [json.loads(line) for line in exported(what, "jsonl").splitlines()]


def column(key, what="catalog"):
    return [line[key] for line in lines(what)]

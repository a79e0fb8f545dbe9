"""Backups that count: each is restored into a scratch database and checked before it takes an older one's place."""

import glob
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from flask import current_app
from sqlalchemy.exc import OperationalError

from skoufas_web import instance
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.database import db, is_sqlite, snapshot
from skoufas_web.services.common import clock, settings
from skoufas_web.services.operations import checks, rehearsal, schema, scratch
from skoufas_web.services.operations.backups import archive, making


class Saved(NamedTuple):
    counts: dict[str, int]
    problems: list[Message]


def daily() -> None:
    shelf = making.shelf()
    instance.sweep(shelf.folder, "unverified-*", at_once=True)  # only this job makes them, and it runs alone
    instance.sweep(shelf.folder, "daily-*", at_once=True)
    for folder in (shelf.folder, shelf.folder / "files", Path(current_app.instance_path), instance.folder("uploads")):
        instance.sweep(folder)
    making.save(path := shelf.new_path("unverified"))
    try:
        _, verdict = _rehearse(path)
        if not (faults := verdict.losses + verdict.problems):
            path = path.rename(shelf.new_path("daily"))
    finally:
        shelf.thin_out(path)
        if not clock.doubt():
            shelf.rotate(settings.current().backups_kept)
    if faults:
        raise Refusal(
            "It did not pass its check, so the earlier backups are kept. %(fault)s",
            code="found",
            fault=checks.in_short(faults),
        )


def save(path: Path) -> Saved:
    """Back up into a file of the admin's choosing. It writes nothing to the library, whose disk may be full."""
    path = making.target(path)
    draft = instance.draft_of(path)
    instance.sweep(path.parent, f"{glob.escape(path.name)}.????????*", at_once=True)
    try:
        _write(draft)
        counts, verdict = _rehearse(draft, path.parent)
        if verdict.losses:
            draft.replace(aside := path.with_name(f"{path.stem}.unverified{path.suffix}"))
            raise Refusal(
                "The library is damaged, so %(file)s was not written. %(fault)s "
                "The backup is in %(aside)s, and restore --salvage takes all that is sound from it.",
                file=str(path),
                fault=checks.in_short(verdict.losses),
                aside=str(aside),
            )
        instance.publish(draft, path)
    except OSError as error:
        if error.filename == str(draft):
            error.filename = str(path)
        raise
    finally:
        with suppress(OSError):
            draft.unlink()
    return Saved(counts, verdict.problems)


def _write(path: Path) -> None:
    """SQLite cannot open a file on a full or read-only disk unless it is in use already, so then a copy is read."""
    try:
        schema.require_library()
    except OperationalError:
        if not is_sqlite():
            raise
        db.session.remove()
        files, own = archive.uploads(), Path(str(db.engine.url.database))
        parts = [part for part in (own, own.with_name(f"{own.name}-wal")) if part.exists()]
        with scratch.folder(2 * sum(part.stat().st_size for part in parts), path.parent) as folder:
            for part in parts:
                shutil.copyfile(part, folder / part.name)
            with scratch.library(folder), instance.whole_file(path) as stream:
                schema.require_library()
                with snapshot():
                    archive.write(stream, lambda: files)
    else:
        making.save(path)


def _rehearse(path: Path, *otherwise: Path) -> tuple[dict[str, int], rehearsal.Verdict]:
    with archive.verified(path, schema.revisions()) as backup:
        return backup.counts, rehearsal.rehearse(backup, *otherwise)

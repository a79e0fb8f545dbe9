"""Putting a backup in the library's place: all of it, or nothing.

The database may be of any revision, or damaged, since those are the days when a backup is needed.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import delete, inspect, select

from skoufas_web import instance
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.database import alone, db, is_sqlite
from skoufas_web.models.imports import Import
from skoufas_web.models.kiosks import Kiosk
from skoufas_web.models.library import DailyRun, UsedBarcode
from skoufas_web.models.sharing import ApiToken
from skoufas_web.models.users import LoginSession
from skoufas_web.services.catalog.files.uploads import path_of
from skoufas_web.services.common import audit
from skoufas_web.services.operations import checks, rehearsal, schema, scratch
from skoufas_web.services.operations.backups import archive, making, shelf, tables
from skoufas_web.services.sharing import harvest


class Restored(NamedTuple):
    made_at: datetime
    counts: dict[str, int]  # rows by table
    replaced: Path | None  # where the library that was here has gone
    losses: list[Message]


def restore(path: Path, *, replace: bool = False, salvage: bool = False) -> Restored:
    """With `salvage`, rows that are broken and uploads that cannot be found are left out, and listed."""
    with archive.verified(path, schema.revisions()) as backup, ExitStack() as stack:
        rows, losses = backup, []
        if salvage:
            losses = rehearsal.rehearse(backup).losses
        elif absent := [digest for digest in backup.files if not backup.has(digest)]:
            raise Refusal(
                "Uploads that are neither in %(file)s nor in the folder files beside it: %(count)s.",
                code="broken_rows",
                file=path.name,
                count=len(absent),
            )
        if losses:
            sound = stack.enter_context(scratch.folder(backup.table_bytes)) / path.name
            rehearsal.salvage(backup, sound)
            rows = stack.enter_context(archive.opened(sound))
        with alone():
            replaced = _put_in_place(rows, backup, replace)
        return Restored(backup.made_at, rows.counts, replaced, losses)


def _put_in_place(rows: archive.Backup, backup: archive.Backup, replace: bool) -> Path | None:
    with ExitStack() as unless_committed:
        with _damaged_database_aside(replace) as aside, schema.changing():
            schema.refuse_foreign()
            has_data = tables.hold_data()
            if has_data and not replace:
                raise Refusal("This library has data. To put the backup in its place, add --replace.", code="has_data")
            saved = making.before("before-restore") if has_data else None
            issued = _issued_barcodes()
            rehearsal.load(rows)
            schema.upgrade()
            _resume(issued)
            audit.act_as(None)  # whoever asked may have no login in this backup
            audit.log(N_("Restored a backup"), file=backup.path.name)
            _add_uploads(backup, unless_committed)
        unless_committed.pop_all()
    schema.remember()
    if saved:
        _delete_uploads_but(set(backup.files))
    return saved or aside


def _issued_barcodes() -> set[str]:
    if not inspect(db.session.connection()).has_table(UsedBarcode.__tablename__):
        return set()
    return set(db.session.scalars(select(UsedBarcode.barcode).where(~UsedBarcode.imported)))


def _resume(issued: set[str]) -> None:
    """Barcodes issued since the backup may be on labels, so they stay used.

    Nothing that was under way carries on, and no session, kiosk or token comes back, as it may have been revoked since.
    """
    later = issued - set(db.session.scalars(select(UsedBarcode.barcode)))
    bulk.insert(UsedBarcode, ["barcode"], ((barcode,) for barcode in sorted(later)))
    for ended in (LoginSession, Kiosk, ApiToken, DailyRun):
        db.session.execute(delete(ended))
    db.session.execute(delete(Import).filter_by(state="uploaded"))
    harvest.start_over()


def _add_uploads(backup: archive.Backup, unless_committed: ExitStack) -> None:
    """Uploads are named by their content, so the library that is here loses none until the restore has committed."""
    for digest in filter(backup.has, backup.files):
        path = path_of(digest)
        if not path.exists():
            unless_committed.callback(path.unlink, missing_ok=True)
        with instance.whole_file(path) as stream:
            backup.copy_file(digest, stream)


def _delete_uploads_but(wanted: set[str]) -> None:
    for digest, path in archive.uploads().items():
        if digest not in wanted:
            path.unlink(missing_ok=True)


@contextmanager
def _damaged_database_aside(replace: bool) -> Iterator[Path | None]:
    """A damaged SQLite file can be neither backed up nor written to, so it is renamed. Yields its new name."""
    if not is_sqlite() or not checks.damage():
        yield None
        return
    if not replace:
        raise Refusal("This library's database is damaged. To put the backup in its place, add --replace.")
    name = str(db.engine.url.database)
    aside = f"{name}.damaged-{shelf.stamp()}"
    _move_database(name, aside)
    try:
        yield Path(aside)
    except BaseException:
        _move_database(aside, name)
        raise


def _move_database(source: str, target: str) -> None:
    db.session.remove()
    db.engine.dispose()
    for suffix in ("", "-wal", "-shm"):
        Path(target + suffix).unlink(missing_ok=True)
        if Path(source + suffix).exists():
            Path(source + suffix).rename(target + suffix)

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
from skoufas_web.messages import N_, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.database import db, is_sqlite
from skoufas_web.models.imports import Import
from skoufas_web.models.library import DailyRun, UsedBarcode
from skoufas_web.models.users import LoginSession
from skoufas_web.services.catalog.files.uploads import path_of
from skoufas_web.services.common import audit
from skoufas_web.services.operations import checks, schema
from skoufas_web.services.operations.backups import archive, making, tables


class Restored(NamedTuple):
    made_at: datetime
    counts: dict[str, int]  # rows by table
    replaced: Path | None  # where the library that was here has gone


def restore(path: Path, *, replace: bool = False) -> Restored:
    with archive.verified(path, schema.revisions()) as backup, ExitStack() as unless_committed:
        with _damaged_database_aside(replace) as aside, schema.changing():
            schema.refuse_foreign()
            has_data = tables.hold_data()
            if has_data and not replace:
                raise Refusal("This library has data. To put the backup in its place, add --replace.", code="has_data")
            saved = making.before("before-restore") if has_data else None
            issued = _issued_barcodes()
            _load(backup, path)
            schema.upgrade()
            _resume(issued)
            audit.log(N_("Restored a backup"), file=path.name)
            _add_uploads(backup, unless_committed)
        unless_committed.pop_all()
        if saved:
            _delete_uploads_but(set(backup.files))
        return Restored(backup.made_at, backup.counts, saved or aside)


def _load(backup: archive.Backup, path: Path) -> None:
    """Build the schema that the backup was made with, and fill it."""
    connection = db.session.connection()
    for table in reversed(tables.present()):
        table.drop(connection)
    schema.upgrade(backup.revision)
    wanted = [table for table in tables.present() if table.name != "alembic_version"]
    for table in reversed(wanted):
        if set(backup.columns.get(table.name, ())) != set(table.columns.keys()):
            raise archive.damaged(path)
        connection.execute(delete(table))  # the rows that migrations put there
    for table in wanted:
        tables.write(table, backup.columns[table.name], backup.rows(table.name))
    tables.continue_ids(backup.last_ids)


def _issued_barcodes() -> set[str]:
    if not inspect(db.session.connection()).has_table(UsedBarcode.__tablename__):
        return set()
    return set(db.session.scalars(select(UsedBarcode.barcode).where(~UsedBarcode.imported)))


def _resume(issued: set[str]) -> None:
    """Barcodes issued since the backup may be on labels, so they stay used. Nothing that was under way carries on."""
    later = issued - set(db.session.scalars(select(UsedBarcode.barcode)))
    bulk.insert(UsedBarcode, ["barcode"], ((barcode,) for barcode in sorted(later)))
    for under_way in (delete(LoginSession), delete(DailyRun), delete(Import).filter_by(state="uploaded")):
        db.session.execute(under_way)


def _add_uploads(backup: archive.Backup, unless_committed: ExitStack) -> None:
    """Uploads are named by their content, so the library that is here loses none until the restore has committed."""
    for digest in backup.files:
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
    aside = f"{name}.damaged-{making.stamp()}"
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

"""Restoring a backup into a scratch database: to learn whether it is good, or to save what is good in it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from skoufas_web.messages import Message, Refusal
from skoufas_web.models.database import cause, db
from skoufas_web.models.files import StoredFile
from skoufas_web.services.common import settings
from skoufas_web.services.operations import checks, schema, scratch
from skoufas_web.services.operations.backups import archive, tables

_GROWTH = 12  # from a table in the zip to the same in a database and its log
_NAMING = ("barcode", "title", "last_name", "first_name", "name", "username")


class Verdict(NamedTuple):
    library_name: str
    losses: list[Message]  # what a restore has to leave out
    problems: list[Message]  # what `skoufas check` will say afterwards


def load(backup: archive.Backup, losses: list[Message] | None = None) -> None:
    """Build the schema that the backup was made with, and fill it. With `losses`, rows that do not fit go there."""
    connection = db.session.connection()
    for table in reversed(tables.present()):
        table.drop(connection)
    schema.upgrade(backup.revision)
    wanted = [table for table in tables.present() if table.name != "alembic_version"]
    for table in reversed(wanted):
        if set(backup.columns.get(table.name, ())) != set(table.columns.keys()):
            raise archive.damaged(backup.path)
        connection.execute(sa.delete(table))  # the rows that migrations put there
    for table in wanted:
        try:
            tables.write(table, backup.columns[table.name], backup.rows(table.name))
        except Refusal:
            if losses is None:
                raise
            losses.extend(_write_singly(table, backup))
    if losses is not None:
        losses.extend(_cut_loose_ends())
    tables.continue_ids(backup.last_ids)


def _write_singly(table: sa.Table, backup: archive.Backup) -> Iterator[Message]:
    db.session.execute(sa.delete(table))
    for row in backup.rows(table.name):
        try:
            tables.write(table, backup.columns[table.name], [row])
        except Refusal as refusal:
            name = _name(table.name, dict(zip(backup.columns[table.name], row, strict=True)))
            yield Message("%(row)s is broken: %(cause)s", row=name, cause=cause(refusal.__cause__ or refusal))


def _cut_loose_ends() -> Iterator[Message]:
    """A row that refers to a lost one loses that link or, if it cannot do without it, is lost too."""
    run = db.session.connection().exec_driver_sql
    while loose := run("PRAGMA foreign_key_check").all():
        for table, rowid, _, number in loose:
            if not (row := run(f'SELECT * FROM "{table}" WHERE rowid = ?', (rowid,)).mappings().first()):
                continue
            column = next(key[3] for key in run(f'PRAGMA foreign_key_list("{table}")').all() if key[0] == number)
            values = {"row": _name(table, dict(row)), "link": f"{column} {row[column]}"}
            try:
                run(f'UPDATE "{table}" SET "{column}" = NULL WHERE rowid = ?', (rowid,))
                yield Message("%(row)s loses its %(link)s, which leads nowhere.", **values)
            except sa.exc.IntegrityError:
                run(f'DELETE FROM "{table}" WHERE rowid = ?', (rowid,))
                yield Message("%(row)s is lost, since its %(link)s leads nowhere.", **values)


def _name(table: str, row: dict[str, Any]) -> str:
    words = " ".join(str(row[column]) for column in _NAMING if row.get(column))
    return f"{table} {row.get('id', '')}" + (f" ({words})" if words else "")


@contextmanager
def _restored(backup: archive.Backup, *otherwise: Path) -> Iterator[list[Message]]:
    losses: list[Message] = []
    with scratch.folder(_GROWTH * backup.table_bytes, *otherwise) as folder, scratch.library(folder):
        with schema.changing():
            load(backup, losses)
            schema.upgrade()
        yield losses


def rehearse(backup: archive.Backup, *otherwise: Path) -> Verdict:
    """`otherwise` are folders to work in, if the usual ones have no room."""
    with _restored(backup, *otherwise) as losses:
        problems = checks.in_database()
        for name, digest in db.session.execute(sa.select(StoredFile.name, StoredFile.digest)).all():
            if digest in backup.files and not backup.has(digest):
                losses.append(Message("The uploaded file %(name)s is not in this backup or beside it.", name=name))
            elif not backup.is_sound(digest):
                problems.append(checks.bad_upload(name, is_there=backup.has(digest)))
        return Verdict(settings.current().library_name, losses, problems)


def salvage(backup: archive.Backup, target: Path) -> None:
    """Write the rows that are sound as a backup with no uploads."""
    with _restored(backup), target.open("wb") as stream:
        checks.reindex()
        archive.write(stream, dict)

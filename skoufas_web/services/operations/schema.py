"""Brings the database up to the schema of this release."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flask import current_app
from sqlalchemy import inspect, text

from skoufas_web import instance
from skoufas_web.messages import Refusal
from skoufas_web.models.database import Lock, db, is_sqlite, transaction
from skoufas_web.services.operations.backups import making, tables

MIGRATIONS = Path(__file__).parents[2] / "migrations"
_WORD = "database.txt"
_alembic = threading.Lock()  # it keeps the running migration in globals


def revisions() -> list[str]:
    """A migration's file name starts with its revision, so an up-to-date library need not load Alembic."""
    return sorted(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def current() -> str | None:
    if not inspect(db.session.connection()).has_table("alembic_version"):
        return None
    return db.session.scalar(text("SELECT version_num FROM alembic_version"))


def prepare() -> None:
    """Create the tables, or back up and migrate them. Of several processes that start together, one does it."""
    if not _is_up_to_date():
        with changing():
            if not _is_up_to_date():
                refuse_foreign()
                if current():
                    making.before("before-upgrade")
                else:
                    _refuse_emptied()
                upgrade()
    remember()


def remember() -> None:
    """Leave word in the folder that it has a library, so that an emptied database is not taken for a new one."""
    kind = "SQLite" if is_sqlite() else "PostgreSQL"
    if _remembered() != kind:
        with suppress(OSError), instance.whole_file(Path(current_app.instance_path, _WORD)) as stream:
            stream.write(f"{kind}\n".encode())


def _remembered() -> str:
    with suppress(OSError):
        return Path(current_app.instance_path, _WORD).read_text("ascii", "replace").strip()
    return ""


def _refuse_emptied() -> None:
    folder = current_app.instance_path
    if is_sqlite() and _remembered() == "PostgreSQL":
        raise Refusal("The library of %(folder)s is in PostgreSQL. Set SKOUFAS_DATABASE_URL.", folder=folder)
    if _remembered() or making.kept():
        raise Refusal(
            "There was a library in %(folder)s, but its database is now empty or gone.", code="emptied", folder=folder
        )


def require_library() -> None:
    """For a command that must not make one."""
    if (is_sqlite() and not Path(str(db.engine.url.database)).exists()) or not current():
        _refuse_emptied()
        raise no_library(current_app.instance_path if is_sqlite() else whereabouts())
    _is_up_to_date()


def no_library(place: str) -> Refusal:
    return Refusal(
        "There is no library in %(place)s. Set SKOUFAS_INSTANCE, and SKOUFAS_DATABASE_URL if it has one, "
        "as they are set for the server.",
        place=place,
    )


def whereabouts() -> str:
    url = db.engine.url
    return str(url.database) if is_sqlite() else f"the PostgreSQL database {url.database} on {url.host or 'this host'}"


def _is_up_to_date() -> bool:
    revision, known = current(), revisions()
    if revision and revision not in known:
        raise Refusal(
            "This library was last opened by a newer Skoufas. Upgrade Skoufas, or restore an earlier backup.",
            code="newer",
        )
    return revision == known[-1]


def refuse_foreign() -> None:
    """A library needs a database of its own, since a restore replaces every table."""
    if not current() and inspect(db.session.connection()).get_table_names():
        raise Refusal("This database holds another program's tables. Give Skoufas an empty one.", code="foreign")
    if not is_sqlite() and db.session.scalar(text("SHOW server_encoding")) != "UTF8":
        raise Refusal("This database is not in UTF-8. Make it with: createdb --encoding UTF8 --template template0")


@contextmanager
def changing() -> Iterator[None]:
    """One transaction for changes to the tables themselves, with every other writer waiting.

    SQLite alters a table by copying and dropping it. With foreign keys on, the drop would delete the rows that refer
    to it, so they are off meanwhile, and checked before the commit.
    """
    db.session.rollback()
    if is_sqlite():
        db.session.connection().detach()  # so that no other thread is handed it afterwards
        db.session.execute(text("PRAGMA foreign_keys=OFF"))
    try:
        with transaction(*Lock):
            yield
            db.session.flush()
            if is_sqlite() and (broken := db.session.execute(text("PRAGMA foreign_key_check")).first()):
                raise Refusal(
                    "A row in %(table)s refers to one that is gone, so nothing was changed.",
                    code="broken_rows",
                    table=broken[0],
                )
    finally:
        db.session.remove()
        db.engine.dispose()


def upgrade(revision: str = "head") -> None:
    """Run the migrations up to `revision`, inside `changing`."""
    from alembic import command, config

    before = current()
    used = tables.last_ids()  # a table that SQLite rebuilds forgets the ids of its deleted rows
    settings = config.Config(attributes={"connection": db.session.connection()})
    settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _alembic:
        command.upgrade(settings, revision)
    if used:
        tables.continue_ids(used)
    if before and before != current() == revisions()[-1]:
        from skoufas_web.services.operations import indexing

        indexing.rebuild()

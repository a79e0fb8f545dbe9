"""The connection to the database, and the transactions that every change runs in."""

import enum
import sqlite3
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from flask import Flask, current_app
from flask_sqlalchemy import SQLAlchemy
from sqlalchemy import URL, event, func, make_url, select, text
from sqlalchemy.exc import ArgumentError

from skoufas_web.messages import Refusal
from skoufas_web.models.base import Model

T = TypeVar("T")

db = SQLAlchemy(metadata=Model.metadata, session_options={"expire_on_commit": False})

WRITE_WAIT_SECONDS = 120
OLDEST_SQLITE = (3, 35)  # the first with RETURNING
_PRAGMAS = (
    "synchronous=FULL", "fullfsync=ON", "foreign_keys=ON", "cache_size=-16000", "journal_size_limit=67108864",
    "temp_store=MEMORY", "secure_delete=ON",
)  # fmt: skip
_ALONE = 74800
_QUICKLY_REWRITTEN = 30 << 20


class Lock(enum.IntEnum):
    """What a transaction changes. PostgreSQL runs one of each at a time; SQLite runs one in all."""

    CATALOG = 74801
    CIRCULATION = 74802
    SIGN_IN = 74803


def connect(app: Flask, postgresql_url: str | None) -> None:
    """With no URL, the database is a SQLite file in the library's folder."""
    options: dict[str, Any] = {
        "pool_size": 20,
        "pool_use_lifo": True,  # the connection that was used last has the warmest cache
        "hide_parameters": True,  # patrons' data stays out of the log
    }
    if postgresql_url:
        url = _postgresql(postgresql_url)
        options |= {"pool_pre_ping": True, "connect_args": {"connect_timeout": 10, "client_encoding": "utf8"}}
    else:
        url = URL.create("sqlite", database=str(Path(app.instance_path, "library.sqlite3")))
        options["connect_args"] = {"timeout": WRITE_WAIT_SECONDS, "isolation_level": "IMMEDIATE"}
    app.config.update(SQLALCHEMY_DATABASE_URI=url, SQLALCHEMY_ENGINE_OPTIONS=options)
    try:
        db.init_app(app)
    except ImportError as error:
        raise Refusal('PostgreSQL needs its driver. Install it with: pip install "psycopg[binary]"') from error
    with app.app_context():
        event.listen(db.engine, "connect", _prepare_sqlite if is_sqlite() else _prepare_postgresql)
    # SQLite's own lock makes a waiting writer sleep and poll. Threads of one process queue here instead.
    app.extensions["sqlite_writer"] = threading.Lock()


def refuse_old_sqlite() -> None:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        raise Refusal(
            "Skoufas needs SQLite %(needed)s or later, and this Python has %(found)s. "
            "Install a newer Python or system, or use PostgreSQL.",
            needed=".".join(map(str, OLDEST_SQLITE)),
            found=sqlite3.sqlite_version,
        )


def _postgresql(written: str) -> URL:
    """The refusal does not repeat the URL, which may hold a password."""
    with suppress(ArgumentError, ValueError):
        url = make_url(written.strip())
        if url.get_backend_name() in ("postgresql", "postgres") and "@" not in f"{url.host}{url.database}":
            return url.set(drivername="postgresql+psycopg")
    raise Refusal(
        "SKOUFAS_DATABASE_URL must look like postgresql://USER:PASSWORD@HOST/DATABASE, or be unset for SQLite. "
        "An @ in the password is written %(escaped)s.",
        escaped="%40",
    )


def _prepare_postgresql(connection: Any, _record: object) -> None:
    """A pooler such as PgBouncer makes up a process id. Its next transaction may not have our prepared statements."""
    if connection.execute("SELECT pg_backend_pid()").fetchone()[0] != connection.info.backend_pid:
        connection.prepare_threshold = None
    connection.rollback()


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    for _ in range(100):  # when two processes open a new file together, SQLite turns one away without waiting
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            break
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            time.sleep(0.05)
    for pragma in _PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")


def is_damage(error: BaseException) -> bool:
    """Whether SQLite has found its file corrupt or emptied, or no database at all."""
    code = getattr(getattr(error, "orig", error), "sqlite_errorcode", 0)
    is_emptied = code == sqlite3.SQLITE_ERROR and cause(error).startswith("no such table")
    return is_emptied or code & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def cause(error: BaseException) -> str:
    """The driver's or the system's own words for a failure, on one line and without the statement."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(getattr(error, "orig", error)).strip().partition("\n")[0] or type(error).__name__


def is_sqlite() -> bool:
    return db.engine.dialect.name == "sqlite"


@contextmanager
def transaction(*locks: Lock) -> Iterator[None]:
    """Commit what the block does, or none of it. Also a decorator. Inside another transaction it joins that one.

    Writers take turns, so what the block reads stays true until it commits. Objects loaded earlier are read afresh.
    With no locks named, it takes those of the catalog and of circulation.
    """
    session = db.session()
    if session.info.get("writing"):
        yield
        session.flush()
        return
    with ExitStack() as held:
        session.info["writing"] = True
        held.callback(session.info.pop, "writing")
        try:
            session.expire_all()
            if is_sqlite():
                connection = session.connection()  # taken first, so that the lock's holder never waits for the pool
                held.enter_context(current_app.extensions["sqlite_writer"])
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                for lock in sorted(locks or (Lock.CATALOG, Lock.CIRCULATION)):
                    session.execute(select(func.pg_advisory_xact_lock(lock.value)))
            yield
            session.commit()
        except BaseException:
            session.rollback()
            raise


@contextmanager
def snapshot() -> Iterator[None]:
    """Read the database as it stood at one moment, without holding up writers."""
    db.session.rollback()
    db.session.execute(text("BEGIN" if is_sqlite() else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"))
    try:
        yield
    finally:
        db.session.rollback()


@contextmanager
def alone() -> Iterator[None]:
    """Wait until no other process of this library is in such a block. Its lock holds up no writer, and dies with it."""
    if not is_sqlite():
        db.session.rollback()  # a restore that is in such a block waits for every open read to end
        with db.engine.begin() as own:
            own.execute(select(func.pg_advisory_xact_lock(_ALONE)))
            yield
        return
    with closing(sqlite3.connect(f"{db.engine.url.database}.lock", timeout=24 * 3600)) as empty_file:
        empty_file.execute("BEGIN EXCLUSIVE")
        yield


def scrub(*, at_length: bool = False) -> bool:
    """Rid SQLite's file and its log of what has been deleted, after a commit. Returns whether it is all gone.

    Writers wait while the file is rewritten, so a large one is rewritten only `at_length`.
    """
    if not is_sqlite():
        return True
    if db.session.info.get("writing"):
        return False
    db.session.rollback()
    path = Path(str(db.engine.url.database))
    rewrite = at_length or path.stat().st_size < _QUICKLY_REWRITTEN
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect(path, timeout=0.5)) as own:
        if rewrite:
            own.execute("VACUUM")
        is_busy = own.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
        return rewrite and not is_busy
    return False


def batches(items: Iterable[T], size: int = 2000) -> Iterator[list[T]]:
    """Lists that are short enough for one IN clause."""
    source = iter(items)
    while batch := list(islice(source, size)):
        yield batch

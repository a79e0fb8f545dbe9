"""The connection to the database, and the transactions that every change runs in."""

import enum
import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any, TypeVar

from flask import Flask
from flask_sqlalchemy import SQLAlchemy
from sqlalchemy import event, func, select, text

from skoufas_web.models.base import Model

T = TypeVar("T")

db = SQLAlchemy(metadata=Model.metadata, session_options={"expire_on_commit": False})

WRITE_WAIT_SECONDS = 120
# SQLite's own lock makes a waiting writer sleep and poll. Threads of one process queue here instead.
_sqlite_writer = threading.Lock()


class Lock(enum.IntEnum):
    """What a transaction changes. PostgreSQL runs one of each at a time; SQLite runs one in all."""

    CATALOG = 74801
    CIRCULATION = 74802
    SIGN_IN = 74803


def connect(app: Flask, url: str) -> None:
    scheme, _, rest = url.partition("://")
    options: dict[str, Any] = {"pool_size": 16}
    if scheme.startswith("sqlite"):
        options["connect_args"] = {"timeout": WRITE_WAIT_SECONDS, "isolation_level": "IMMEDIATE"}
    else:
        url = f"postgresql+psycopg://{rest}"
        options |= {"pool_pre_ping": True, "connect_args": {"connect_timeout": 10}}
    app.config.update(SQLALCHEMY_DATABASE_URI=url, SQLALCHEMY_ENGINE_OPTIONS=options)
    db.init_app(app)
    with app.app_context():
        if is_sqlite():
            event.listen(db.engine, "connect", _prepare_sqlite)


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "cache_size=-16000"):
        connection.execute(f"PRAGMA {pragma}")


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
                session.connection()  # taken first, so that the lock's holder never waits for the pool
                held.enter_context(_sqlite_writer)
                session.execute(text("BEGIN IMMEDIATE"))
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


def batches(items: Iterable[T], size: int = 2000) -> Iterator[list[T]]:
    """Lists that are short enough for one IN clause."""
    source = iter(items)
    while batch := list(islice(source, size)):
        yield batch

"""Opening the library for a server, which must start even when the database cannot be read."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from flask import Flask, current_app
from sqlalchemy.exc import DBAPIError

from skoufas_web import create_app
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.database import cause, db, is_damage
from skoufas_web.services.operations import schema

_LOCK = "server.lock"  # an empty SQLite file, for locks that work on every system and die with their process


def open_library(address: str) -> tuple[Flask, list[str]]:
    """The application, and the lines to print below its address."""
    from skoufas_web.services.logins import one_time_codes
    from skoufas_web.services.operations import log, rescue

    app = create_app(migrate=False)
    advice = [f"The library's folder is {app.instance_path}"]
    with app.app_context():
        _mark_as_served(app)
        log.start()
        rescue.end()
        try:
            schema.prepare()
            if code := one_time_codes.for_setup():
                advice += ["", "Open this link to set up the library. It works once:", f"  {address}/setup/{code}"]
        except (Refusal, DBAPIError) as error:
            if isinstance(error, Refusal) and error.code == "emptied":
                reason = error.message
            elif is_damage(error):
                reason = Message("The database is damaged: %(fault)s", fault=cause(error))
            else:
                raise
            db.session.remove()
            rescue.stop(reason)
            app.logger.error("%s", reason)
            advice += [
                "",
                str(reason),
                "Open this link to restore a backup:",
                f"  {address}/rescue?code={rescue.offer()}",
            ]
    return app, advice


def _mark_as_served(app: Flask) -> None:
    """It waits for a restore that is under way."""
    if not os.access(app.instance_path, os.W_OK):
        raise Refusal("The library's folder %(path)s cannot be written to.", path=app.instance_path)
    lock = sqlite3.connect(Path(app.instance_path, _LOCK), timeout=3600, check_same_thread=False)
    lock.execute("BEGIN")
    lock.execute("SELECT count(*) FROM sqlite_master").fetchall()
    app.extensions["server_lock"] = lock


@contextmanager
def with_no_server() -> Iterator[None]:
    path = Path(current_app.instance_path, _LOCK)
    if not path.exists():
        yield
        return
    with closing(sqlite3.connect(path, timeout=0)) as lock:
        with suppress(sqlite3.OperationalError):
            lock.execute("BEGIN EXCLUSIVE")
        if not lock.in_transaction:
            raise Refusal(
                "Skoufas is running on this library. Stop it first, or restore in the browser, under Backups."
            )
        yield

"""Opening the library for a server, which must start even when the database cannot be read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flask import Flask, current_app
from sqlalchemy.exc import DBAPIError

from skoufas_web import create_app
from skoufas_web.cli.server import running
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.database import cause, db, is_damage
from skoufas_web.services.operations import schema


def open_library(address: str) -> tuple[Flask, list[str]]:
    """The application, and the lines to print below its address."""
    from skoufas_web.services.logins import one_time_codes
    from skoufas_web.services.operations import log, rescue

    app = create_app(migrate=False)
    advice = [f"The library's folder is {app.instance_path}"]
    with app.app_context():
        app.extensions["server_lock"] = running.mark(Path(app.instance_path), address)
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


@contextmanager
def with_no_server() -> Iterator[None]:
    with running.no_server(Path(current_app.instance_path)) as none:
        if not none:
            raise Refusal(
                "Skoufas is running on this library. Stop it first, or restore in the browser, under Backups."
            )
        yield

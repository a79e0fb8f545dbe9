"""The `skoufas` command. Each module here adds the commands of one subject to `group`."""

import importlib
import io
import os
import pkgutil
import sqlite3
import sys
from pathlib import Path
from typing import Any

import click
from flask import Flask
from sqlalchemy.exc import DBAPIError

from skoufas_web import create_app, instance
from skoufas_web.cli.desktop import installed
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.database import cause, db, is_damage


class _Commands(click.Group):
    """Whatever stops a command that is no fault in Skoufas ends as one message and exit status 1."""

    def invoke(self, context: click.Context) -> Any:
        try:
            result = super().invoke(context)
            sys.stdout.flush()
        except Exception as error:
            if not (explanation := explain(error)):
                raise
            _finish_output()
            raise click.ClickException(str(explanation)) from error
        return result


def explain(error: Exception) -> Message | None:
    if isinstance(error, Refusal) and error.code == "emptied":
        return Message(
            "%(problem)s For a new library, name another folder in SKOUFAS_INSTANCE. %(advice)s",
            problem=error.message,
            advice=_offer(),
        )
    if isinstance(error, Refusal):
        return error.message
    if isinstance(error, BrokenPipeError):
        return Message("The output was closed before all of it was written.")
    if isinstance(error, OSError):
        return Message("A file or folder cannot be used. %(cause)s", cause=cause(error))
    if is_damage(error):
        return Message("The database is damaged (%(cause)s). %(advice)s", cause=cause(error), advice=_offer())
    if isinstance(error, DBAPIError | sqlite3.Error) or type(error).__module__.startswith("psycopg"):
        return Message("The database cannot be used: %(cause)s", cause=cause(error))
    return None


def _offer() -> Message:
    from skoufas_web.services.operations.backups.shelf import Shelf

    kept = Shelf(instance.default_folder() / "backups").kept()
    newest = next((one.path for one in kept if one.occasion == "daily"), "FILE")
    return Message(
        "Choose a backup in the browser after skoufas serve, or run: skoufas restore --replace %(file)s",
        file=str(newest),
    )


def _finish_output() -> None:
    """Output that cannot be written is dropped, or Python would complain of it again on its way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=_Commands)
@click.version_option(package_name="skoufas")
@click.pass_context
def group(context: click.Context) -> None:
    """Skoufas, a library system."""
    installed.adopt(as_its_user=context.invoked_subcommand != "service")


def open_library(*, migrate: bool = True) -> Flask:
    """Open the library for the rest of the running command."""
    app = create_app(web=False, migrate=migrate)
    command = click.get_current_context()
    with app.app_context():
        command.call_on_close(db.engine.dispose)  # SQLite then folds its log into the database file
    command.with_resource(app.app_context())
    return app


def main() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # Windows gives none to a program with no console
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        importlib.import_module(module.name)
    group(prog_name="skoufas")

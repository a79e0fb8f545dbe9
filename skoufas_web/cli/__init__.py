"""The `skoufas` command. Each module here adds the commands of one subject to `group`."""

import importlib
import io
import pkgutil
import sys
from typing import Any

import click
from flask import Flask

from skoufas_web import create_app
from skoufas_web.messages import Refusal


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except Refusal as refusal:
            raise click.ClickException(str(refusal)) from refusal


@click.group(cls=_Commands)
@click.version_option(package_name="skoufas")
def group() -> None:
    """Skoufas, a library system."""


def open_library() -> Flask:
    """Open the library for the rest of the running command."""
    app = create_app(web=False)
    click.get_current_context().with_resource(app.app_context())
    return app


def main() -> None:
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        importlib.import_module(module.name)
    group(prog_name="skoufas")

"""`skoufas backup` and `skoufas restore`."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path

import click

from skoufas_web import instance
from skoufas_web.cli import group, open_library
from skoufas_web.messages import Refusal
from skoufas_web.services.operations import schema
from skoufas_web.services.operations.backups import tables

file_argument = click.argument("file", type=click.Path(path_type=Path, readable=False))


def in_figures(counts: dict[str, int]) -> str:
    return ", ".join(f"{name} {counts[name]}" for name in tables.MAIN)


@group.command()
@file_argument
def backup(file: Path) -> None:
    """Write the whole library, with its uploads, into one file, and check it. The server may keep running."""
    from skoufas_web.services.operations import daily, keeping, places

    if not os.environ.get("SKOUFAS_DATABASE_URL") and not any(instance.default_folder().glob("[!.]*")):
        raise schema.no_library(str(instance.default_folder().absolute()))
    open_library(migrate=False)
    saved = keeping.save(file)
    if not places.is_on_this_disk(file):
        daily.note_backup_taken_away()
    click.echo(f"The library is backed up in {file}.")
    click.echo(f"It is the library in {schema.whereabouts()}: {in_figures(saved.counts)}.")
    for problem in saved.problems:
        click.echo(f"Warning: {problem}", err=True)


@group.command()
@file_argument
@click.option("--replace", is_flag=True, help="Replace a library that has data. It is backed up first.")
@click.option(
    "--salvage", is_flag=True, help="Leave out rows that are broken and uploads that are absent, and list them."
)
def restore(file: Path, replace: bool, salvage: bool) -> None:
    """Verify a backup, and make it the library. The passphrase of an encrypted one is asked for."""
    from skoufas_web.cli.server import opening
    from skoufas_web.services.operations import restoring, staging
    from skoufas_web.services.operations.backups import age

    secret = _secret() if age.is_encrypted(file) else ""
    open_library(migrate=False)
    with opening.with_no_server() if replace else nullcontext(), staging.unlocked(file, secret) as plain:
        try:
            done = restoring.restore(plain, replace=replace, salvage=salvage)
        except Refusal as refusal:
            if refusal.code != "broken_rows" or salvage:
                raise
            raise click.ClickException(f"{refusal} To restore all that is sound, add --salvage.") from refusal
    click.echo(f"Restored the backup of {done.made_at:%Y-%m-%d %H:%M} UTC: {in_figures(done.counts)}.")
    for loss in done.losses:
        click.echo(f"Left out: {loss}")
    if done.replaced:
        click.echo(f"What was here before is in {done.replaced}.")


def _secret() -> str:
    if sys.stdin.isatty():
        return click.prompt("Passphrase or recovery key", hide_input=True, err=True)
    return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")

"""`skoufas backup` and `skoufas restore`."""

from pathlib import Path

import click

from skoufas_web.cli import group, open_library

file_argument = click.argument("file", type=click.Path(path_type=Path, readable=False))


@group.command()
@file_argument
def backup(file: Path) -> None:
    """Write the whole library, with its uploads, into one file. The server may keep running."""
    from skoufas_web.services.operations.backups import making

    open_library()
    making.save(file)
    click.echo(f"The library is backed up in {file}.")


@group.command()
@file_argument
@click.option("--replace", is_flag=True, help="Replace a library that has data. It is backed up first.")
def restore(file: Path, replace: bool) -> None:
    """Verify a backup, and make it the library."""
    from skoufas_web.services.operations import restoring

    open_library(migrate=False)
    done = restoring.restore(file, replace=replace)
    counts = ", ".join(f"{name} {done.counts[name]}" for name in ("records", "copies", "patrons", "loans"))
    click.echo(f"Restored the backup of {done.made_at:%Y-%m-%d %H:%M} UTC: {counts}.")
    if done.replaced:
        click.echo(f"What was here before is in {done.replaced}.")

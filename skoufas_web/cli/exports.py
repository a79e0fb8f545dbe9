"""`skoufas export`."""

import gc
import sys
from collections.abc import Iterable
from pathlib import Path

import click

from skoufas_web import instance
from skoufas_web.cli import group, open_library
from skoufas_web.messages import Refusal


@group.command()
@click.argument("what", type=click.Choice(["catalog", "patrons", "loans", "holds", "debts", "rules", "corrections"]))
@click.option(
    "--format",
    "format_",
    default="csv",
    help="csv (the default) or jsonl; xlsx for the catalog, patrons and loans; marc and marcxml for the catalog; "
    "koha for patrons.",
)
@click.option("--output", type=click.Path(dir_okay=False, path_type=Path), help="Write to this file instead.")
def export(what: str, format_: str, output: Path | None) -> None:
    """Write all of one kind to standard output."""
    from skoufas_web.services import exports

    open_library()
    gc.freeze()
    gc.set_threshold(200_000)  # each batch makes many objects and frees them itself
    chunks = exports.export(what, format_, bom=False)
    if output:
        _save(chunks, output)
    else:
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()


def _save(chunks: Iterable[bytes], path: Path) -> None:
    """An earlier file of that name stays until the new one is whole."""
    is_device = path.exists() and not path.is_file()
    try:
        with path.open("wb") if is_device else instance.whole_file(path, 0o666) as file:
            file.writelines(chunks)
    except OSError as error:
        raise Refusal("The file %(name)s cannot be written: %(why)s.", name=str(path), why=error.strerror) from error

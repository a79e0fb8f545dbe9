"""`skoufas export`."""

import gc
import sys

import click

from skoufas_web.cli import group, open_library


@group.command()
@click.argument("what", type=click.Choice(["catalog", "patrons", "loans", "corrections"]))
@click.option(
    "--format",
    "format_",
    default="csv",
    help="csv (the default), xlsx or jsonl; for the catalog also marc and marcxml; for patrons also koha.",
)
def export(what: str, format_: str) -> None:
    """Write all of one kind to standard output."""
    from skoufas_web.services import exports

    open_library()
    gc.freeze()
    gc.set_threshold(200_000)  # each batch makes many objects and frees them itself
    for chunk in exports.export(what, format_, bom=False):
        sys.stdout.buffer.write(chunk)
    sys.stdout.buffer.flush()

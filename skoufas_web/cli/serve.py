"""`skoufas serve`."""

import click

from skoufas_web import create_app
from skoufas_web.cli import group


@group.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", default=8000, show_default=True, type=click.IntRange(1, 65535))
def serve(host: str, port: int) -> None:
    """Run the library's web server."""
    import waitress

    waitress.serve(create_app(), host=host, port=port, threads=8)

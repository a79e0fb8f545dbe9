"""`skoufas serve`."""

import click

from skoufas_web.cli import group
from skoufas_web.services.operations.network import DEMO_PORT, PORT


@group.command()
@click.option("--host", help="0.0.0.0 serves the local network too. [default: 127.0.0.1, or as an admin has chosen]")
@click.option("--port", type=click.IntRange(1, 65535), help=f"[default: {PORT}, or {DEMO_PORT} for the demo]")
@click.option("--demo", is_flag=True, help="Serve a sample library, which is thrown away afterwards.")
@click.option("--proxy", metavar="ADDRESS", help="Believe the X-Forwarded headers of the HTTPS proxy at this address.")
def serve(host: str | None, port: int | None, demo: bool, proxy: str | None) -> None:
    """Run the library's web server, and the daily job."""
    from skoufas_web.cli.server import serving

    def announce(address: str, advice: list[str]) -> None:
        click.echo("\n".join([f"Skoufas is at {address} (Ctrl-C stops it).", *advice]))

    serving.run(host, port, demo=demo, proxy=proxy, ready=announce)
    click.echo("Skoufas has stopped.", err=True)

"""`skoufas open` and `skoufas stop`: what an icon does, for someone who has no terminal."""

import click

from skoufas_web import instance
from skoufas_web.cli import group
from skoufas_web.messages import Message


@group.command("open")
@click.option("--port", type=click.IntRange(1, 65535), help="Use this port from now on.")
@click.option("--no-browser", is_flag=True, help="Only start the server, and print the link.")
@click.option("--forgotten-password", is_flag=True, help="Open a page where an admin chooses a new password.")
def open_(port: int | None, no_browser: bool, forgotten_password: bool) -> None:
    """Start the server in the background, unless it is running, and open the library in the browser."""
    import webbrowser

    from skoufas_web.cli.desktop import launching, page

    with page.showing_failure(always=not no_browser):
        folder = instance.default_folder().resolve()
        address = launching.start(folder, port)
        link = address + launching.first_page(folder, address, forgotten_password)
        click.echo(link)
    if not no_browser:
        webbrowser.open(link)


@group.command()
def stop() -> None:
    """Stop the library's server, however it was started."""
    from skoufas_web.cli.desktop import page
    from skoufas_web.cli.server import running

    with page.showing_failure(always=False):
        was_running = running.stop_all(instance.default_folder())
    click.echo(outcome := Message("Skoufas has stopped.") if was_running else Message("Skoufas is not running."))
    if page.has_no_console():
        page.show(outcome)


@group.command("serve-apart", hidden=True)
def serve_apart() -> None:
    """The server that `skoufas open` starts."""
    from skoufas_web.cli.desktop import launching

    launching.serve_apart()

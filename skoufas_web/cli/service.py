"""`skoufas service`."""

import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import click

from skoufas_web import instance
from skoufas_web.cli import group
from skoufas_web.cli.desktop import installed
from skoufas_web.messages import Refusal
from skoufas_web.services.operations import network

SYSTEM_FOLDER = Path("/var/lib/skoufas")


@group.group()
def service() -> None:
    """Have the server start by itself: under systemd, Windows or launchd."""


@service.command()
@click.option("--user", metavar="NAME", help="Linux: run as this user. [default: the library's owner, or who ran sudo]")
@click.option("--port", type=click.IntRange(1, 65535), help="Use this port from now on.")
@click.option("--proxy", metavar="ADDRESS", help="As for skoufas serve. Not on Windows.")
def install(user: str | None, port: int | None, proxy: str | None) -> None:
    """Start the server now, and whenever the computer starts. Every command then finds this library."""
    from skoufas_web.cli.desktop import managers
    from skoufas_web.cli.server import running

    manager = managers.of_this_system()
    proxy = network.proxy_address(proxy)
    if proxy and sys.platform == "win32":
        raise Refusal("On Windows the service takes no --proxy. Have a scheduled task run skoufas serve instead.")
    if sys.platform == "linux":
        folder, user = _for_the_system(user)
    elif user:
        raise Refusal("--user is for Linux. Here the service runs as you.")
    else:
        instance.make(folder := instance.default_folder().resolve())
    running.stop_all(folder)
    if port:
        network.choose(folder, replace(network.chosen(folder), port=port))
    installed.write(folder, user or "")
    if user:
        for path in (folder, *folder.glob(network.FILE)):
            shutil.chown(path, user)
    manager.install(folder, user or "", ["--proxy", proxy] if proxy else [])
    click.echo(f"Skoufas now starts {manager.when}, on the library in {folder}")
    click.echo("To see that it runs: skoufas service status. To set the library up, or open it: skoufas open.")


def _for_the_system(name: str | None) -> tuple[Path, str]:
    """The library's folder and its user. Under sudo, root's own folder is not the one that was meant."""
    import pwd

    from skoufas_web.cli.desktop import managers

    _need_root()
    is_named = bool(os.environ.get("SKOUFAS_INSTANCE") or instance.checkout())
    folder = instance.default_folder().resolve() if is_named else SYSTEM_FOLDER
    owner = _owner(folder)
    if not (name := name or owner or os.environ.get("SUDO_USER")):
        raise Refusal("Name the user that the server is to run as, with --user.")
    try:
        account = pwd.getpwnam(name)
    except KeyError as error:
        raise Refusal("This computer has no user named %(name)s.", name=name) from error
    managers.Systemd.check(name, account.pw_gid)
    if not (is_named or owner) and _owner(own := Path(account.pw_dir, ".local", "share", "skoufas")):
        return own, name
    if owner not in (None, name):
        raise Refusal(
            "The library in %(folder)s belongs to %(owner)s. Hand it over first: chown -R %(name)s %(folder)s",
            folder=str(folder),
            owner=owner,
            name=name,
        )
    instance.make(folder)
    return folder, name


def _owner(folder: Path) -> str | None:
    """None for a folder that is absent or empty."""
    return folder.owner() if any(path.name not in instance.NOT_OURS for path in folder.glob("*")) else None


def _need_root() -> None:
    if sys.platform == "linux" and os.geteuid() != 0:
        raise Refusal("This changes the system's services, so run it with sudo.")


@service.command()
def status() -> None:
    """Say whether the service is installed and its server answers. If either is not so, exit 1."""
    from skoufas_web.cli.desktop import launching, managers
    from skoufas_web.cli.server import running

    manager, folder = managers.of_this_system(), instance.default_folder()
    where = manager.where()
    click.echo(f"Skoufas starts {manager.when} ({where})." if where else "The service is not installed.")
    click.echo(f"The library's folder is {folder}")
    if not running.is_served(folder):
        raise Refusal("Skoufas is not running.")
    if launching.health(address := running.last_address(folder), seconds=30) != 200:
        raise Refusal("Skoufas is running at %(address)s, but cannot use its database.", address=address)
    click.echo(f"Skoufas is running at {address}")
    if not where:
        sys.exit(1)


@service.command()
def remove() -> None:
    """Stop the server, and no longer start it. The library stays, and commands still find it."""
    from skoufas_web.cli.desktop import managers
    from skoufas_web.cli.server import running

    manager = managers.of_this_system()
    if not manager.where():
        click.echo("The service is not installed.")
        return
    _need_root()
    manager.remove()
    running.stop_all(folder := instance.default_folder())
    click.echo(f"The service is removed. The library is still in {folder}")

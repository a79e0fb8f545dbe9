"""`skoufas user`."""

import sys

import click

from skoufas_web.cli import group, open_library
from skoufas_web.messages import Refusal
from skoufas_web.models.users import Level
from skoufas_web.services.logins import users

password_stdin = click.option("--password-stdin", is_flag=True, help="Read the password from standard input.")


def _password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")  # Windows puts that mark before UTF-8
    return click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)


@group.group()
def user() -> None:
    """Add logins and reset passwords."""


@user.command()
@click.argument("name")
@click.option("--level", required=True, type=click.Choice([level.value for level in Level]))
@password_stdin
def add(name: str, level: str, password_stdin: bool) -> None:
    """Add a login."""
    open_library()
    users.add(name, level, _password(password_stdin))
    click.echo(f"Added {name} as {level}.")


@user.command()
@click.argument("name")
@password_stdin
def password(name: str, password_stdin: bool) -> None:
    """Set a login's password, and sign it out everywhere."""
    open_library()
    if not (found := users.named(name)):
        raise Refusal("There is no login named %(name)s.", name=name)
    users.set_password(found, _password(password_stdin))
    click.echo(f"Set the password of {found.username}.")

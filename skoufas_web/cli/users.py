"""`skoufas user`."""

import sys

import click

from skoufas_web.cli import group, open_library
from skoufas_web.messages import Refusal
from skoufas_web.models.users import Level, User

password_stdin = click.option("--password-stdin", is_flag=True, help="Read the password from standard input.")


def _password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")  # Windows puts that mark before UTF-8
    return click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)


def _warn_if_common(password: str, name: str) -> None:
    from skoufas_web.services.logins import passwords

    if passwords.is_common(password, name):
        click.echo(f"Warning: {passwords.COMMON}", err=True)


def _login(name: str) -> User:
    from skoufas_web.services.logins import users

    open_library()
    if not (found := users.named(name)):
        raise Refusal("There is no login named %(name)s.", name=name)
    return found


@group.group()
def user() -> None:
    """Add logins, and let in those who are locked out."""


@user.command()
@click.argument("name")
@click.option("--level", required=True, type=click.Choice([level.value for level in Level]))
@password_stdin
def add(name: str, level: str, password_stdin: bool) -> None:
    """Add a login."""
    from skoufas_web.services.logins import users

    open_library()
    users.add(name, level, typed := _password(password_stdin))
    _warn_if_common(typed, name)
    click.echo(f"Added {name} as {level}.")


@user.command()
@click.argument("name")
@password_stdin
def password(name: str, password_stdin: bool) -> None:
    """Set a login's password, and sign it out everywhere."""
    from skoufas_web.services.logins import users

    found = _login(name)
    users.set_password(found, typed := _password(password_stdin))
    _warn_if_common(typed, name)
    click.echo(f"Set the password of {found.username}.")


@user.command("two-step-off")
@click.argument("name")
def two_step_off(name: str) -> None:
    """Let a login sign in with its password alone, and sign it out everywhere."""
    from skoufas_web.services.logins import second_factor, sessions

    second_factor.remove(found := _login(name))
    sessions.end_for(found)
    click.echo(f"{found.username} now signs in with the password alone.")

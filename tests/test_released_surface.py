"""Every URL, command and flag of a release stays. Later releases may add more.

`operations/released/*.surface.txt` has a release's `surface()`, a line for each thing. These files never change.
"""

import importlib.metadata
import inspect
import itertools
import re
import sys
from pathlib import Path

import click
import pytest

import skoufas_web
from skoufas_web import cli

RELEASES = sorted(Path(__file__).parent.glob("operations/released/*.surface.txt"))


def spellings(part):
    """The name of a variable in a rule is internal. What it matches is not."""
    if not (variable := re.fullmatch(r"<(?:(\w+)(?:\((.*)\))?:)?\w+>", part)):
        return [part]
    converter, arguments = variable.groups()
    return re.findall(r"[^\s,'\"]+", arguments) if converter == "any" else [f"<{converter or 'string'}>"]


def urls(app):
    for rule in app.url_map.iter_rules():
        for parts in itertools.product(*map(spellings, re.split(r"(<[^>]+>)", rule.rule))):
            yield from (f"{method} {''.join(parts)}" for method in rule.methods - {"HEAD", "OPTIONS"})


def usages(command, words):
    """An argument is known by its position, and a flag by each of its spellings."""
    yield words
    positions = itertools.count(1)
    for parameter in command.params:
        if isinstance(parameter, click.Argument):
            names = [f"<argument {next(positions)}>"]
        else:
            names = [name if parameter.is_flag else f"{name} <value>" for name in parameter.opts]
        for name in names + parameter.secondary_opts:
            yield f"{words} {name}"
            yield from (f"{words} {name} = {choice}" for choice in getattr(parameter.type, "choices", ()))
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from usages(subcommand, f"{words} {name}")


def surface(app):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit, match=r"^0$"):
        patch.setattr(sys, "argv", ["skoufas", "--help"])
        cli.main()  # which loads the commands
    return {*urls(app), *usages(cli.group, "skoufas")}


def test_every_released_url_command_and_flag_stays(app):
    released = {line for release in RELEASES for line in release.read_text("utf-8").splitlines()}
    assert {"GET /healthz", "skoufas serve"} <= released
    assert sorted(released - surface(app)) == []


@pytest.mark.parametrize(
    ("what", "formats"),
    [
        ("catalog", "csv xlsx marc marcxml jsonl"),
        ("patrons", "csv xlsx koha jsonl"),
        ("loans", "csv xlsx jsonl"),
        ("corrections", "csv"),
    ],
)
def test_every_released_export_format_stays(installation, what, formats):
    """These choices depend on the argument, so only the refusal lists them."""
    refusal = installation().run("export", what, "--format", "unheard-of", status=1).stderr
    assert set(formats.split()) <= set(re.findall(r"\w+", refusal))


def test_the_entry_points_stay():
    (script,) = importlib.metadata.entry_points(group="console_scripts", name="skoufas")
    assert (script.value, script.load()) == ("skoufas_web.cli:main", cli.main)
    create_app = inspect.signature(skoufas_web.create_app)
    create_app.bind()
    create_app.bind(Path(), "")
    create_app.bind(folder=Path(), database_url="", web=False, migrate=False)

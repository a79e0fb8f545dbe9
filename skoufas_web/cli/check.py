"""`skoufas check`."""

import click

from skoufas_web.cli import group, open_library


@group.command()
@click.option("--reindex", is_flag=True, help="Build the search index, and SQLite's own indexes, again first.")
def check(reindex: bool) -> None:
    """Verify the database, loans, holds and debts, the search index and the uploaded files."""
    from skoufas_web.services.operations import checks

    open_library()
    if reindex:
        checks.reindex()
    problems = checks.problems()
    for problem in problems:
        click.echo(problem)
    if problems:
        raise click.ClickException(f"Problems found: {len(problems)}.")
    click.echo("No problems found.")

"""`skoufas import` and `skoufas undo-import`."""

import gc
import json
import sys
import traceback
from pathlib import Path
from typing import Any, get_args

import click

from skoufas_web.cli import group, open_library
from skoufas_web.formats.findings import KINDS
from skoufas_web.formats.reading import Kind, Question
from skoufas_web.messages import Message

# What is said of an offer that is not taken, and of one that is.
_OFFERS = {
    "add_copies": ("Books with no copy: {}. --add-copies gives each one.", "Books that are given one copy: {}."),
    "join_copies": (
        "Rows that look like further copies of a book: {}. --join-copies joins them.",
        "Rows that are joined to another as its copies: {}.",
    ),
}


def _show_progress(stage: str, done: float) -> None:
    if sys.stderr.isatty():
        click.echo(f"\r{done:4.0%} {stage:<40}\r", nl=False, err=True)


def _mapping(_context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str] | None:
    if wrong := [pair for pair in pairs if "=" not in pair]:
        raise click.ClickException(f"--column takes a column and what it holds, such as Name=title, not {wrong[0]}.")
    return {column: target for column, _, target in (pair.rpartition("=") for pair in pairs)} or None


@group.command("import")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--dry-run", is_flag=True, help="Report what would happen, and change nothing.")
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
@click.option("--encoding", help="The file's code page, such as cp737 or cp1253.")
@click.option("--mode", type=click.Choice(["upsert", "create_only", "update_only"]), default="upsert")
@click.option(
    "--links", type=click.Choice(["replace", "merge"]), default="replace", help="What an update does to lists."
)
@click.option(
    "--create-names/--no-create-names",
    default=True,
    help="Whether people, collections, publishers and places that the catalog lacks are created.",
)
@click.option("--strict", is_flag=True, help="Skip the rows that break PALM's rules.")
@click.option("--kind", type=click.Choice(get_args(Kind)), help="What the file holds.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="Day or month first, where dates do not show it.")
@click.option("--keep-sensitive", is_flag=True, help="Keep patrons' ethnicity and sex.")
@click.option("--guess", is_flag=True, help="Take every answer that the preview would offer first.")
@click.option("--table", help="Which sheet, table or member of a file that has several.")
@click.option("--header/--no-header", default=None, help="Whether the sheet has a row of column names.")
@click.option(
    "--column",
    "mapping",
    multiple=True,
    callback=_mapping,
    metavar="NAME=FIELD",
    help="What a column or a MARC subfield holds, such as Name=title. Give it once for each.",
)
@click.option("--add-copies/--no-add-copies", default=None, help="Give one copy to each book that has none.")
@click.option("--join-copies/--no-join-copies", default=None, help="Join the rows that are copies of one book.")
def import_file(file: Path, dry_run: bool, as_json: bool, **chosen: Any) -> None:
    """Import books, patrons, loans or a whole library. The format is recognised from the content."""
    gc.disable()  # the rows live until the command ends, and searching them for cycles takes a third of its time
    from skoufas_web.importing import pipeline, runs, summary
    from skoufas_web.importing.options import Options

    open_library()
    try:
        if dry_run:
            source = pipeline.read(file, file.name, Options(**chosen), _show_progress)
            import_id, report = None, pipeline.foresee(pipeline.plan(source, _show_progress))
        else:
            run = runs.run_now(file, Options(**chosen), _show_progress)
            import_id, report = run.id, run.report | {"details": {p.kind: p.report for p in pipeline.parts_of(run)}}
    except Question as question:
        raise click.ClickException(_asked(question)) from question
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # they hold the rows, and even a message needs room
        raise click.ClickException(str(pipeline.TOO_LARGE)) from None
    finally:
        if sys.stderr.isatty():
            click.echo(" " * 46 + "\r", nl=False, err=True)
    gc.freeze()
    for note in report["notes"]:
        click.echo(Message.from_json(note), err=True)
    for guess in report["guesses"]:
        click.echo(f"Guessed: {Message.from_json(guess)}", err=True)
    for name, offer in report["offers"].items():
        click.echo(_OFFERS[name][offer["taken"]].format(offer["count"]), err=True)
    for warning in summary.warnings(report):
        click.echo(f"Warning: {warning}", err=True)
    if as_json:
        parts = {"parts": report["parts"], "in_file": report["in_file"]} if "parts" in report else {}
        click.echo(json.dumps({"id": import_id, **report["counts"], "unread": report["unread"], **parts}))
    else:
        _print_report(import_id, report)


def _asked(question: Question) -> str:
    flag = "--" + question.option.replace("_", "-")
    flags = {"yes": "--header", "no": "--no-header"} if question.option == "header" else {}
    choices = "".join(f"\n  {flags.get(one, f'{flag} {one}')}: {sample}" for one, sample in question.choices.items())
    return f"{question} Choose with {flag}, or take the first with --guess:{choices}"


def _print_report(import_id: int | None, report: dict[str, Any]) -> None:
    click.echo(f"Import {import_id} is done." if import_id else "This was a dry run: nothing has changed.")
    for kind, counts in report.get("parts", {"": report["counts"]}).items():
        line = "Read {read}: {created} created, {updated} updated, {unchanged} unchanged, {skipped} skipped."
        click.echo(f"{kind.title()}. " * bool(kind) + line.format(**counts))
        if counts["empty"] or counts["deleted"]:
            click.echo("Among those skipped: {empty} empty, {deleted} deleted.".format(**counts))
        for position, reason in report.get("details", {}).get(kind, report)["skipped"]:
            click.echo(f"Row {position} was skipped. {Message.from_json(reason)}")
        for finding, count in counts["findings"].items():
            click.echo(f"{count:>7}  {KINDS.get(finding, finding)}")
    click.echo("New: " + ", ".join(f"{name} {counted['new']}" for name, counted in report["tally"].items()) + ".")
    for name, count in report["in_file"].items():
        click.echo(f"{name.title()}: {count} in the file, {report['tally'].get(name, {}).get('here', 0)} here.")
    for one in report["unread"]:
        fate = "Kept as an extra field" if one["kept"] else "Not read"
        click.echo(f"{fate}: {one['what']} ({one['count']})" + f", such as {one['sample']!r}" * bool(one["sample"]))


@group.command("undo-import")
@click.argument("import_id", metavar="ID", type=int)
def undo_import(import_id: int) -> None:
    """Take an import back. What has since been lent or edited is left alone, and listed."""
    from skoufas_web.importing import pipeline, reports
    from skoufas_web.models.database import batches, db

    open_library()
    run = pipeline.undo(import_id)
    click.echo("Import {id} is undone: {undone} taken back, {left} left alone.".format(id=run.id, **run.report["undo"]))
    for part in pipeline.parts_of(run):
        for batch in batches(db.session.scalars(reports.rows(part)).all(), 200):
            for line in reports.described(part, batch):
                place = f"Row {line['row'].position}, " if line["row"].position else ""
                click.echo(f"{place}{line['name']}: {line['reason']}")

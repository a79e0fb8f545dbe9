"""`skoufas daily`, and the same job inside `skoufas serve`."""

import time

import click
from flask import Flask

from skoufas_web.cli import group, open_library
from skoufas_web.cli.backups import in_figures
from skoufas_web.models.database import cause
from skoufas_web.services.common import clock
from skoufas_web.services.operations import daily, schema
from skoufas_web.services.operations.backups import tables
from skoufas_web.services.operations.daily import Step

SECONDS_BETWEEN_LOOKS = 60


def steps() -> list[Step]:
    """Holds come first, since a copy that passes on needs a notice; the backup comes last, with all of it done."""
    from skoufas_web.importing import runs
    from skoufas_web.services import notices
    from skoufas_web.services.accounts import unmerging
    from skoufas_web.services.circulation import holds, privacy
    from skoufas_web.services.logins import sign_in
    from skoufas_web.services.lookups import answers
    from skoufas_web.services.operations import checks, keeping

    return [
        Step("holds", holds.expire),
        Step("notices", notices.send_due, all_day=True),
        Step("privacy", lambda: (privacy.anonymise_old(), unmerging.forget_old())),
        Step("imports", runs.sweep),
        Step("sessions", sign_in.forget_old_sessions),
        Step("lookups", answers.answer_due),
        Step("scrub", daily.scrub, any_date=True),
        Step("check", checks.daily, any_date=True),
        Step("backup", keeping.daily, once=True, any_date=True),
    ]


def _failures(outcomes: dict[str, str]) -> dict[str, str]:
    """Each in words, by its step's label."""
    labelled = {daily.LABELS[name]: problem for name, problem in outcomes.items() if problem}
    return {label: f"{label} failed: {problem}" for label, problem in labelled.items()}


def keep_running(app: Flask) -> None:
    """The server's own thread for the job. It outlives any failure, such as a database that is away for a while."""
    from skoufas_web.services.operations import places, rescue

    while True:
        with app.app_context():
            try:
                if not rescue.stopped():
                    for label, failure in _failures(daily.run(steps())).items():
                        app.logger.error("%s", failure, extra={"discreet": f"{label} failed. Today says why."})
                    for failure in places.serve():
                        app.logger.error("A backup could not be copied to %s", failure)
            except Exception as error:
                app.logger.error("The daily job could not run: %s", cause(error))
        time.sleep(SECONDS_BETWEEN_LOOKS)


@group.command("daily")
@click.option("--confirm-date", is_flag=True, help="The computer's date is right, however far it has jumped.")
def run_daily(confirm_date: bool) -> None:
    """Expire holds, send notices, tidy up, check and make the day's backup. The server also does this by itself."""
    from skoufas_web.services.operations import places

    open_library()
    click.echo(f"The library is in {schema.whereabouts()}: {in_figures(tables.counts())}.")
    if confirm_date:
        clock.confirm(clock.today())
    outcomes = daily.run(every := steps(), asked=True)
    doubt = clock.doubt()
    for step in every:
        if not outcomes.get(step.name) and (step.any_date or not doubt):
            click.echo(f"{daily.LABELS[step.name]}: {'done' if step.name in outcomes else 'already done today'}.")
    failures = list(_failures(outcomes).values())
    failures += [f"A backup could not be copied to {failure}" for failure in places.serve(asked=True)]
    if doubt:
        failures.append(f"{doubt} Holds, notices and old loans wait. Correct the clock, or add --confirm-date.")
    if failures:
        raise click.ClickException("\n".join(failures))

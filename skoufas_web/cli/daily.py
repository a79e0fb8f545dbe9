"""`skoufas daily`, and the same job inside `skoufas serve`."""

import time

import click
from flask import Flask

from skoufas_web.cli import group, open_library
from skoufas_web.models.database import cause
from skoufas_web.services.operations import daily
from skoufas_web.services.operations.daily import Step

SECONDS_BETWEEN_LOOKS = 60


def steps() -> list[Step]:
    """Holds come first, since a copy that passes on needs a notice; the backup comes last, with all of it done."""
    from skoufas_web.importing import runs
    from skoufas_web.services import notices
    from skoufas_web.services.circulation import holds, privacy
    from skoufas_web.services.logins import sign_in
    from skoufas_web.services.operations.backups import making

    return [
        Step("holds", holds.expire),
        Step("notices", notices.send_due, all_day=True),
        Step("privacy", privacy.anonymise_old),
        Step("imports", runs.sweep),
        Step("sessions", sign_in.forget_old_sessions),
        Step("backup", making.daily, once=True),
    ]


def _failures(outcomes: dict[str, str]) -> list[str]:
    return [f"{daily.LABELS[name]} failed: {problem}" for name, problem in outcomes.items() if problem]


def keep_running(app: Flask) -> None:
    """The server's own thread for the job. It outlives any failure, such as a database that is away for a while."""
    while True:
        with app.app_context():
            try:
                for failure in _failures(daily.run(steps())):
                    app.logger.error("%s", failure)
            except Exception as error:
                app.logger.error("The daily job could not run: %s", cause(error))
        time.sleep(SECONDS_BETWEEN_LOOKS)


@group.command("daily")
def run_daily() -> None:
    """Expire holds, send notices, tidy up and make the day's backup. The server also does this by itself."""
    open_library()
    outcomes = daily.run(every := steps(), asked=True)
    for step in every:
        if not outcomes.get(step.name):
            click.echo(f"{daily.LABELS[step.name]}: {'done' if step.name in outcomes else 'already done today'}.")
    if failures := _failures(outcomes):
        raise click.ClickException("\n".join(failures))

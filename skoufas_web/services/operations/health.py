"""What needs doing to keep the library safe. To add a line to the panel on Today, add a function to `CHECKS`."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from flask import current_app
from sqlalchemy import select

from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.services.common import clock
from skoufas_web.services.desk import outages
from skoufas_web.services.notices import sending
from skoufas_web.services.operations import daily, places
from skoufas_web.services.operations.backups import making

OLD_BACKUP_DAYS = 3
LONGEST_AT_HOME = timedelta(days=7)
LEAST_FREE_BYTES = 300 << 20


class Worry(NamedTuple):
    text: Message
    endpoint: str = "backups.index"  # of the page where it is put right
    link: str = N_("Look at the backups")


def _failed_steps() -> Iterator[Worry]:
    for run in daily.history():
        if run.problem and run.step in daily.LABELS:
            reason = Message.from_json(run.reason) if run.reason else run.problem
            yield Worry(Message("%(step)s failed: %(reason)s", step=Message(daily.LABELS[run.step]), reason=reason))


def _backups() -> Iterator[Worry]:
    """A library with no books yet has nothing to lose."""
    runs = {run.step: run for run in daily.history()}
    first_book = db.session.scalar(select(Copy.created_at).order_by(Copy.id).limit(1))
    backed_up = runs["backup"].done_on if "backup" in runs else None
    if first_book and (not backed_up or runs["backup"].tried_at < first_book):  # one of the empty library is none
        yield Worry(Message("There is no daily backup yet."))
    elif backed_up and (clock.today() - backed_up).days >= OLD_BACKUP_DAYS:
        yield Worry(Message("The last daily backup is from %(day)s.", day=backed_up))
    every = places.every()
    for place in every:
        if place.problem:
            yield Worry(Message("A backup could not be copied: %(reason)s", reason=place.problem))
    left: list[datetime | None] = [first_book, *(place.copied_at for place in every)]
    left.append(runs["taken away"].tried_at if "taken away" in runs else None)
    with suppress(Refusal, OSError):
        if not places.is_on_this_disk(making.folder()):
            left += [one.made_at for one in making.kept()]
    past = [moment for moment in left if moment and moment <= clock.now() + clock.LONGEST_STEP_BACK]
    if first_book and past and clock.now() - max(past) >= LONGEST_AT_HOME:
        text = Message("No backup has left this computer's disk for a week. Plug in the backup stick, or add one.")
        yield Worry(text)


def _disk() -> Iterator[Worry]:
    """A backup and its rehearsal need a few times the database's size."""
    with suppress(OSError):
        folder = Path(current_app.instance_path)
        needed = LEAST_FREE_BYTES + 3 * sum(path.stat().st_size for path in folder.glob("library.sqlite3"))
        if (free := shutil.disk_usage(folder).free) < needed:
            yield Worry(Message("The disk is nearly full: %(size)s MB are left. Make room on it.", size=free >> 20))


def _mail() -> Iterator[Worry]:
    if trouble := sending.trouble():
        text = Message("Notices are not going out by e-mail. %(reason)s", reason=trouble)
        yield Worry(text, "notices.index", N_("Look at the notices"))


def _scans() -> Iterator[Worry]:
    if count := outages.count():
        text = Message("Scans from an outage that wait to be settled: %(count)s.", count=count)
        yield Worry(text, "desk.index", N_("Settle them at the desk"))


# Each check, and whether staff see its worries too.
CHECKS: dict[Callable[[], Iterator[Worry]], bool] = {
    _scans: True,
    _failed_steps: False,
    _backups: False,
    _disk: False,
    _mail: False,
}


def worries(*, is_admin: bool) -> list[Worry]:
    return [worry for check, for_staff in CHECKS.items() if is_admin or for_staff for worry in check()]

from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from skoufas_web.cli.daily import steps
from skoufas_web.models.circulation import Hold
from skoufas_web.services.circulation import holds
from skoufas_web.services.common import settings
from skoufas_web.services.operations import daily
from skoufas_web.services.operations.backups import making
from skoufas_web.services.operations.daily import Step
from tests import make
from tests.operations.outside import stored


@pytest.fixture
def clock(app):
    with time_machine.travel(datetime(2027, 3, 1, 9, tzinfo=UTC), tick=False) as traveller:
        yield traveller


def test_one_run_catches_up_and_a_second_changes_nothing(clock):
    copy = make.copy()
    for name in ("First", "Second"):
        holds.place(make.patron(name), copy.record)
    holds.offer(copy)
    clock.shift(timedelta(days=40))
    for _ in range(2):
        assert not any(daily.run(steps(), asked=True).values())
        assert stored(Hold.state) == ["expired", "ready"]
        assert len(making.kept()) == 1


def test_the_server_does_each_step_once_in_the_librarys_day(clock):
    settings.change(time_zone="Europe/Athens")
    job = [Step("holds", holds.expire)]
    assert daily.run(job) == {"holds": ""}
    clock.move_to(datetime(2027, 3, 1, 21, 59, tzinfo=UTC))
    assert daily.run(job) == {}
    clock.shift(timedelta(minutes=1))
    assert daily.run(job) == {"holds": ""}


def test_a_failing_step_stops_no_other_is_shown_and_is_tried_again(clock, admin, tmp_path):
    needed = tmp_path / "disk"
    job = [Step("backup", needed.read_bytes), Step("holds", holds.expire)]
    outcomes = daily.run(job)
    assert "No such file" in outcomes["backup"]
    assert outcomes["holds"] == ""
    assert "No such file" in admin.get("/backups").text

    needed.touch()
    assert daily.run(job) == {}
    clock.shift(daily.AGAIN_AFTER)
    assert daily.run(job) == {"backup": ""}
    assert "No such file" not in admin.get("/backups").text


def test_notices_are_looked_at_all_day(clock):
    daily.run(steps())
    clock.shift(daily.AGAIN_AFTER)
    assert daily.run(steps()) == {"notices": ""}


def test_the_command_reports_a_failed_step_after_doing_the_rest(library, app):
    (blocked := making.folder()).rmdir()
    blocked.touch()
    try:
        done = library.run("daily", status=1)
    finally:
        blocked.unlink()
    assert "Expiring holds: done." in done.stdout
    assert done.stderr.startswith("Error: Making the daily backup failed:")

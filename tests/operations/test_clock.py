from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from skoufas_web.cli.daily import steps
from skoufas_web.models.circulation import Debt, Hold, Loan
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import clock, settings
from skoufas_web.services.operations import daily
from tests import make
from tests.operations.outside import count, stored

START = datetime(2027, 3, 1, 9, tzinfo=UTC)


def run():
    return daily.run([step for step in steps() if step.name != "backup"])


@pytest.fixture
def time(app):
    with time_machine.travel(START, tick=False) as traveller:
        copy = make.copy()
        holds.place(make.patron(), copy.record)
        holds.offer(copy)
        run()
        yield traveller


def scan(staff, barcode, card=""):
    return staff.submit("/desk/scan", {"barcode": barcode, "card": card}, htmx=True).text


@pytest.mark.parametrize("year", [2028, 2010])
def test_nothing_lasting_follows_from_a_wrong_year(time, staff, year):
    settings.change(anonymise_after_days=30)
    patron, out, back, shelved = make.patron(), make.copy(), make.copy(), make.copy()
    for copy in (out, back):
        loans.lend(copy, patron)
    assert 'data-outcome="returned"' in scan(staff, back.barcode)

    patron_id, card, out, shelved = patron.id, patron.card.barcode, out.barcode, shelved.barcode
    time.move_to(START.replace(year=year))
    run()
    staff.sign_in("staff")
    for answer in (scan(staff, out), scan(staff, shelved, card)):
        assert 'data-outcome="refused"' in answer and "confirm the date" in answer
    assert "Is the date right?" in staff.get("/today").text
    assert (stored(Hold.state), stored(Loan.patron_id), count(Debt)) == (["ready"], [patron_id] * 2, 0)

    time.move_to(START + timedelta(hours=2))
    staff.sign_in("staff")
    assert 'data-outcome="returned"' in scan(staff, out)
    assert "Is the date right?" not in staff.get("/today").text


def test_the_job_catches_up_by_itself_after_a_holiday(time):
    time.shift(timedelta(days=45))
    run()
    assert stored(Hold.state) == ["expired"]


def test_after_a_long_closure_it_catches_up_once_staff_confirm_the_date(time, staff):
    time.shift(timedelta(days=100))
    staff.sign_in("staff")
    staff.submit("/backups/date", {"day": "2027-03-01"})
    run()
    assert stored(Hold.state) == ["ready"]
    staff.submit("/backups/date", {"day": str(clock.today())})
    run()
    assert stored(Hold.state) == ["expired"]


def test_the_command_asks_for_the_date_to_be_confirmed(library):
    with time_machine.travel(clock.now() - timedelta(days=365)):
        clock.keep_up()
    doubted = library.run("daily", status=1)
    assert "--confirm-date" in doubted.stderr and "Expiring holds" not in doubted.stdout
    assert "Making the daily backup: done." in doubted.stdout
    assert "Expiring holds: done." in library.run("daily", "--confirm-date").stdout

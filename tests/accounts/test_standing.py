import pytest

from skoufas_web.messages import Refusal
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import clock
from tests import make


def press(client, patron, what, **more):
    return client.submit(f"/patrons/{patron.id}/standing", {"do": what, **more}, follow_redirects=True)


def test_a_block_needs_a_reason_and_stops_loans_until_it_is_lifted(staff):
    patron, copy = make.patron(), make.copy()
    assert press(staff, patron, "block", reason=" ").status_code == 422
    assert "100% of the pages torn" in press(staff, patron, "block", reason="100% of the pages torn").text
    with pytest.raises(Refusal, match="pages torn"):
        loans.lend(copy, patron)
    press(staff, patron, "unblock")
    assert loans.lend(copy, patron)


def test_closing_notes_the_day_cancels_holds_and_stops_loans_until_reopened(staff):
    patron, copy = make.patron(), make.copy()
    holds.place(patron, copy.record)
    press(staff, patron, "close")
    assert (patron.closed_on, holds.of_patron(patron.id)) == (clock.today(), [])
    with pytest.raises(Refusal, match="closed"):
        loans.lend(copy, patron)
    press(staff, patron, "reopen")
    assert loans.lend(copy, patron)

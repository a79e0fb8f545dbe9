from datetime import date

import pytest

from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import CopyEvent
from skoufas_web.models.library import AuditEntry
from skoufas_web.services.circulation import availability, holds, invariants, loans
from skoufas_web.services.common import settings
from skoufas_web.services.holdings import copy_status, statuses
from tests import make
from tests.circulation.desk import refused
from tests.in_database import rows


@pytest.mark.parametrize("year", [2027, 2028])
@pytest.mark.parametrize(("loan_days", "due_day"), [(21, 26), (30, 24)])
def test_a_loan_does_not_fall_due_on_a_yearly_holiday(time, year, loan_days, due_day):
    settings.change(holidays=["03-25"], loan_days=loan_days)
    time.move_to(date(year, 3, 25))
    time.shift(-loan_days * 86_400)
    assert loans.lend(make.copy(), make.patron()).due_on == date(year, 3, due_day)


def test_closed_weekdays_and_dated_holidays_move_the_due_day(time):
    settings.change(closed_weekdays=[0], holidays=["2027-02-23"])
    assert loans.lend(make.copy(), make.patron()).due_on == date(2027, 2, 24)


def test_a_library_with_no_open_day_still_lends(time):
    settings.change(closed_weekdays=list(range(7)))
    assert loans.lend(make.copy(), make.patron()).due_on == date(2027, 2, 22)


def test_staff_may_pick_a_due_date_but_not_a_past_one(desk):
    copy, anna = make.copy(), make.patron()
    assert "cannot be in the past" in desk.scan(copy, anna, due_on="2027-01-31").text
    assert "Lent until 3 Mar 2027" in desk.scan(copy, anna, due_on="2027-03-03").text


def test_overrides_are_asked_for_together_and_recorded(desk):
    settings.change(loans_per_patron=1)
    copy, anna = make.copy(), make.patron()
    desk.scan(make.copy(), anna)
    asked = desk.scan(copy, anna, due_on="2027-03-04")
    assert asked.outcome == "confirm" and "The limit is 1" in asked.text and "longest loan" in asked.text
    assert copy.status == "IN"
    assert "Lent until 4 Mar 2027" in asked.press("Lend it").text
    entry = rows(AuditEntry)[-1]
    assert (entry.user, entry.subject_id) == (desk.client.user, copy.id)
    assert entry.details["rules"] == rows(CopyEvent)[-1].details["overrode"] == ["loan_limit", "too_long"]


def test_a_return_is_backdated_only_within_the_loan(desk):
    loans.lend(copy := make.copy(), make.patron())
    for day, name in ((date(2027, 2, 2), "return_in_the_future"), (date(2027, 1, 31), "return_before_loan")):
        with refused(name):
            loans.take_back(copy, on=day)
        assert desk.scan(copy, returned_on=day).outcome == "refused"
    assert copy.status == "OUT"


def test_renewals_count_from_today_and_run_out(desk):
    loan = loans.lend(make.copy(), make.patron())
    with refused("not_later"):
        loans.renew(loan)
    for due in (date(2027, 3, 4), date(2027, 3, 14)):
        desk.wait(10)
        assert loans.renew(loan).due_on == due
    desk.wait(10)
    with refused("renewal_limit"):
        loans.renew(loan)
    assert loans.renew(loan, override=True).renewals == 3


def test_renewing_while_another_waits_is_refused_but_staff_may_override(desk):
    copy, anna = make.copy(), make.patron()
    loan = loans.lend(copy, anna)
    holds.place(make.patron("Ben"), copy.record)
    desk.wait(10)
    with refused("someone_waits") as raised:
        loans.renew(loan)
    assert "Ben" not in str(raised.value)
    asked = desk.scan(copy, anna)
    assert "Another patron is waiting" in asked.text
    assert asked.press("Renew").outcome == "lent"


def test_a_card_that_expired_yesterday_only_returns(desk):
    copy, anna = make.copy(), make.patron(expires_on=date(2027, 2, 1))
    loan = loans.lend(copy, anna)
    desk.wait(1)
    for action in (lambda: loans.renew(loan, override=True), lambda: holds.place(anna, make.record())):
        with refused("card_expired"):
            action()
    reply = desk.scan(make.copy(), anna)
    assert reply.outcome == "refused" and "expired on 1 Feb 2027" in reply.text
    assert desk.scan(copy).outcome == "returned"


@pytest.mark.parametrize("status", ["OUT", "LOST", "CR"])
def test_a_copy_that_is_not_back_keeps_its_due_date(time, status):
    loans.lend(copy := make.copy(), make.patron())
    if status != "OUT":
        copy_status.change(copy, status)
    assert [(one.copy.status, one.due_on) for one in availability.of_copies(copy.record_id)] == [
        (status, date(2027, 2, 22))
    ]


def test_a_status_that_the_library_added_withholds_the_copy(desk):
    statuses.add("SHOW", "100% on display")
    copy_status.change(copy := make.copy(), "SHOW")
    assert "not for loan: 100% on display" in desk.scan(copy, make.patron()).text
    for code, name in (("OUT", "out_by_hand"), ("NOPE", "unknown_status")):
        with refused(name):
            copy_status.change(copy, code)
    assert {status.description for status in statuses.listed()[:7]} == set(copy_status.BUILT_IN)


def test_an_imported_loan_obeys_no_limit_but_one_open_loan_to_a_copy(time):
    copy, lapsed = make.copy(), make.patron(expires_on=date(2000, 1, 1))
    loans.adopt(copy, lapsed, date(2020, 1, 1), date(2020, 2, 1), date(2020, 6, 1))
    loans.adopt(copy, lapsed, None, date(2021, 1, 1))
    with refused("on_loan"):
        loans.adopt(copy, lapsed)
    assert [(loan.state, loan.lent_on.year) for loan in rows(Loan)] == [("returned", 2020), ("out", 2021)]
    assert copy.status == "OUT" and invariants.broken() == []

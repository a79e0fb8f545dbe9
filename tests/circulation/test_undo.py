import pytest

from skoufas_web.models.circulation import Debt
from skoufas_web.services.circulation import debts, holds, loans, privacy, timeline
from skoufas_web.services.holdings import copy_status
from tests import make
from tests.circulation.desk import everything
from tests.in_database import rows


@pytest.fixture
def late(desk):
    """A loan that is five days late, of a copy that Ben waits for."""
    loan = loans.lend(make.copy(), make.patron())
    holds.place(make.patron("Ben"), loan.copy.record)
    desk.wait(26)
    return loan


def lose_and_pay(loan):
    copy_status.change(loan.copy, "LOST")
    debts.pay(rows(Debt), "cash")


@pytest.mark.parametrize("prepare", [lambda loan: None, lose_and_pay])
@pytest.mark.parametrize(
    "act",
    [
        lambda desk, loan: desk.scan(loan.copy),
        lambda desk, loan: desk.scan(loan.copy, make.patron("Cleo")).press("F2"),
        lambda desk, loan: desk.scan(loan.copy, loan.patron).press("F2"),
        lambda desk, loan: desk.scan(loan.copy, holds.all_open()[0].hold.patron).press("F2"),
    ],
    ids=["return", "lend to another", "lend or renew to the same", "lend to the holder"],
)
def test_undo_restores_loan_debt_hold_and_status(desk, late, prepare, act):
    prepare(late)
    before = everything()
    done = act(desk, late)
    assert everything() != before
    for _ in range(2):
        assert "Undone" in done.press("Undo").text
        assert everything() == before
    assert [line.event.kind for line in timeline.of_copy(late.copy_id)].count("undone") == 1


def test_actions_are_undone_last_first(desk, late):
    before = everything()
    returned = desk.scan(late.copy)
    damaged = returned.press("It is damaged")
    assert returned.press("Undo").outcome == "refused"
    assert [step.press("Undo").outcome for step in (damaged, returned)] == ["noted", "noted"]
    assert everything() == before


@pytest.mark.parametrize(
    "move_on",
    [
        lambda desk, loan: debts.pay(rows(Debt), "cash", 1),
        lambda desk, loan: holds.cancel(holds.all_open()[0].hold),
        lambda desk, loan: loans.lend(loan.copy, make.patron("Cleo"), override=True),
        lambda desk, loan: copy_status.change(loan.copy, "REPAIRS"),
        lambda desk, loan: privacy.release(holds.all_open()[0].hold.patron_id),
        lambda desk, loan: desk.wait(2),
    ],
    ids=["paid", "hold cancelled", "lent again", "status changed", "holder deleted", "days later"],
)
def test_undo_is_refused_once_the_world_has_moved_on(desk, late, move_on):
    done = desk.scan(late.copy)
    move_on(desk, late)
    before = everything()
    assert done.press("Undo").outcome == "refused"
    assert everything() == before


def test_a_return_is_not_undone_past_a_later_loan_that_has_also_ended(desk):
    desk.scan(copy := make.copy(), anna := make.patron())
    done = desk.scan(copy)
    desk.scan(copy, anna)
    desk.scan(copy)
    assert "cannot be undone" in done.press("Undo").text


def test_a_retry_does_not_redo_what_was_undone(desk):
    copy, anna = make.copy(), make.patron()
    desk.scan(copy, anna, key="k").press("Undo")
    assert "then undone" in desk.scan(copy, anna, key="k").text
    assert copy.status == "IN"

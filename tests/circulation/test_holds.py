from datetime import date

import pytest

from skoufas_web.models.database import transaction
from skoufas_web.services.accounts import standing
from skoufas_web.services.circulation import availability, holds, invariants, loans
from skoufas_web.services.holdings import copies, copy_status
from tests import make
from tests.circulation.desk import refused
from tests.import_files import load, undo


def line_for(record, *names):
    return [holds.place(make.patron(name), record) for name in names]


def test_the_first_to_ask_gets_the_copy_and_pickup_days_count_from_its_arrival(desk):
    desk.scan(copy := make.copy(), make.patron())
    first, second = line_for(copy.record, "Ben", "Cleo")
    assert holds.of_patron(second.patron_id) == [(second, 2)]
    desk.wait(10)
    reply = desk.scan(copy)
    assert reply.outcome == "held" and "for Ben, Anna, until 18 Feb 2027" in reply.text
    assert desk.scan(copy).outcome == "noted"
    assert [(one.label, one.available) for one in availability.of_copies(copy.record_id)] == [("Reserved", False)]
    assert holds.of_patron(second.patron_id) == [(second, 2)]
    assert "set aside for Ben" in desk.scan(copy, second.patron).text
    assert "fills the patron's hold" in desk.scan(copy, first.patron).text


def test_borrowing_any_copy_fills_the_hold_and_passes_on_the_one_set_aside(desk):
    record = make.record(copies=2)
    aside, other = make.copies_of(record)
    [first] = line_for(record, "Ben")
    assert desk.scan(aside).outcome == "held"
    lent = desk.scan(other, first.patron)
    assert "can go back from the hold shelf" in lent.text
    lent.press("Undo")
    [second] = line_for(record, "Cleo")
    assert "is now for Cleo" in desk.scan(other, first.patron).text
    assert (first.state, second.state, second.held_copy) == ("filled", "ready", aside)


def test_the_desk_says_who_is_first_in_line_unless_other_copies_cover_them(desk):
    record, anna = make.record(copies=2), make.patron()
    one, two = make.copies_of(record)
    line_for(record, "Ben")
    assert desk.scan(one, anna).outcome == "lent"
    asked = desk.scan(two, anna)
    assert asked.outcome == "confirm" and "Ben, Anna is first in line" in asked.text


def test_a_hold_that_is_passed_over_keeps_its_place(desk):
    first, _ = line_for((copy := make.copy()).record, "Ben", "Cleo")
    holds.offer(copy)
    loans.lend(copy, make.patron(), override=True)
    assert loans.take_back(copy).hold == first


def test_a_missed_pickup_expires_once_and_the_next_gets_a_fresh_deadline(desk):
    first, second = line_for((copy := make.copy()).record, "Ben", "Cleo")
    holds.offer(copy)
    desk.wait(7)
    assert holds.expire() == 0
    desk.wait(12)
    assert [holds.expire(), holds.expire()] == [1, 0]
    assert (first.state, second.state, second.pickup_by) == ("expired", "ready", date(2027, 2, 27))
    assert holds.left_on_the_shelf() == []
    holds.cancel(second)
    assert holds.left_on_the_shelf() == [second]
    with refused("hold_ended"):
        holds.cancel(second)


def test_a_hold_on_one_copy_waits_for_that_copy(time):
    record = make.record(copies=2)
    one, two = make.copies_of(record)
    [general] = line_for(record, "Ben")
    particular = holds.place(make.patron("Cleo"), record, one)
    assert set(holds.to_pull()) == {(general, two), (particular, one)}
    holds.cancel(general)
    assert (holds.offer(two), holds.offer(one), holds.to_pull()) == (None, particular, [])


def test_pointless_holds_are_refused(time):
    copy, anna, ben = make.copy(), make.patron(), make.patron("Ben")
    loans.lend(copy, anna)
    holds.place(ben, copy.record)
    for name, *arguments in [
        ("hold_on_own_loan", anna, copy.record),
        ("hold_exists", ben, copy.record, copy),
        ("nothing_to_hold", anna, make.record(copies=0)),
        ("nothing_to_hold", anna, make.record(), copy),
    ]:
        with refused(name):
            holds.place(*arguments)


def test_discarding_moves_holds_to_the_other_copies_and_cancels_them_with_the_last(time):
    record = make.record(copies=2)
    one, two = make.copies_of(record)
    hold = holds.place(make.patron(), record, one)
    holds.offer(one)
    assert "now waits for any copy" in str(copy_status.change(one, "DISCARD"))
    assert holds.to_pull() == [(hold, two)]
    copy_status.change(two, "LOST")
    assert holds.hopeless() == {hold.id}
    assert "Reader, Anna is cancelled" in str(copy_status.change(two, "DISCARD"))
    assert hold.state == "cancelled"


def test_the_hold_of_an_account_that_a_file_closed_is_skipped_and_then_cancelled(time):
    first, second = line_for((copy := make.copy()).record, "Ben", "Cleo")
    with transaction():
        first.patron.closed_on = date(2027, 2, 1)
    assert holds.offer(copy) == second
    holds.expire()
    assert first.state == "cancelled"


def test_a_pulled_copy_goes_to_the_patron_whom_the_list_names(desk):
    record = make.record(copies=2)
    one, two = make.copies_of(record)
    line_for(record, "Ben")
    holds.place(make.patron("Cleo"), record, one)
    assert "for Cleo" in desk.scan(one).text and "for Ben" in desk.scan(two).text


def test_a_hold_on_one_copy_does_not_pass_those_whom_no_other_copy_covers(time):
    record = make.record(copies=2)
    one, _ = make.copies_of(record)
    first, _ = line_for(record, "Ben", "Dan")
    holds.place(make.patron("Cleo"), record, one)
    assert holds.offer(one) == first


def test_no_copy_is_kept_for_a_blocked_patron_who_keeps_their_place(desk):
    first, second, _ = line_for((copy := make.copy()).record, "Ben", "Cleo", "Dan")
    standing.block(first.patron, "Water damage")
    assert holds.to_pull() == [(second, copy)] and "Paused" in desk.client.get("/holds").text
    assert desk.scan(copy, second.patron).outcome == "lent"
    standing.unblock(first.patron)
    assert loans.take_back(copy).hold == first


def test_a_copy_that_was_out_this_week_is_listed_when_its_hold_is_given_up(desk):
    desk.scan(copy := make.copy(), anna := make.patron())
    [hold] = line_for(copy.record, "Ben")
    desk.scan(copy)
    desk.wait(1)
    holds.cancel(hold)
    assert holds.left_on_the_shelf() == [hold]
    desk.scan(copy, anna), desk.scan(copy)
    assert holds.left_on_the_shelf() == []


def test_a_new_copy_in_hand_is_set_aside_and_one_from_a_file_is_to_be_pulled(desk):
    record = make.record(internal_id="b1")
    loans.lend(make.copies_of(record)[0], make.patron())
    first, second = line_for(record, "Ben", "Cleo")
    assert copies.add(record.id, 1) == [first.held_copy]
    load("internal_id,barcode\nb1,0042\n")
    assert [(hold, copy.old_barcode) for hold, copy in holds.to_pull()] == [(second, "0042")]


@pytest.mark.parametrize("set_aside", [True, False])
@pytest.mark.parametrize("own", [True, False])
def test_an_imported_loan_fills_its_patrons_hold_and_an_undo_restores_the_line(time, own, set_aside):
    [hold] = line_for((copy := make.copy()).record, "Ben")
    if set_aside:
        holds.offer(copy)
    before, borrower = hold.state, hold.patron if own else make.patron()
    run = load(f"barcode,card,due_on\n{copy.barcode},{borrower.card.barcode},2027-02-20\n")
    assert (hold.state, invariants.broken()) == ("filled" if own else "waiting", [])
    undo(run)
    assert (hold.state, copy.status, invariants.broken()) == (before, "IN", [])


def test_closing_or_deleting_a_patron_says_what_becomes_of_their_copy_on_the_hold_shelf(desk):
    first, second = line_for((copy := make.copy()).record, "Ben", "Cleo")
    holds.offer(copy)
    closed = desk.client.submit(f"/patrons/{first.patron_id}/standing", {"do": "close"}, follow_redirects=True)
    assert "3-0749-00001 on the hold shelf is now for Cleo" in closed.text
    erased = desk.client.submit(f"/patrons/{second.patron_id}/erase", {"sure": "y"}, follow_redirects=True)
    assert "3-0749-00001 can go back from the hold shelf" in erased.text

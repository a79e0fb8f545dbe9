from datetime import timedelta

import pytest
import time_machine
from playwright.sync_api import expect

from skoufas_web.messages import Refusal
from skoufas_web.models.database import transaction
from skoufas_web.services.circulation import debts, holds, invariants, loans, timeline
from skoufas_web.services.common import clock, settings
from skoufas_web.services.holdings import copy_status, stocktake
from skoufas_web.services.holdings import stocktake_results as results
from skoufas_web.services.holdings.shelf_order import Stretch
from tests import make
from tests.support import counting_queries

RANGE = Stretch(None, "800", "899")


def book(title, call_number="889 A", **fields):
    return make.copy(title, call_number=call_number, **fields)


def found(one):
    lists = results.findings(one).items()
    return {name: sorted(item.title for item in items) for name, items in lists if items and name != "counted"}


def scan(one, *copies, **where):
    return [stocktake.scan(one, copy.barcode, **where) for copy in copies]


def test_results_are_shown_and_then_applied_in_one_step(staff):
    here, missing, stray = book("here"), book("missing"), book("stray", "510")
    lent, away, lost, patron = book("lent"), book("away"), book("lost", status="LOST"), make.patron()
    loans.lend(lent, patron)
    loans.lend(away, patron)
    holds.place(make.patron("Waiting"), lent.record)
    one = stocktake.start(RANGE)
    scan(one, here, stray, lent, lost)
    expected = {"missing": ["missing"], "misplaced": ["stray"], "on_loan": ["lent"], "found": ["lost"]}
    assert found(one) == expected and missing.status == "IN"
    assert "Mark 1 missing copy as lost" in staff.get(f"/stocktake/{one.id}/results").text
    ticked = {"mark_missing": "on", "take_back": "on"}
    assert "are applied" in staff.submit(f"/stocktake/{one.id}/apply", ticked, follow_redirects=True).text
    assert [copy.status for copy in (here, missing, lent, away, lost)] == ["IN", "LOST", "IN", "OUT", "IN"]
    assert found(one) == expected | {"take_off": ["lent"]} and not invariants.broken()
    with pytest.raises(Refusal, match="has been applied"):
        results.apply(one, results.Choices())


def test_what_the_desk_does_meanwhile_is_left_alone(staff):
    names = ("lent", "returned", "round trip", "lent after its scan", "late scan", "elsewhere", "moved in")
    lent, returned, round_trip, after, late, elsewhere, moved_in = map(book, names)
    patron = make.patron()
    with transaction():
        moved_in.call_number = "100"
    loans.lend(returned, patron)
    one = stocktake.start(RANGE)
    scan(one, after)
    for copy in (returned, lent, round_trip, after, late):
        if copy is returned:
            loans.take_back(copy)
        else:
            loans.lend(copy, patron, override=True)
    loans.take_back(round_trip)
    scan(one, late, waited=60)
    scan(stocktake.start(Stretch(rack=2)), elsewhere)
    with transaction():
        moved_in.call_number = "850"
    added = book("added")
    results.apply(one, results.Choices())
    assert {copy.status for copy in (lent, after, late)} == {"OUT"}
    assert {copy.status for copy in (returned, round_trip, elsewhere, moved_in, added)} == {"IN"}


@pytest.mark.parametrize("charge", [False, True])
def test_a_copy_that_stood_on_the_shelf_costs_a_fine_only_on_request(staff, charge):
    copy, patron = book("late"), make.patron()
    loans.lend(copy, patron)
    with time_machine.travel(clock.now() + timedelta(days=90)):
        scan(one := stocktake.start(RANGE), copy)
        results.apply(one, results.Choices(charge_fines=charge))
    assert copy.status == "IN" and bool(debts.balance(patron.id)) == charge


def test_an_unclear_scan_is_kept_once_and_can_be_settled(staff):
    first, _ = book("first", entry_number="7"), book("second", entry_number="7")
    one = stocktake.start(RANGE)
    for code in ("7", "7", "nothing"):
        stocktake.scan(one, code, key=code)
    assert [kept.code for kept in stocktake.scans(one)] == ["7", "nothing"]
    assert found(one) == {"excused": ["first", "second"]}
    assert "Several copies have the code 7" in staff.get(f"/stocktake/{one.id}/results").text
    choice = {"do": "settle", "scan": stocktake.scans(one)[0].id, "barcode": first.barcode}
    staff.submit(f"/stocktake/{one.id}/change", choice)
    assert found(one) == {"missing": ["second"]}


def test_a_copy_on_the_wrong_shelf_of_its_rack_is_misplaced(staff):
    right, wrong = book("right", rack=1, shelf=1, place=1), book("wrong", rack=1, shelf=2, place=1)
    scan(one := stocktake.start(Stretch(rack=1)), right, wrong, shelf=1)
    assert found(one) == {"misplaced": ["wrong"]}


def test_places_follow_the_scans_and_a_copy_on_loan_keeps_its_own(staff):
    a, away, b = (book(str(place), rack=1, shelf=1, place=place) for place in (1, 2, 3))
    new, stray = book("new"), book("stray", rack=2, shelf=1, place=1)
    loans.lend(away, make.patron())
    scan(one := stocktake.start(Stretch(rack=1), assigns_places=True), b, stray, a, b, new, shelf=1)
    results.apply(one, results.Choices())
    assert [copy.place for copy in (b, away, a, new)] == [1, 2, 3, 4] and stray.rack == 2


def test_copies_that_overflow_a_shelf_are_listed(staff):
    copies = make.copies_of(make.record("many", call_number="800", copies=settings.current().places + 1))
    answers = scan(one := stocktake.start(RANGE, assigns_places=True), *copies, rack=3, shelf=2)
    assert [answer.shelf_full for answer in answers[-2:]] == [False, True]
    results.apply(one, results.Choices())
    assert found(one) == {"no_room": ["many"]} and (copies[0].rack, copies[-1].rack) == (3, None)


def test_a_stocktake_needs_one_stretch_and_can_be_discarded(staff):
    assert 'aria-invalid="true"' in staff.submit("/stocktake", {"rack": "1", "dewey_from": "800"}).text
    assert "Racks are numbered" in staff.submit("/stocktake", {"rack": "999"}).text
    copy, url = book("kept"), staff.submit("/stocktake", {"dewey_from": "889"}).location
    staff.submit(f"{url}/scan", {"code": copy.barcode})
    staff.submit(f"{url}/change", {"do": "discard"})
    assert staff.get(url).status_code == 404 and copy.status == "IN"


def test_more_scans_take_no_more_queries(staff):
    one, counts = stocktake.start(RANGE), []
    for _ in range(2):
        scan(one, book("a"), book("b"))
        urls = [f"/stocktake/{one.id}", f"/stocktake/{one.id}/results?list=counted"]
        with counting_queries() as queries:
            assert all(staff.get(url).status_code == 200 for url in urls)
        counts.append(len(queries))
    assert counts[1] <= counts[0]


def test_no_scan_is_lost_to_speed_an_outage_a_reload_or_a_pause(staff, open_page):
    codes = [copy.barcode for copy in make.copies_of(make.record(call_number="800", copies=12))]
    one, page = stocktake.start(RANGE), open_page(staff)
    page.goto(f"/stocktake/{one.id}")
    page.route("**/scan", lambda route: route.abort())
    page.keyboard.type("\n".join(codes[:4]) + "\n")
    expect(page.locator("#trouble")).to_be_visible()
    page.reload()
    page.unroute("**/scan")
    page.get_by_role("button", name="Pause").focus()
    page.keyboard.type("\n".join(codes[4:]) + "\n")
    page.get_by_role("button", name="Pause").click()
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#counted")).to_have_text("12")
    assert [kept.code for kept in stocktake.scans(one)] == codes


def test_marking_many_as_missing_spares_loans_and_holds_and_is_on_the_timeline(staff):
    plain, lent, reserved = book("plain"), book("lent"), book("reserved")
    loans.lend(lent, make.patron())
    holds.place(make.patron("Waiting"), reserved.record)
    holds.offer(reserved)
    copy_status.mark_missing([plain.id, lent.id, reserved.id])
    assert [copy.status for copy in (plain, lent, reserved)] == ["LOST", "OUT", "IN"] and not invariants.broken()
    assert timeline.of_copy(plain.id)[0].event.details == {"status": "LOST"}

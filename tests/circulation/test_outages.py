"""The desk while the server is away, and afterwards."""

import json
import os
import re
import signal
from datetime import date

import pytest
from playwright.sync_api import expect

from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import db
from skoufas_web.models.desk import UnsettledScan
from skoufas_web.services.accounts import erasure
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.desk import outages
from tests import make
from tests.circulation.desk import Desk, chromium, everything, lent, scan
from tests.in_database import rows


def books(count):
    return [make.copy(f"Book {number}") for number in range(count)]


def test_what_was_not_a_plain_loan_stays_before_staff_until_it_is_settled(staff, open_page):
    expired, copies = make.patron("Late", expires_on=date(2020, 1, 1)), books(13)
    good = [make.patron(name) for name in ("Ann", "Ben", "Cleo", "Dan")]
    loans.lend(copies[10], make.patron("Other"))
    page = open_page(staff, viewport={"width": 1366, "height": 768})
    page.goto("/desk")
    page.route("**/desk/scan", lambda route: route.abort())
    scan(page, expired.card, *copies[:2])
    expect(page.locator("#forecast h2")).to_contain_text(expired.card.barcode)
    expect(page.get_by_role("heading", name="Taking books back")).to_be_hidden()
    expect(page.locator("#meanings li").first).to_contain_text(f"{copies[1].barcode}: to be lent to Card")
    scan(page, "2074899998", copies[10])  # an unknown card: its book is no return
    for at, patron in enumerate(good):
        scan(page, patron.card, *copies[2 + 2 * at : 4 + 2 * at])
    page.keyboard.press("Escape")  # as after a pause
    scan(page, copies[11])
    expect(page.locator("#meanings li").first).to_contain_text("to be taken back")
    page.unroute_all(behavior="wait")
    expect(page.locator("#summary")).to_contain_text("went through: 8. Scans to be settled: 5.")
    assert len(lent()) == 9 and copies[10].status == "OUT"
    assert "wait to be settled: 5" in staff.get("/today").text

    page.reload()
    waiting = page.locator("#unsettled .entry")
    expect(waiting).to_have_count(5)
    waiting.first.get_by_role("button", name="Lend it to Late").click()
    expect(page.locator(".answer").first).to_have_attribute("data-outcome", "refused")
    page.get_by_role("button", name="Renew the card").click()
    for left, label in enumerate(["Lend it to Late", "Lend it to Late", "Mark as settled", "Mark as settled"]):
        waiting.first.get_by_role("button", name=label).click()
        expect(waiting).to_have_count(4 - left)
    waiting.get_by_role("button", name="Lend it to the open patron").click()
    expect(waiting).to_have_count(0)
    assert [title for title, name in lent() if name == "Late"] == ["Book 0", "Book 1", "Book 11"]
    assert "to be settled" not in staff.get("/today").text


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="kills a process as a power cut would")
def test_the_queue_survives_a_killed_browser(app, staff, browser, _address, tmp_path):
    anna, copies = make.patron(), books(10)

    def start():
        context = browser.browser_type.launch_persistent_context(tmp_path, executable_path=chromium())
        context.add_cookies([{"name": "skoufas", "value": staff.get_cookie("skoufas").value, "url": _address}])
        context.pages[0].goto(f"{_address}/desk")
        return context, context.pages[0]

    context, page = start()
    context.set_offline(True)
    scan(page, anna.card, *copies)
    expect(page.locator("#meanings li")).to_have_count(11)
    page.evaluate(  # a reader waits for the writes before it
        """() => new Promise((done) => { indexedDB.open("skoufas").onsuccess = ({ target }) => {
            target.result.transaction("outboxes").objectStore("outboxes").count().onsuccess = () => done() } })"""
    )
    processes = context.browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    with context.expect_event("close"):
        os.kill(next(one["id"] for one in processes if one["type"] == "browser"), signal.SIGKILL)

    context, page = start()
    try:
        expect(page.locator("#summary")).to_contain_text("went through: 10. Scans to be settled: 0.")
    finally:
        context.close()
    assert len(lent()) == 10


def test_a_queue_of_the_last_release_arrives_and_a_living_tab_keeps_its_own(staff, open_page):
    anna, (old, own) = make.patron(), books(2)
    living = open_page(staff)
    living.goto("/desk")
    living.route("**/desk/scan", lambda route: route.abort())
    scan(living, anna.card, own)
    expect(living.locator("#trouble")).to_be_visible()
    item = {"url": "/desk/scan", "fields": {"key": "k", "barcode": old.barcode}, "at": 0, "terms": {}, "termsFor": ""}
    kept = {"card": anna.card.barcode, "items": [item], "left": False, "seen": 0}
    living.evaluate("kept => localStorage.setItem('skoufas.outbox.old', kept)", json.dumps(kept))
    page = living.context.new_page()
    page.goto("/desk")
    expect(page.locator("#summary")).to_contain_text("went through: 1.")
    assert lent() == [("Book 0", "Reader")]


def test_a_queued_loan_is_credited_to_the_clerk_who_scanned_it(desk, signed_in):
    token = re.search(r'data-clerk="(.+?)"', desk.client.get("/desk").text)[1]
    later, anna = Desk(signed_in("staff", "later"), desk.time), make.patron()
    for clerk in (token, f"{desk.client.user.id}.forged", ""):
        assert later.scan(make.copy(), anna, queued=1, clerk=clerk).outcome == "lent"
    assert [loan.lent_by.username for loan in rows(Loan)] == ["staff", "later", "later"]
    assert f'data-clerk="{later.client.user.id}.' in later.scan("", clerk=token).html


def test_a_queued_scan_never_asks_and_is_kept_once(desk):
    out, wanted, ben = make.copy(), make.copy(), make.patron("Ben", old_barcode="W0001")
    loans.lend(out, anna := make.patron())
    loans.lend(wanted, anna)
    holds.place(ben, wanted.record)
    assert desk.scan(wanted, queued=1, key="held").outcome == "held"
    before = everything()
    for _ in range(2):
        asked = desk.scan(out, ben, queued=1, key="asked")
        assert asked.outcome == "confirm" and "data-waits" in asked.html and "asks" not in asked.html
    assert "data-closes" in desk.scan("W0002", ben, queued=1, key="card").html
    assert "data-closes" not in desk.scan("77", ben, queued=1, key="book").html
    assert [(one.copy, one.card) for one in outages.waiting()] == [
        (wanted, None), (out, ben.card), (None, None), (None, ben.card),
    ]  # fmt: skip
    outages.settle(outages.waiting()[1].id)
    assert "data-waits" not in desk.scan(out, ben, queued=1, key="asked").html
    assert outages.count() == 3 and everything() == before


def test_erasing_a_patron_reaches_the_scans_that_wait_and_keeps_their_books(desk):
    gone, ben, copy = make.patron("Zorba", "Eleni", expires_on=date(2020, 1, 1)), make.patron("Ben"), make.copy()
    make.patron("Zorba", "Maria")
    loans.adopt(copy, gone)
    desk.scan(copy, ben, queued=1), desk.scan("zorba", queued=1), desk.scan(make.copy(), gone, queued=1)
    desk.scan(make.copy(), queued=1, after="zorba"), desk.scan("999", queued=1)
    loans.take_back(copy)
    erasure.erase(gone)
    assert "zorba" not in str(db.session.execute(UnsettledScan.__table__.select()).all()).lower()
    assert [(bool(one.copy), bool(one.card), one.typed) for one in outages.waiting()] == [
        (True, True, ""), (False, False, ""), (True, False, ""), (True, False, ""), (False, False, "999"),
    ]  # fmt: skip
    assert "Not kept" in desk.client.get("/desk").text

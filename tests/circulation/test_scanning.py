import sqlite3
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from sqlalchemy import text

from skoufas_web.formats.records import CopyData
from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import CopyEvent
from skoufas_web.models.database import db, is_sqlite, transaction
from skoufas_web.services.accounts import standing
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import barcodes, clock
from skoufas_web.services.desk import lookups, scanning
from skoufas_web.services.holdings import copy_status
from skoufas_web.services.patrons import cards, proxies
from tests import make
from tests.circulation.desk import everything
from tests.import_files import load
from tests.in_database import rows
from tests.support import counting_queries


@pytest.mark.parametrize("htmx", [True, False])
def test_a_card_opens_and_a_copy_is_lent_and_returned(desk, htmx):
    copy, anna = make.copy(), make.patron()
    opened = desk.scan(f" {barcodes.hyphenate(anna.card.barcode)} ", htmx=htmx)
    assert opened.outcome == "opened" and "Lending to Reader, Anna" in opened.text
    assert desk.scan(copy, anna, htmx=htmx, note="Torn cover").outcome == "lent"
    back = desk.scan(copy, htmx=htmx)
    assert back.outcome == "returned" and "Torn cover" in back.text
    assert desk.scan(copy, htmx=htmx).outcome == "noted"
    [loan] = rows(Loan)
    assert (loan.lent_on, loan.due_on, loan.returned_on) == (date(2027, 2, 1), date(2027, 2, 22), date(2027, 2, 1))
    assert loan.lent_by_id == loan.received_by_id == desk.client.user.id


def test_a_question_can_be_answered_without_scripts(desk):
    copy, anna, ben = make.copy(), make.patron(), make.patron("Ben")
    desk.scan(copy, anna)
    reply = desk.scan(copy, ben, htmx=False, due_on="2027-02-10")
    reply.sent = {}
    assert reply.press("Lend it").outcome == "lent"
    assert [(loan.patron, loan.due_on) for loan in loans.latest(copy.id, 1)] == [(ben, date(2027, 2, 10))]


@pytest.mark.parametrize("typed", ["", "3074999999", "2074899998", "<b>", "9" * 4000, "%", "Nobody Atall"], ids=len)
def test_what_fits_nothing_is_refused(desk, typed):
    reply = desk.scan(typed, make.patron("Bell"))
    assert reply.outcome == "refused" and "<b>" not in reply.html


def test_an_unknown_card_closes_the_patron_before_it_and_lends_to_nobody(desk):
    assert "data-closes" in desk.scan("2074899998", make.patron()).html
    assert "data-closes" not in desk.scan("3074999999", make.patron()).html
    assert desk.scan(make.copy(), card="2074899998").outcome == "refused"
    assert rows(Loan) == []


@pytest.mark.parametrize("field", ["due_on", "returned_on"])
@pytest.mark.parametrize("value", ["soon", "0001-01-01", "9999-12-31"])
def test_a_bad_date_is_refused(desk, field, value):
    assert f"{value} is not a date" in desk.scan(make.copy(), make.patron(), **{field: value}).text


def test_the_same_checkout_posted_twice_makes_one_loan(desk):
    copy, anna = make.copy(), make.patron()
    assert [desk.scan(copy, anna).outcome for _ in range(2)] == ["lent", "confirm"]
    assert [loan.renewals for loan in rows(Loan)] == [0]
    assert [event.kind for event in rows(CopyEvent)] == ["lent"]


@pytest.mark.parametrize(("key", "outcomes"), [("", ["confirm"] * 5 + ["lent"]), ("one", ["lent"] * 6)])
def test_the_same_checkout_posted_at_once_makes_one_loan(app, key, outcomes):
    scan = scanning.Scan(make.copy().barcode, make.patron().card.barcode, key)

    def post(_):
        with app.app_context():
            return scanning.scan(scan).outcome

    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(post, range(6))) == outcomes
    assert [loan.renewals for loan in rows(Loan)] == [0]
    assert len(rows(CopyEvent)) == 1


@pytest.mark.parametrize("was_out", [True, False])
def test_a_retry_gets_the_first_answer_whatever_has_happened_since(desk, was_out):
    copy = make.copy()
    if was_out:
        desk.scan(copy, make.patron())
    first = desk.scan(copy, key="k")
    desk.scan(copy, make.patron("Ben"))
    before, again = everything(), desk.scan(copy, key="k")
    assert again.outcome == first.outcome and ("Back from Reader, Anna" in again.text) == was_out
    assert everything() == before


def test_a_return_that_lay_unsent_counts_from_its_scan(desk):
    desk.scan(copy := make.copy(), make.patron())
    desk.wait(24)
    assert "owes" not in desk.scan(copy, waited=3 * 86_400).text
    assert rows(Loan)[0].returned_on == date(2027, 2, 22)


def test_a_yes_holds_only_for_the_question_that_was_asked(desk):
    copy, anna, ben, cleo = make.copy(), make.patron(), make.patron("Ben"), make.patron("Cleo")
    desk.scan(copy, anna)
    asked = desk.scan(copy, ben)
    assert "on loan to Reader, Anna" in asked.text
    assert desk.scan(copy, cleo).press("Lend it").outcome == "lent"
    asked_again = asked.press("Lend it")
    assert asked_again.outcome == "confirm" and "on loan to Cleo" in asked_again.text


def test_a_second_scan_on_a_later_day_offers_to_renew(desk):
    copy, anna = make.copy(), make.patron()
    desk.scan(copy, anna)
    desk.wait(20)
    asked = desk.scan(copy, anna)
    assert "Renewed until 14 Mar 2027" in asked.press("Renew").text
    assert asked.press("Renew").outcome == "confirm"
    assert rows(Loan)[0].renewals == 1


def test_an_old_card_number_that_equals_an_old_copy_barcode_asks_which(desk):
    make.copy(old_barcode="1234")
    make.patron(old_barcode="1234")
    asked = desk.scan("1234")
    assert asked.outcome == "choose"
    assert (asked.press("Reader").outcome, asked.press("Lighthouse").outcome) == ("opened", "noted")


def test_an_entry_number_lends_and_a_disputed_one_asks_which(desk):
    anna, _ = make.patron(), make.copy("Alpha", entry_number="2162")
    assert (desk.scan("2162", anna).outcome, desk.scan("2162").outcome) == ("lent", "returned")
    second = make.copy("Beta", entry_number="2162")
    assert desk.scan("2162", anna).press("Beta").outcome == "lent"
    assert second.status == "OUT"


def test_an_old_barcode_keeps_its_zeros(desk):
    make.record(copies=[CopyData(old_barcode="0042")])
    assert (desk.scan("0042").outcome, desk.scan("42").outcome) == ("noted", "refused")


@pytest.mark.parametrize("typed", ["LIB-17c", "ΛΙΒ-17ψ", "lib-17C"])
def test_an_old_barcode_scans_under_a_greek_layout_or_caps_lock(desk, typed):
    make.copy(old_barcode="LIB-17c")
    assert desk.scan(typed).outcome == "noted"


def test_a_name_finds_a_patron(desk):
    make.patron("Παπαδάκη", "Ελένη")
    make.patron("Παπαδάκη", "Μαρία")
    assert "Lending to Παπαδάκη, Ελένη" in desk.scan("παπαδακη ελενη").text
    assert "Lending to Παπαδάκη, Μαρία" in desk.scan("papadaki").press("Μαρία").text


def test_a_replaced_card_finds_its_patron_and_cannot_borrow(desk):
    anna, late, kept = make.patron(), make.copy(), make.copy()
    loans.lend(late, anna)
    desk.wait(23)
    loans.take_back(late)
    loans.lend(kept, anna)
    holds.place(anna, make.record())
    before, old = everything(), anna.card
    new = cards.replace(old)
    assert everything() == before
    opened = desk.scan(old)
    assert opened.outcome == "opened" and "Reader, Anna" in opened.text and "reported lost" in opened.text
    assert (desk.scan(late, old).outcome, desk.scan(late, new).outcome) == ("refused", "lent")


@pytest.mark.parametrize(
    ("stop", "reason"),
    [(standing.close, "closed on 1 Feb 2027"), (lambda patron: standing.block(patron, "100% rude"), "100% rude")],
)
def test_a_closed_or_blocked_account_returns_but_does_not_borrow(desk, stop, reason):
    copy, anna = make.copy(), make.patron()
    desk.scan(copy, anna)
    stop(anna)
    assert reason in desk.scan(anna.card).text
    assert desk.scan(copy).outcome == "returned"
    reply = desk.scan(copy, anna)
    assert reply.outcome == "refused" and reason in reply.text


def test_an_opened_patron_comes_with_their_warnings(desk):
    child, late, wanted = make.patron(birthdate=date(2020, 1, 1), warning="Ask for 100%"), make.copy(), make.copy()
    loans.lend(late, child)
    desk.wait(25)
    holds.place(child, wanted.record)
    holds.offer(wanted)
    said = desk.scan(child.card).text
    for warning in ("Ask for 100%", "Overdue books: 1", "hold shelf: 1", "no guardian"):
        assert warning in said


def test_the_loan_records_which_proxy_came_and_which_brought_it_back(desk):
    copy, child = make.copy(), make.patron("Child")
    for name in ("Mother", "Father"):
        proxies.link_patron(child.id, make.patron(name).id)
    mother, father = (link.proxy for link in proxies.of_patron(child.id))
    assert "Mother, Anna · guardian" in desk.scan(child.card).text
    assert desk.scan(copy, make.patron(), proxy=mother.id).outcome == "refused"
    assert "Picked up by Mother" in desk.scan(copy, child, proxy=mother.id).text
    desk.scan(copy).press("Father")
    assert [(loan.proxy, loan.return_proxy) for loan in rows(Loan)] == [(mother, father)]


def test_damage_seen_at_a_return_keeps_the_copy_from_its_hold_until_it_is_mended(desk):
    desk.scan(copy := make.copy(), make.patron())
    hold = holds.place(make.patron("Ben"), copy.record)
    assert "waiting again" in desk.scan(copy).press("It is damaged").text
    assert (copy.status, hold.state) == ("DAMAGED", "waiting")
    copy_status.change(copy, "REPAIRS")
    scanned = desk.scan(copy)
    assert scanned.outcome == "noted" and "Being repaired" in scanned.text
    assert scanned.press("back on the shelf").outcome == "held"


def test_a_write_that_fails_says_that_the_scan_was_not_saved(desk):
    copy, anna = make.copy(), make.patron()
    failing = "CREATE TRIGGER full_disk BEFORE INSERT ON desk_actions "
    with transaction():
        if is_sqlite():
            db.session.execute(text(failing + "BEGIN SELECT abs(-9223372036854775807 - 1); END"))
        else:
            body = "BEGIN RAISE disk_full; END"
            db.session.execute(text(f"CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS '{body}'"))
            db.session.execute(text(failing + "EXECUTE FUNCTION fail()"))
    response = desk.client.submit("/desk/scan", {"barcode": copy.barcode, "card": anna.card.barcode}, htmx=True)
    assert response.status_code == 503 and "NOT saved" in response.text
    assert (rows(Loan), copy.status) == ([], "IN")


def test_a_scan_takes_few_queries_and_none_reads_a_whole_table(desk):
    clock.require_sure()  # which asks the database once an hour
    copy, anna = make.copy(), make.patron()
    for typed, card, most in (
        (anna.card.barcode, "", 10),
        (copy.barcode, anna.card.barcode, 13),
        (copy.barcode, "", 12),
    ):
        desk.scan("")
        with counting_queries() as statements:
            desk.scan(typed, card=card, key=typed + card)
        assert len(statements) <= most, statements
        for statement in statements if is_sqlite() else ():
            raw: sqlite3.Connection = db.session.connection().connection.driver_connection
            plan = raw.execute(f"EXPLAIN QUERY PLAN {statement}", [1] * statement.count("?")).fetchall()
            assert {step[3] for step in plan if step[3].startswith("SCAN")} <= {"SCAN settings", "SCAN CONSTANT ROW"}


def test_an_unsent_return_asks_before_it_ends_a_later_loan(desk):
    desk.scan(copy := make.copy(), make.patron("Ben"))
    asked = desk.scan(copy, waited=3600, key="k")
    assert (asked.outcome, copy.status) == ("confirm", "OUT") and "on loan to Ben" in asked.text
    assert asked.press("Take it back").outcome == "returned"


def test_a_retry_writes_days_and_money_as_the_first_answer_did(desk):
    desk.scan(copy := make.copy(), make.patron())
    desk.wait(22)
    for _ in range(2):
        assert "due on 22 Feb 2027. Reader, Anna owes €0.20" in desk.scan(copy, key="k").text


def test_zeros_before_an_entry_number_count_only_for_an_old_barcode(desk):
    make.copy("Alpha", entry_number="42"), make.copy("Beta", old_barcode="0042"), make.copy(old_barcode="7")
    assert "Alpha" in desk.scan("042").text and "Beta" in desk.scan("0042").text
    assert desk.scan("007").outcome == "refused"


@pytest.mark.parametrize("typed", ["W0042", "Σ0042", "΅0042", "ς0042"])
def test_imported_old_numbers_serve_in_both_fields_under_any_layout(desk, typed):
    load("title,barcode\nAlpha,0042\n")
    load("cardnumber,surname,firstname,dateexpiry\nW0042,Reader,Anna,2099-01-01\n")
    replies = desk.scan(typed, htmx=False), desk.scan("0042", card=typed, htmx=False), desk.scan("0042", htmx=False)
    assert [reply.outcome for reply in replies] == ["opened", "lent", "returned"]


def test_a_name_that_fits_only_with_a_slip_is_offered_and_not_opened(desk):
    make.patron("Harrison")
    asked = desk.scan("Garrison")
    assert (asked.outcome, asked.press("Harrison").outcome) == ("choose", "opened")


def test_a_name_finds_a_patron_whose_only_card_is_lost(desk):
    cards.report_lost(make.patron().card)
    opened = desk.scan("reader")
    assert opened.outcome == "opened" and "reported lost" in opened.text


def test_a_common_name_says_that_the_list_is_cut_short(desk):
    for _ in range(lookups.MOST_NAMES + 1):
        make.patron()
    assert "More patrons fit" in desk.scan("reader").text

"""What the desk tells staff to do, they can do right there."""

import re
from datetime import date

from skoufas_web.formats.records import CopyData, RuleData
from skoufas_web.models.circulation import Hold, Loan, Payment
from skoufas_web.services.circulation import debts, holds, loans
from skoufas_web.services.patrons import proxies
from skoufas_web.services.rules import table
from tests import make
from tests.in_database import rows
from tests.lending import lent


def main_button(reply):
    [label] = re.findall(r'<button (?:class="yes"|type="button" data-dismiss)>([\w ]+) <', reply.html)
    return label


def test_no_is_the_main_button_for_the_second_in_line(desk):
    copy, first, second = make.copy(), make.patron("First"), make.patron("Second")
    for patron in (first, second):
        holds.place(patron, copy.record)
    holds.offer(copy)
    assert [queued.place for queued in holds.of_patron(second.id)] == [2]
    assert main_button(desk.scan(copy, second)) == "No"
    assert main_button(desk.scan(lent("Out", 5).copy, second)) == "Lend it"


def test_only_a_sure_name_opens(desk):
    make.patron("Δήμου", "Κώστας")
    assert {desk.scan(typed).outcome for typed in ("Δημος", "Δημ", "Κωστ")} == {"choose"}
    assert {desk.scan(typed).outcome for typed in ("δημου", "Δήμου Κ", "dimou kostas")} == {"opened"}


def test_the_name_of_a_proxy_offers_those_for_whom_they_borrow(desk):
    child, aunt = make.patron("Child"), proxies.as_proxy(proxies.Person("Zorba, Eleni"))
    proxies.add(child, aunt)
    opened = desk.scan("zorba").press("Zorba, Eleni, for Child, Anna")
    assert "Lending to Child" in opened.text and f'value="{aunt.id}" form="scan" checked' in opened.html


def test_the_card_of_a_guardian_shows_her_children(desk):
    child, mother = make.patron("Child"), make.patron("Mother")
    proxies.link_patron(child.id, mother.id)
    opened = desk.scan(mother.card).press("Child, Anna")
    assert "Lending to Child" in opened.text and re.search(r"checked> Mother", opened.html)


def test_an_expired_card_is_renewed_and_its_fee_paid_at_the_desk(desk):
    table.save(RuleData("Adult", "", fee_cents=500))
    anna = make.patron(expires_on=date(2026, 1, 1), group="Adult")
    renewed = desk.scan(anna.card).press("Renew the card")
    assert "Lending to" in renewed.text and "€5.00 is owed" in renewed.text
    assert "€5.00 is recorded" in renewed.press("Paid by card").text
    assert renewed.press("Paid by card").outcome == "refused"
    assert [(payment.kind, payment.cents) for payment in rows(Payment)] == [("card", 500)]
    assert desk.scan(make.copy(), anna).outcome == "lent"
    assert "€5.00 is owed" in desk.scan(make.patron(group="Adult").card).press("Charge the membership fee").text


def test_a_fine_is_paid_on_the_return_that_shows_it(desk):
    anna = make.patron()
    loans.take_back(lent("Earlier", -1, anna).copy)
    returned = desk.scan(lent("Late", -3, anna).copy)
    for _ in range(2):
        paid = returned.press("Paid in cash", key="once")
        assert "€0.60 is recorded" in paid.text and debts.balance(anna.id) == 20
    paid.press("Undo")
    assert debts.balance(anna.id) == 80


def test_a_title_offers_the_book_to_lend_or_to_hold(desk):
    record = make.record("Salt coast 100%", copies=[CopyData(volume="v.1"), CopyData(volume="v.2")])
    anna, first = make.patron(), make.copies_of(record)[0]
    asked = desk.scan("salt coast", anna)
    assert asked.outcome == "choose" and "data-closes" not in asked.html
    assert "Salt coast 100% · v.2" in asked.press("Place a hold v.2").text
    assert desk.scan("coast 100", anna).press(first.barcode[-5:]).outcome == "lent"
    assert [(hold.patron, hold.volume) for hold in rows(Hold)] == [(anna, "v.2")]
    assert [loan.copy for loan in rows(Loan)] == [first]
    assert f"/holds/records/{record.id}" in desk.scan("salt").html

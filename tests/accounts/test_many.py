import html
import re
from datetime import date

import pytest

from skoufas_web.formats.records import RuleData
from skoufas_web.models.patrons import Patron
from skoufas_web.services.circulation import debts, loans
from skoufas_web.services.common import clock
from skoufas_web.services.patrons import cards, proxies
from skoufas_web.services.rules import table
from tests import make
from tests.circulation.desk import words
from tests.in_database import rows


@pytest.fixture
def pupils(app):
    return [make.patron(name, group="Year 5") for name in ("Alpha", "Beta", "Gamma")]


def preview(client, task, patrons, **more):
    return client.submit("/patrons/many", {"task": task, "patron": [one.id for one in patrons], **more}).text


def confirm(client, page):
    fields = {"sure": ["y"]}
    for name, value in re.findall(r'type="hidden" name="(task|to|patron|left)" value="(.*?)"', page):
        fields.setdefault(name, []).append(value)
    return words(client.submit("/patrons/many", fields, follow_redirects=True).text)


def test_a_class_moves_up_after_a_warning_that_it_would_mix_with_the_next(staff, pupils):
    make.patron("Older", group="Year 6")
    table.save(RuleData("Year 5", loan_days=7))
    assert staff.get("/patrons/many?group=Year+5").text.count('name="patron"') == 3
    page = preview(staff, "move", pupils[:2], to=" year  6")
    assert ("already: 1" in page, "rules of its own" in page, pupils[0].group) == (True, True, "Year 5")
    assert "Done for 2 of 2" in confirm(staff, page)
    assert [one.group for one in pupils] == ["Year 6", "Year 6", "Year 5"]
    assert "Name the group" in preview(staff, "move", pupils)


def test_cards_are_renewed_with_their_fee_once_and_printed(staff):
    table.save(RuleData("Adult", fee_cents=300))
    expired, lost = (make.patron(name, group="Adult", expires_on=date(2001, 1, 1)) for name in ("Expired", "Loser"))
    cards.report_lost(lost.card)
    page = preview(staff, "renew", [expired, lost])
    assert "3.00" in page
    for _ in range(2):
        assert "Loser, Anna This patron has no card" in confirm(staff, page)
    assert (expired.card.expires_on > clock.today(), debts.balance(expired.id)) == (True, 300)
    link = re.search(r'href="(/labels\?kind.+?)"', preview(staff, "print", [expired, lost, make.patron("Third")]))[1]
    sheet = staff.get(html.unescape(link)).text
    assert [name in sheet for name in ("Expired", "Third", "Loser")] == [True, True, False]


@pytest.mark.parametrize("task", ["close", "erase"])
def test_leavers_with_loans_or_debts_are_named_and_stay_even_since_the_preview(admin, pupils, task):
    debts.add_charge(pupils[0], "damage", 250)
    page = preview(admin, task, pupils)
    assert "still owes" in page
    loans.lend(make.copy(), pupils[1])
    shown = confirm(admin, page)
    assert "Alpha, Anna This patron still owes" in shown
    assert "Beta, Anna This patron still has books" in shown
    assert [one.last_name for one in rows(Patron) if not one.closed_on] == ["Alpha", "Beta"]
    assert len(rows(Patron)) == {"close": 3, "erase": 2}[task]


def test_only_an_admin_erases_many_and_a_guardian_goes_only_with_the_child(admin, staff):
    parent, child = make.patron("Parent"), make.patron("Young", birthdate=clock.today())
    proxies.link_patron(child.id, parent.id)
    assert "may not open" in preview(staff, "erase", [child], sure="y")
    assert "only guardian of Young" in preview(admin, "erase", [parent])
    assert "Done for 2 of 2" in confirm(admin, preview(admin, "erase", [parent, child]))
    assert rows(Patron) == []

from datetime import UTC, date, datetime

import pytest
import time_machine

from skoufas_web.messages import Refusal
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import ages, clock, settings
from skoufas_web.services.patrons import cards
from tests import make


def press(client, card, what):
    return client.submit(f"/patrons/{card.patron_id}/cards/{card.id}", {"do": what})


def statuses(patron):
    return [card.status(clock.today()) for card in patron.cards]


@pytest.mark.parametrize(
    ("counted_from", "born", "today", "expiry"),
    [
        ("today", "1980-05-17", "2027-03-01", "2028-03-01"),
        ("today", "1980-05-17", "2028-02-29", "2029-02-28"),
        ("birthday", "1980-05-17", "2027-05-16", "2027-05-17"),
        ("birthday", "1980-05-17", "2027-05-17", "2028-05-17"),
        ("birthday", "2000-02-29", "2027-02-27", "2027-02-28"),
        ("birthday", "2000-02-29", "2027-02-28", "2028-02-29"),
        ("birthday", "2000-02-29", "2028-02-28", "2028-02-29"),
        ("birthday", "2000-02-29", "2028-02-29", "2029-02-28"),
        ("birthday", None, "2027-03-01", "2028-03-01"),
    ],
)
def test_a_card_lasts_a_year_from_today_or_from_the_last_birthday(app, counted_from, born, today, expiry):
    settings.change(card_expiry_from=counted_from)
    with time_machine.travel(datetime.fromisoformat(today).replace(hour=12, tzinfo=UTC)):
        patron = make.patron(birthdate=born and date.fromisoformat(born), expires_on=None)
    assert patron.card.expires_on.isoformat() == expiry


def test_renewing_makes_an_expired_card_valid_and_never_shortens_one(staff):
    lapsed, lasting = make.patron(expires_on=date(2001, 1, 1)), make.patron(expires_on=date(2099, 1, 1))
    for patron in (lapsed, lasting):
        press(staff, patron.card, "renew")
    assert (lapsed.card.expires_on, lasting.card.expires_on) == (ages.card_expiry(None), date(2099, 1, 1))


def test_replacing_is_one_step_that_keeps_loans_and_holds_and_happens_once(staff):
    patron = make.patron()
    old = patron.card
    loans.lend(make.copy(), patron)
    holds.place(patron, make.record())
    assert [press(staff, old, "replace").status_code for _ in range(2)] == [302, 422]
    assert statuses(patron) == ["lost", "valid"]
    assert len(loans.open_loans(patron.id)) == len(holds.of_patron(patron.id)) == 1


def test_a_lost_card_is_not_renewed_but_a_new_one_is_issued_once(staff):
    patron = make.patron()
    old = patron.card
    press(staff, old, "lose")
    assert press(staff, old, "renew").status_code == 422
    assert [staff.submit(f"/patrons/{patron.id}/cards").status_code for _ in range(2)] == [302, 422]
    assert statuses(patron) == ["lost", "valid"]


def test_a_replacement_that_is_refused_leaves_the_old_card_alone(app):
    patron = make.patron(closed_on=date(2020, 1, 1))
    with pytest.raises(Refusal, match="closed"):
        cards.replace(patron.card)
    assert statuses(patron) == ["valid"]

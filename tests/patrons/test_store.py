from dataclasses import replace
from datetime import date

import pytest

from skoufas_web.formats.records import CardData, PatronData
from skoufas_web.messages import Refusal
from skoufas_web.services.logins import users
from skoufas_web.services.patrons import finding, proxies, store
from tests import make

LATER = date(2031, 3, 4)


def loaded(patron_id):
    return store.load([patron_id])[patron_id]


def test_what_is_stored_comes_back_in_order(app):
    people = [
        PatronData(last_name=name, extras={"sort1": name}, cards=[CardData(f"207480010{number}", "", LATER)])
        for number, name in enumerate(["Ωμέγα", "Alpha", "李"])
    ]
    ids = store.create(people)
    assert [loaded(one) for one in ids] == people


def test_a_number_that_fits_is_kept_once_and_any_other_becomes_the_old_barcode(app):
    written = ["2-0748-00002", "0042", "2-0748-00002", ""]
    ids = store.create([PatronData(last_name="A", cards=[CardData(number)]) for number in written])
    assert [(card.barcode, card.old_barcode) for one in ids for card in loaded(one).cards] == [
        ("2074800002", ""),
        ("2074800001", "0042"),
        ("2074800003", "2-0748-00002"),
        ("2074800004", ""),
    ]


def test_an_update_changes_the_card_with_that_number_and_keeps_the_others(app):
    patron = make.patron(old_barcode="0042")
    before = loaded(patron.id)
    store.update({patron.id: replace(before, last_name="Writer", cards=[CardData("0042", "", LATER), CardData("77")])})
    assert [card.old_barcode for card in patron.cards] == ["0042", "77"]
    assert patron.cards[0].expires_on == LATER
    assert (finding.search("writer"), finding.search("reader")) == ([patron], [])

    store.update({patron.id: before}, drop_other_cards=True)
    assert loaded(patron.id) == before


def test_loading_names_the_guarantor_and_a_patron_login_but_no_staff_login(app):
    parent, child = make.patron(external_id="7"), make.patron(first_name="Leo")
    users.add("clerk", "staff", None, patron_id=parent.id)
    users.add("leo", "patron", None, patron_id=child.id)
    for _ in range(2):
        proxies.link_patron(child.id, parent.id)
    assert (loaded(child.id).guarantor_id, loaded(child.id).username, loaded(parent.id).username) == ("7", "leo", "")
    assert proxies.names_of([child.id]) == {child.id: ["Reader, Anna"]}


def test_a_number_too_long_to_index_is_refused(app):
    with pytest.raises(Refusal, match="at most 400"):
        make.patron(old_barcode="x" * 3000)

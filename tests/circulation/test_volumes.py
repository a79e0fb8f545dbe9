"""Holds on sets, and on what is for use in the library."""

import pytest

from skoufas_web.formats.records import CopyData, RuleData
from skoufas_web.models.circulation import Hold
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import edits
from skoufas_web.services.holdings import copies, copy_status, statuses
from skoufas_web.services.rules import table
from tests import make
from tests.circulation.desk import refused, words
from tests.in_database import rows


def a_set(*volumes):
    return make.copies_of(make.record("History", copies=[CopyData(volume=volume) for volume in volumes]))


def edit(copy, **values):
    copies.edit(copy.id, values, edits.marks(copies.values(copy)))


def test_another_volume_never_fills_a_hold(desk):
    (one, two), anna, ben = a_set("τ. 1", "τ. 2"), make.patron(), make.patron("Other")
    with refused("which_volume"):
        holds.place(anna, one.record)
    loans.lend(two, ben)
    hold = holds.place(anna, one.record, volume="τ. 2")
    assert holds.to_pull() == []
    assert [desk.scan(one, who).outcome for who in (None, anna, None)] == ["noted", "lent", "returned"]
    assert hold.state == "waiting"
    first = holds.place(anna, one.record, volume="τ. 1")
    assert holds.of_patron(anna.id) == [(hold, 1), (first, 1)]
    assert "History · τ. 2" in desk.scan(two).text
    assert (hold.held_copy, first.state) == (two, "waiting")
    copy_status.change(one, "DISCARD")
    assert (hold.state, first.state) == ("ready", "cancelled")


def test_holds_follow_a_volume_that_is_respelt_but_not_a_copy_that_was_mislabelled(time):
    one, two, other_two = a_set("1", "2", "2")
    first, second = (holds.place(make.patron(), one.record, volume=volume) for volume in "12")
    holds.offer(two)
    edit(one, volume="τ. 1")
    edit(two, volume="3")
    assert (first.volume, second.volume, second.state) == ("τ. 1", "2", "waiting")
    assert dict(holds.to_pull()) == {first: one, second: other_two}


def test_a_hold_is_placed_from_the_patrons_page_and_shows_on_the_copys(staff):
    (one, two), anna = a_set("1", "2"), make.patron()
    place = f"/holds/records/{one.record_id}"
    assert f"/holds/patrons/{anna.id}" in staff.get(f"/patrons/{anna.id}").text
    assert f"{place}?for={anna.id}" in staff.get(f"/holds/patrons/{anna.id}?q=histori").text
    assert 'value="volume:2"' in staff.get(f"{place}?for={anna.id}").text
    staff.submit(place, {"patron": anna.id, "for": anna.id, "copy": "volume:2"})
    assert [hold.volume for hold in rows(Hold)] == ["2"]
    shown = ["Reader, Anna First in line" in words(staff.get(f"/copies/{copy.id}").text) for copy in (one, two)]
    assert shown == [False, True]


@pytest.mark.parametrize("fields", [{"not_for_loan": True}, {"type": "Reference"}, {"status": "REF"}])
def test_a_copy_for_use_in_the_library_says_so_and_takes_no_hold(app, fields):
    client = app.test_client()
    statuses.add("REF", "Reference only")
    table.save(RuleData(copy_type="Reference", loan_days=0))
    copy = make.copy(**fields)
    page = client.get(f"/catalog/{copy.record_id}").text
    assert "For use in the library" in page and "place a hold" not in page
    assert "For use in the library" in client.get("/catalog?q=lighthouse").text
    for particular in (None, copy):
        with refused("takes_no_hold"):
            holds.place(make.patron(), copy.record, particular)


def test_only_a_copy_that_the_patron_may_hold_is_set_aside(time):
    table.save(RuleData("Child", "DVD", no_holds=True))
    dvd, book = make.copies_of(make.record(copies=[CopyData(type="DVD"), CopyData()]))
    child, adult = (holds.place(make.patron(group=group), dvd.record) for group in ("Child", ""))
    assert (holds.offer(dvd), holds.offer(book)) == (adult, child)
    edit(book, not_for_loan=True)
    assert (child.state, holds.hopeless()) == ("waiting", {child.id})


def test_a_status_for_what_is_away_takes_holds_until_the_admin_says_otherwise(admin):
    statuses.add("BIND", "At the binder's", away=True)
    copy = make.copy(status="BIND")
    hold = holds.place(make.patron(), copy.record)
    admin.submit("/settings/statuses/change", {"code": "BIND", "for_reference": "yes"})
    assert holds.hopeless() == {hold.id}

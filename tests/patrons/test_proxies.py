from datetime import date

import pytest

from skoufas_web.services.common import clock
from skoufas_web.services.patrons import proxies
from tests import make

MAY = {"name": "May Parker", "phone": "210 555 0101", "birthdate": "1960-01-01"}
BEN = {"name": "Ben Parker", "phone": "210 555 0102", "birthdate": "1958-01-01"}


@pytest.fixture
def minor(app):
    return make.patron("Young", birthdate=date(clock.today().year - 9, 1, 1))


def add(client, patron, data=None, query=""):
    return client.submit(f"/patrons/{patron.id}/proxies/new{query}", data)


def proxies_of(patron):
    return [link.proxy for link in proxies.of_patron(patron.id)]


def test_one_person_borrows_for_several_patrons_and_is_edited_once(staff):
    first, second, third = make.patron(), make.patron(), make.patron()
    add(staff, first, MAY)
    [may] = proxies_of(first)
    add(staff, second, MAY | {"name": "PARKER, May", "phone": "2105550101"})
    assert f"proxy={may.id}" in staff.get(f"/patrons/{third.id}/proxies/new?q=parke").text
    add(staff, third, query=f"?proxy={may.id}")
    staff.submit(f"/patrons/{first.id}/proxies/{may.id}", MAY | {"phone": "999"})
    assert proxies_of(second) == proxies_of(third) == [may] and may.phone == "999"

    staff.submit(f"/patrons/{first.id}/proxies/{may.id}/remove")
    assert (proxies_of(first), proxies_of(second)) == ([], [may])


def test_a_patron_may_be_a_proxy_but_not_their_own_nor_twice(staff):
    patron, friend = make.patron(), make.patron("Friend")
    assert add(staff, patron, query=f"?patron={friend.id}").status_code == 302
    assert "already a proxy" in add(staff, patron, query=f"?patron={friend.id}").text
    assert "their own proxy" in add(staff, patron, query=f"?patron={patron.id}").text
    assert "Reader, Anna" in staff.get(f"/patrons/{friend.id}").text


def test_a_minor_s_first_proxy_is_a_guardian(staff, minor):
    assert "has no guardian" in staff.get(f"/patrons/{minor.id}").text
    assert "Add a guardian first" in add(staff, minor, MAY).text
    add(staff, minor, MAY | {"guardian": "y"})
    assert "has no guardian" not in staff.get(f"/patrons/{minor.id}").text


def test_changes_to_a_minor_s_proxies_are_recorded_as_a_guardian_s_request(staff, minor):
    add(staff, minor, MAY | {"guardian": "y"})
    [may] = proxies_of(minor)
    assert "Choose the guardian" in add(staff, minor, BEN | {"requested_by": 999}).text
    add(staff, minor, BEN | {"requested_by": may.id})
    ben = proxies_of(minor)[1]
    path = f"/patrons/{minor.id}/proxies/{ben.id}/remove"
    assert "Choose the guardian" in staff.submit(path, {"requested_by": ben.id}).text
    staff.submit(path, {"requested_by": may.id})
    record = [(entry.change, entry.proxy, entry.requested_by, entry.user) for entry in proxies.changes(minor.id)]
    assert record == [
        (change, who, may, staff.user) for change, who in (("removed", ben), ("added", ben), ("added", may))
    ]
    assert "Removed: Ben Parker" in staff.get(f"/patrons/{minor.id}").text


def test_a_minor_s_last_guardian_stays(staff, minor):
    add(staff, minor, MAY | {"guardian": "y"})
    [may] = proxies_of(minor)
    page = staff.submit(f"/patrons/{minor.id}/proxies/{may.id}/remove", {"requested_by": may.id})
    assert "Add another guardian first" in page.text and proxies_of(minor) == [may]

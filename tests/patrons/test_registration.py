from datetime import date, timedelta

import pytest

from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import clock
from skoufas_web.services.patrons import proxies
from tests import make
from tests.in_database import rows
from tests.patrons.forms import ADULT, fields


def child():
    return ADULT | {"first_name": "Λέων", "birthdate": f"{clock.today().year - 9}-01-01"}


def test_registering_issues_a_card_and_enrols_today(staff):
    page = staff.submit("/patrons/new", ADULT | {"notes": "<b>bold</b>"}, follow_redirects=True)
    [patron] = rows(Patron)
    assert (patron.name, patron.enrolled_on) == ("Σκουφά, Ελένη", clock.today())
    assert "2-0748-00001" in page.text and "&lt;b&gt;bold" in page.text


def test_a_bad_field_is_named_and_what_was_typed_stays(staff):
    today = clock.today()
    bad = [(name, "") for name in ADULT] + [("email", "nobody"), ("phone", "none"), ("last_name", "x" * 300)]
    bad += [("birthdate", day) for day in (today + timedelta(1), f"{today.year - 131}-01-01", "31/02/1990")]
    for name, value in (*bad, ("enrolled_on", today + timedelta(1))):
        page = staff.submit("/patrons/new", ADULT | {"middle_name": "Kept", name: str(value)})
        assert f'id="{name}-note" class="error"' in page.text, name
        assert fields(page)["middle_name"] == "Kept"
    assert not rows(Patron)


@pytest.mark.parametrize(
    ("changes", "likely"),
    [
        ({}, True),
        ({"first_name": "Eleni", "last_name": "SKOUFA", "phone": "999", "address": "Elsewhere"}, True),
        ({"first_name": "Σκουφά", "last_name": "Ελένη"}, True),
        ({"birthdate": "1985-12-04"}, True),
        ({"last_name": "Married"}, True),
        ({"first_name": "A", "last_name": "B", "birthdate": "1950-01-01", "id_number": "ak123"}, True),
        ({"first_name": "Μαρία"}, False),
        ({"birthdate": "1950-01-01", "phone": "999", "address": "Elsewhere"}, False),
    ],
)
def test_a_likely_duplicate_is_pointed_out_but_not_a_twin_or_a_namesake(staff, changes, likely):
    staff.submit("/patrons/new", ADULT | {"id_number": "ΑΚ 123"})
    page = staff.submit("/patrons/new", ADULT | changes)
    assert ("may be registered already" in page.text, len(rows(Patron))) == (likely, 1 if likely else 2)


def test_registering_anyway_works_once_however_often_it_is_sent(staff):
    staff.submit("/patrons/new", ADULT)
    warned = fields(staff.submit("/patrons/new", ADULT))
    assert [staff.submit("/patrons/new", warned).status_code for _ in range(2)] == [302, 200]
    assert len(rows(Patron)) == 2


def test_a_minor_is_not_registered_without_an_adult_guardian(staff):
    young = {"guardian_name": "Big Sister", "guardian_phone": "123", "guardian_birthdate": child()["birthdate"]}
    for guardian, text in (
        ({}, "A minor needs a guardian"),
        (young, "A guardian must be an adult"),
        ({"guardian_name": "Only A Name"}, 'id="guardian_phone-note" class="error"'),
        ({"guardian_card": "2074899999"}, "No patron has that card"),
    ):
        assert text in staff.submit("/patrons/new", child() | guardian).text
    assert not rows(Patron)


def test_a_guardian_is_named_by_card_or_by_details(staff):
    parent = make.patron()
    staff.submit("/patrons/new", child() | {"guardian_card": "2-0748-00001"})
    aunt = {"guardian_name": "Aunt May", "guardian_phone": "123", "guardian_birthdate": "1960-01-01"}
    staff.submit("/patrons/new", child() | aunt | {"first_name": "Ζωή"})
    _, first, second = rows(Patron)
    assert [proxy.own_patron_id for proxy in proxies.guardians(first.id)] == [parent.id]
    assert [(proxy.name, proxy.birthdate) for proxy in proxies.guardians(second.id)] == [("Aunt May", date(1960, 1, 1))]

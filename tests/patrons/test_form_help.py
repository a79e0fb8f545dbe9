"""What spares the clerk typing, and what catches a slip."""

from skoufas_web.models.patrons import Patron
from skoufas_web.services.patrons import proxies
from tests import make
from tests.circulation.desk import words
from tests.in_database import rows
from tests.patrons.forms import ADULT, fields

CHILD = ADULT | {"first_name": "Λέων", "birthdate": "2020-01-01"}


def test_nobody_is_enrolled_before_they_were_born(staff):
    assert "before the birth date" in staff.submit("/patrons/new", ADULT | {"enrolled_on": "1800-01-01"}).text
    edit = f"/patrons/{make.patron().id}/edit"
    assert "before the birth date" in staff.submit(edit, fields(staff.get(edit)) | {"enrolled_on": "1979-01-01"}).text
    assert [patron.enrolled_on for patron in rows(Patron)] == [None]


def test_the_usual_city_is_filled_in_and_the_others_offered(staff):
    for city in ("Άρτα", "Πέτα", "Άρτα"):
        make.patron(city=city)
    page = staff.get("/patrons/new")
    assert (fields(page)["city"], fields(page)["province"]) == ("Άρτα", "")
    assert '<option value="Πέτα">' in page.text


def test_a_guardian_is_found_by_name_and_then_chosen(staff):
    mother = make.patron("Δήμου", "Μαρία")
    typed = CHILD | {"guardian_card": "dimou"}
    page = staff.submit("/patrons/new", typed).text
    assert "Choose the guardian" in page and "Δήμου, Μαρία" in page and len(rows(Patron)) == 1
    staff.submit("/patrons/new", typed | {"guardian": mother.id})
    assert [link.patron.first_name for link in proxies.served_by(mother.id)] == ["Λέων"]


def test_a_proxys_name_finds_those_whom_they_borrow_for(staff):
    proxies.add(make.patron(), proxies.as_proxy(proxies.Person("Γιαγιά Φωτεινή", "2681099")))
    assert "Γιαγιά Φωτεινή 2681099 Reader, Anna" in words(staff.get("/patrons?q=foteini").text)

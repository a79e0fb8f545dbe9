from datetime import date

from skoufas_web.services.patrons import finding, proxies
from skoufas_web.services.patrons.registration import extra_field
from tests import make
from tests.patrons.forms import fields


def form_of(client, patron):
    path = f"/patrons/{patron.id}/edit"
    return path, fields(client.get(path))


def test_a_new_name_is_found_at_once_and_shows_where_they_are_a_proxy(staff):
    patron, other = make.patron(), make.patron("Other")
    proxies.link_patron(other.id, patron.id)
    path, form = form_of(staff, patron)
    assert staff.submit(path, form | {"last_name": "Writer"}).status_code == 302
    assert (finding.search("writer"), finding.search("reader")) == ([patron], [])
    assert proxies.names_of([other.id])[other.id] == ["Writer, Anna"]


def test_two_people_who_change_different_fields_both_keep_their_change(staff):
    patron = make.patron(city="Arta", phone="111")
    path, form = form_of(staff, patron)
    staff.submit(path, form | {"city": "Preveza"})
    staff.submit(path, form | {"phone": "222"})
    assert (patron.city, patron.phone) == ("Preveza", "222")


def test_the_second_to_change_one_field_is_shown_the_first_s_value_and_may_save_again(staff):
    patron = make.patron(city="Arta", phone="111")
    path, form = form_of(staff, patron)
    staff.submit(path, form | {"city": "Preveza", "phone": "222"})
    page = staff.submit(path, form | {"city": "Volos"})
    assert "They saved: Preveza" in page.text and patron.city == "Preveza"
    staff.submit(path, fields(page))
    assert (patron.city, patron.phone) == ("Volos", "222")


def test_what_an_import_left_empty_or_odd_does_not_hold_up_an_edit(staff):
    patron = make.patron(birthdate=None, email="not known", address="Line\xa0one\nLine two", city="x" * 300)
    assert "missing: Phone, Birth date." in staff.get(f"/patrons/{patron.id}").text
    path, form = form_of(staff, patron)
    assert staff.submit(path, form | {"phone": "123"}).status_code == 302
    assert (patron.phone, patron.email, patron.address) == ("123", "not known", "Line\xa0one\nLine two")


def test_a_change_must_follow_the_rules(staff):
    patron = make.patron(city="Arta")
    path, form = form_of(staff, patron)
    for name, value in (("city", ""), ("birthdate", "2998-01-01"), ("birthdate", ""), ("enrolled_on", "soon")):
        assert f'id="{name}-note" class="error"' in staff.submit(path, form | {name: value}).text
    assert (patron.city, patron.birthdate) == ("Arta", date(1980, 5, 17))


def test_extra_fields_are_shown_changed_and_removed(staff):
    patron = make.patron(extras={"school": "Third <Primary>", "fax": "1", "branch": "Main"})
    assert "Third &lt;Primary&gt;" in staff.get(f"/patrons/{patron.id}").text
    path, form = form_of(staff, patron)
    staff.submit(path, form | {extra_field("school"): "Fourth", extra_field("fax"): ""})
    assert patron.extras == {"school": "Fourth", "branch": "Main"}

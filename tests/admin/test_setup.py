from skoufas_web.services.common import settings
from skoufas_web.services.logins import one_time_codes, users
from tests.support import PASSWORD

ANSWERS = {
    "library_name": "Βιβλιοθήκη του Γεφυριού",
    "time_zone": "Europe/Athens",
    "currency": "EUR",
    "full_name": "Maria Admin",
    "username": "maria",
    "password": PASSWORD,
    "again": PASSWORD,
}


def test_the_link_sets_up_the_library_and_signs_the_admin_in(visitor):
    assert visitor.submit(f"/setup/{one_time_codes.for_setup()}", ANSWERS).status_code == 302
    assert (settings.current().library_name, settings.current().time_zone) == (ANSWERS["library_name"], "Europe/Athens")
    assert visitor.get("/settings").status_code == 200


def test_the_link_works_once(app, visitor):
    link = f"/setup/{one_time_codes.for_setup()}"
    visitor.submit(link, ANSWERS)
    assert app.test_client().submit(link, ANSWERS | {"username": "second"}).status_code == 404
    assert (users.named("second"), one_time_codes.for_setup()) == (None, None)


def test_neither_a_guess_nor_a_password_code_opens_it(visitor):
    one_time_codes.for_setup()
    for code in ("AAAA-AAAA-AAAA-AAAA", one_time_codes.for_user(users.add("anna", "patron", None))):
        assert visitor.submit(f"/setup/{code}", ANSWERS).status_code == 404
    assert users.admin_count() == 0


def test_a_short_password_keeps_what_was_typed_and_the_link(visitor):
    link = f"/setup/{one_time_codes.for_setup()}"
    page = visitor.submit(link, ANSWERS | {"password": "short", "again": "short"}).text
    assert "A password has 8 to" in page and ANSWERS["library_name"] in page
    assert visitor.submit(link, ANSWERS).status_code == 302

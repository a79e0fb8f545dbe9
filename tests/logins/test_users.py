import re

import pytest

from skoufas_web import create_app
from skoufas_web.models.database import db
from skoufas_web.services.logins import one_time_codes, passwords, users
from tests import make
from tests.support import PASSWORD

NEW_PASSWORD = {"password": "my very own words", "again": "my very own words"}
BORN = {"birthdate": "1975-02-03"}


def test_a_new_login_chooses_its_password_with_a_code_that_works_once(app, admin, visitor):
    page = admin.submit("/users/new", {"username": "nikos", "level": "staff", **BORN}).text
    code = re.search(r'id="one-time-code">(.+?)<', page)[1]
    assert visitor.sign_in("nikos", "").status_code == 200
    assert visitor.submit("/password/code", {"code": code.lower(), **NEW_PASSWORD}).status_code == 302
    assert "has been used" in app.test_client().submit("/password/code", {"code": code, **NEW_PASSWORD}).text
    assert app.test_client().sign_in("nikos", NEW_PASSWORD["password"]).status_code == 302


def test_a_user_name_is_taken_in_every_case(admin):
    assert "is taken" in admin.submit("/users/new", {"username": "ADMIN", "level": "staff", **BORN}).text


def test_deactivating_ends_the_session_and_keeps_the_login(admin, staff):
    admin.submit(f"/users/{staff.user.id}", {"level": "staff"})
    assert staff.get("/password").status_code == 302
    assert staff.sign_in("staff").status_code == 200
    assert users.named("staff").active is False


@pytest.mark.parametrize("change", [{"level": "staff", "active": "y", **BORN}, {"level": "admin"}])
def test_the_last_admin_stays(admin, change):
    assert "the last admin" in admin.submit(f"/users/{admin.user.id}", change).text
    users.add("second", "admin", PASSWORD)
    assert admin.submit(f"/users/{admin.user.id}", change).status_code == 302
    assert users.admin_count() == 1


def test_a_code_handed_to_a_patron_dies_when_the_login_is_promoted(admin, visitor):
    user, code = one_time_codes.for_patron(make.patron())
    admin.submit(f"/users/{user.id}", {"level": "admin", "active": "y", **BORN})
    assert "has been used" in visitor.submit("/password/code", {"code": code, **NEW_PASSWORD}).text


def test_staff_have_a_birth_date_and_borrow_as_a_patron(admin, staff):
    patron = make.patron()
    details = {"level": "staff", "active": "y", "card": patron.cards[0].barcode}
    assert "in the future" in admin.submit(f"/users/{staff.user.id}", details | {"birthdate": "2999-01-01"}).text
    admin.submit(f"/users/{staff.user.id}", details | BORN)
    assert (staff.user.patron_id, str(staff.user.birthdate)) == (patron.id, "1975-02-03")


@pytest.mark.parametrize(("level", "added"), [("admin", False), ("staff", False), ("patron", True)])
def test_only_a_patron_s_login_is_added_with_no_birth_date(admin, level, added):
    page = admin.submit("/users/new", {"username": "nikos", "level": level}).text
    assert ("need a birth date" not in page, users.named("nikos") is not None) == (added, added)


def test_staff_from_the_command_line_are_marked_until_they_have_a_birth_date(admin):
    details = {"level": "admin", "active": "y"}
    assert "No birth date" in admin.get("/users").text
    assert "need a birth date" in admin.submit(f"/users/{admin.user.id}", details).text
    admin.submit(f"/users/{admin.user.id}", details | BORN)
    assert "No birth date" not in admin.get("/users").text


def test_the_command_adds_a_login_and_refuses_it_twice(installation):
    library = installation()
    library.add_user("Ελένη", "staff")
    refused = library.run("user", "add", "ελένη", "--level", "admin", "--password-stdin", stdin=PASSWORD, status=1)
    assert refused.stderr == "Error: The user name ελένη is taken.\n"
    from_notepad = "\ufeffanother phrase\r\n"
    assert "Ελένη" in library.run("user", "password", "ελένη", "--password-stdin", stdin=from_notepad).stdout
    with create_app(library.folder / "instance", library.env["SKOUFAS_DATABASE_URL"], web=False).app_context():
        assert passwords.matches("another phrase", users.named("Ελένη").password_hash)
        db.session.remove()
        db.engine.dispose()

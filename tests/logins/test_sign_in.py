from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from skoufas_web.models.database import transaction
from skoufas_web.services.logins import attempts, passwords, users
from tests.support import PASSWORD


def is_signed_in(client):
    return client.get("/password").status_code == 200


def test_a_wrong_password_and_an_unknown_name_get_the_same_answer(visitor):
    users.add("maria", "staff", PASSWORD)
    pages = [visitor.sign_in(name, "not the password").text.replace(name, "") for name in ("maria", "nobody")]
    assert all("The name or the password is wrong." in page for page in pages)
    assert not is_signed_in(visitor)


def test_the_user_name_is_taken_in_any_case(visitor):
    users.add("Ελένη", "staff", PASSWORD)
    visitor.sign_in(" ΕΛΈΝΗ ")
    assert is_signed_in(visitor)


def test_every_letter_of_a_long_greek_password_counts(visitor):
    password = "ο δρόμος για τη βιβλιοθήκη περνά από το παλιό γεφύρι " * 2
    users.add("maria", "staff", password + "α")
    assert visitor.sign_in("maria", password + "β").status_code == 200
    assert visitor.sign_in("maria", password + "α").status_code == 302


@pytest.mark.parametrize("target", ["//example.org", "https://example.org/", "/\\example.org", "/\t/example.org", "x"])
def test_next_stays_on_our_site(visitor, target):
    users.add("maria", "staff", PASSWORD)
    assert visitor.sign_in("maria", query_string={"next": target}).location == "/"


def test_sign_in_leads_back_to_the_page_that_asked_for_it(visitor):
    users.add("maria", "staff", PASSWORD)
    assert visitor.sign_in("maria", path=visitor.get("/password").location).location == "/password"


def test_htmx_is_sent_to_the_sign_in_page_and_not_given_it_as_a_fragment(visitor):
    response = visitor.get("/password", headers={"HX-Request": "true"})
    assert (response.status_code, response.headers["HX-Redirect"]) == (401, "/login")


def test_guessing_holds_up_the_guesser_but_not_the_user(app, staff):
    stranger = app.test_client()
    for _ in range(attempts.TRIES_PER_NAME):
        stranger.sign_in("staff", "a guess")
    assert "Too many tries" in stranger.sign_in("staff").text
    assert staff.sign_in("staff").status_code == 302, "a browser that has signed in before, at the same address"
    assert app.test_client().sign_in("staff", environ_base={"REMOTE_ADDR": "127.0.0.2"}).status_code == 302
    with time_machine.travel(datetime.now(UTC) + attempts.WINDOW + timedelta(seconds=1)):
        assert stranger.sign_in("staff").status_code == 302


def test_a_copied_cookie_is_dead_after_signing_out(app, staff):
    thief = app.test_client()
    thief.set_cookie("skoufas", staff.get_cookie("skoufas").value)
    assert is_signed_in(thief)
    staff.submit("/logout")
    assert not is_signed_in(thief)


def test_changing_the_password_ends_the_other_sessions(app, staff):
    other = app.test_client()
    other.sign_in("staff")
    change = {"password": "a new passphrase", "again": "a new passphrase"}
    assert "not your present password" in staff.submit("/password", {"present": "a guess", **change}).text
    assert is_signed_in(other)
    staff.submit("/password", {"present": PASSWORD, **change})
    assert (is_signed_in(staff), is_signed_in(other)) == (True, False)
    assert other.sign_in("staff", "a new passphrase").status_code == 302


def test_an_idle_session_ends_and_a_busy_one_goes_on(staff):
    start = datetime.now(UTC)
    for minutes, expected in ((100, True), (200, True), (321, False)):
        with time_machine.travel(start + timedelta(minutes=minutes)):
            assert is_signed_in(staff) == expected


def test_an_md5_password_works_and_is_rehashed_at_the_first_sign_in(visitor):
    digest = "Xr4ilOzQ4PCOq3aQ0qbuaQ"  # of "secret"
    user = users.add("old", "patron", None)
    with transaction():
        user.password_hash = passwords.imported(md5=digest)
    assert digest not in user.password_hash
    assert visitor.sign_in("old", digest).status_code == 200
    assert visitor.sign_in("old", "secret").status_code == 302
    assert passwords.is_current(user.password_hash)
    assert visitor.sign_in("old", "secret").status_code == 302


def test_a_form_without_its_token_changes_nothing(staff):
    assert staff.post("/logout").status_code == 400
    assert is_signed_in(staff)


def test_personal_pages_are_not_cached(staff):
    assert staff.get("/password").headers["Cache-Control"] == "no-store"

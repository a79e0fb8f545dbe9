"""Sessions, what is logged of them, common passwords, and signing in when the clock or the disk has failed."""

import sys
from datetime import UTC, datetime, timedelta

import pyotp
import pytest
import time_machine

from skoufas_web.models.database import db, is_sqlite
from skoufas_web.models.users import LoginSession
from skoufas_web.services.common import audit
from skoufas_web.services.logins import attempts, one_time_codes, passwords, second_factor, sessions, users
from skoufas_web.services.operations.backups import making
from tests.operations.conftest import library  # noqa: F401
from tests.operations.outside import Browser, count, wait_for
from tests.support import PASSWORD

FIREFOX = {"User-Agent": "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:128.0) Gecko/20100101 Firefox/128.0"}


def are_in(*clients):
    return [client.get("/security").status_code == 200 for client in clients]


def test_people_see_and_end_their_own_sessions_and_admins_anyones(app, signed_in, admin):
    here, second, third = signed_in("patron"), app.test_client(), app.test_client()
    second.sign_in("patron", headers=FIREFOX), third.sign_in("patron")
    assert "Firefox, Windows" in here.get("/security").text
    ids = [one.id for one in sessions.of(here.user.id)]
    for foreign in (sessions.of(admin.user.id)[0].id, "x"):
        here.submit("/security/sessions/end", {"session": foreign})
    here.submit("/security/sessions/end", {"session": ids[1]})
    assert are_in(here, second, third, admin) == [True, False, True, True]
    here.submit("/security/sessions/end", {})
    assert are_in(here, third) == [True, False]
    assert "127.0.0.1" in admin.get(f"/users/{here.user.id}").text
    admin.submit(f"/users/{here.user.id}/sessions/end", {})
    assert are_in(here, admin) == [False, True]


def test_signing_in_again_ends_the_old_token(app, staff):
    copy = app.test_client()
    copy.set_cookie("skoufas", staff.get_cookie("skoufas").value)
    assert are_in(copy) == [True]
    staff.sign_in("staff")
    assert (are_in(staff, copy), count(LoginSession)) == ([True, False], 1)


def test_sign_ins_and_failures_are_logged_without_what_was_typed(admin, visitor):
    visitor.sign_in("admin", "a guess"), visitor.sign_in("my secret, in the wrong field", "a guess")
    logged = [(one.action, one.subject_id, one.details) for one in db.session.scalars(audit.entries())]
    me = admin.user.id
    assert logged[:3] == [("A sign-in failed", None, {}), ("A sign-in failed", me, {}), ("Signed in", me, {})]


@pytest.mark.parametrize("password", ["12345678", "password", "Password1", "qwertyuiop", "aaaaaaaaaa", "skoufas1"])
def test_every_form_refuses_a_common_password(admin, visitor, password):
    twice = {"password": password, "again": password}
    for page in (
        admin.submit("/password", {"present": PASSWORD, **twice}),
        admin.submit("/users/new", {"username": "new", "level": "patron", **twice}),
        visitor.submit("/password/code", {"code": one_time_codes.for_user(admin.user), **twice}),
    ):
        assert passwords.COMMON in page.text
    assert (users.named("new"), visitor.sign_in("admin").status_code) == (None, 302)


def test_the_command_warns_of_a_common_password_which_then_works(library, visitor):  # noqa: F811
    done = library.run("user", "password", "admin", "--password-stdin", stdin="12345678\n")
    assert passwords.COMMON in done.stderr
    assert visitor.sign_in("admin", "12345678").status_code == 302


def test_wrong_passwords_from_the_future_block_nobody(staff, visitor):
    with time_machine.travel(datetime.now(UTC) + timedelta(days=365)):
        last = [visitor.sign_in("staff", "a guess") for _ in range(attempts.TRIES_PER_NAME + 1)][-1]
    assert (last.status_code, last.headers["Retry-After"]) == (429, "300")
    assert visitor.sign_in("staff").status_code == 302


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit a running process")
def test_on_a_full_disk_an_admin_signs_in_and_guessing_is_still_braked(library):  # noqa: F811
    import resource

    if not is_sqlite():
        pytest.skip("PostgreSQL writes in a process of its own")
    users.add("clerk", "staff", PASSWORD)
    secret = pyotp.random_base32()
    spare = second_factor.add(users.add("careful", "admin", PASSWORD), secret, pyotp.TOTP(secret).now())[0]
    with library.serving() as server:
        wait_for(making.kept)
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (1, 1))
        browser = Browser(server).sign_in()
        assert browser.get("/backups").status == 200
        assert Browser(server).try_password("clerk", PASSWORD).status == 503
        for ends_at in ("/security", "/login/code?next=/security"):
            (other := Browser(server)).try_password("careful", PASSWORD)
            assert other.post("/login/code?next=/security", code=spare).url == server.url + ends_at
        tries = [Browser(server).try_password("admin", "a guess").status for _ in range(attempts.TRIES_PER_NAME + 1)]
        assert tries == [200] * attempts.TRIES_PER_NAME + [429]
        browser.post("/logout")
        assert "/login" in browser.get("/backups").url
    assert count(LoginSession) == 0

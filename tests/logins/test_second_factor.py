import re
from datetime import UTC, datetime, timedelta

import pyotp
import pytest
import time_machine

from skoufas_web.services.logins import attempts, one_time_codes, second_factor, users
from tests.operations.conftest import library  # noqa: F401
from tests.support import PASSWORD

OTHER_PASSWORD = "quince lantern harbour moss"


def recovery_codes(page):
    return re.findall(r'<li class="code">(.+?)</li>', page.text)


@pytest.fixture
def clock():
    with time_machine.travel(datetime.now(UTC), tick=False) as traveller:
        yield traveller


@pytest.fixture
def phone(staff, clock):
    """The clerk's app, with `.spare` for the recovery codes."""
    app = pyotp.TOTP(re.search(r'id="key">(.+?)<', staff.get("/security/two-step/new").text)[1].replace(" ", ""))
    app.spare = recovery_codes(staff.submit("/security/two-step/new", {"present": PASSWORD, "code": app.now()}))
    assert len(set(app.spare)) == second_factor.RECOVERY_CODES
    clock.shift(30)
    return app


def gets_in(app, code):
    browser = app.test_client()
    assert browser.sign_in("staff", path="/login?next=/desk").location == "/login/code?next=/desk"
    assert browser.get("/desk").status_code == 302
    browser.submit("/login/code?next=/desk", {"code": code})
    return browser.get("/desk").status_code == 200


def test_turning_it_on_takes_the_password_and_a_code_of_the_app(staff):
    key = re.search(r'id="key">(.+?)<', staff.get("/security/two-step/new").text)[1].replace(" ", "")
    for present, code in (("a guess", pyotp.TOTP(key).now()), (PASSWORD, "κωδικός")):
        assert 'class="error"' in staff.submit("/security/two-step/new", {"present": present, "code": code}).text
    assert second_factor.of(staff.user) is None


def test_each_code_works_once_and_only_in_its_time(app, phone, clock):
    first = phone.now()
    assert [gets_in(app, f"{first[:3]} {first[3:]}"), gets_in(app, first)] == [True, False]
    assert [gets_in(app, phone.spare[0].lower()), gets_in(app, phone.spare[0])] == [True, False]
    clock.shift(30)
    late = phone.now()
    clock.shift(60)
    assert [gets_in(app, late), gets_in(app, phone.now())] == [False, True]


def test_guessing_codes_is_braked_whatever_the_browser(app, phone, clock):
    assert not any(gets_in(app, "guess") for _ in range(attempts.TRIES_PER_NAME))
    assert not gets_in(app, phone.now())
    clock.shift(attempts.WINDOW + timedelta(seconds=1))
    assert gets_in(app, phone.now())


def test_a_code_used_while_the_clock_was_ahead_locks_nobody_out(app, phone, clock):
    clock.shift(timedelta(days=365))
    assert gets_in(app, phone.now())
    clock.shift(timedelta(days=-365))
    assert gets_in(app, phone.now())


def test_a_password_code_does_not_skip_the_second_step(staff, visitor, phone):
    fields = {"code": one_time_codes.for_user(staff.user), "password": OTHER_PASSWORD, "again": OTHER_PASSWORD}
    assert visitor.submit("/password/code", fields).location == "/login/code"
    assert visitor.get("/desk").status_code == 302
    visitor.submit("/login/code", {"code": phone.now()})
    assert visitor.get("/desk").status_code == 200


@pytest.mark.parametrize("meanwhile", ["a new password", "a long pause"])
def test_half_a_sign_in_does_not_last(staff, visitor, phone, clock, meanwhile):
    visitor.sign_in("staff")
    if meanwhile == "a new password":
        users.set_password(staff.user, OTHER_PASSWORD)
    else:
        clock.shift(601)
    visitor.submit("/login/code", {"code": phone.now()})
    assert visitor.get("/desk").status_code == 302


def test_its_owner_renews_the_recovery_codes_and_turns_it_off(app, staff, phone):
    fresh = recovery_codes(staff.submit("/security/two-step", {"present": PASSWORD, "code": phone.now()}))
    assert [gets_in(app, phone.spare[0]), gets_in(app, fresh[0])] == [False, True]
    assert "Recovery codes left: 9." in staff.get("/security").text
    for code, is_on in (("wrong", True), (fresh[1], False)):
        staff.submit("/security/two-step", {"present": PASSWORD, "code": code, "off": "1"})
        assert bool(second_factor.of(staff.user)) == is_on


def test_an_admin_is_a_way_back(staff, visitor, phone, admin):
    admin.submit(f"/users/{staff.user.id}/two-step/off", {})
    assert visitor.sign_in("staff").location == "/"


def test_the_command_line_is_a_way_back(staff, visitor, phone, library):  # noqa: F811
    library.run("user", "two-step-off", "staff")
    assert staff.get("/desk").status_code == 302
    assert visitor.sign_in("staff").location == "/"

"""Ways into a login that is not one's own. tests/logins/test_sign_in.py has the everyday rules."""

import re
import tracemalloc

import pytest
import time_machine
from itsdangerous import URLSafeSerializer
from playwright.sync_api import expect

from skoufas_web.models.database import transaction
from skoufas_web.services.common import clock
from skoufas_web.services.logins import attempts, passwords, users
from tests import make
from tests.import_files import load
from tests.support import PASSWORD

CHOSEN = {"password": "chosen by the clerk", "again": "chosen by the clerk"}
SERVING = {"active": "y", "birthdate": "1975-02-03"}


def test_a_password_that_staff_chose_for_a_patron_dies_when_the_login_is_promoted(app, staff, admin):
    patron, clerk = make.patron(), app.test_client()
    code = re.search(r"code=([\w-]+)", staff.submit(f"/patrons/{patron.id}/password-code").text)[1]
    assert clerk.submit("/password/code", {"code": code, **CHOSEN}).status_code == 302
    user = users.of_patron(patron.id)
    admin.submit(f"/users/{user.id}", {"level": "admin", **SERVING})
    assert user.level == "admin"
    assert clerk.get("/users").location.startswith("/login")
    assert "is wrong" in clerk.sign_in(user.username, CHOSEN["password"]).text


def test_the_last_admin_cannot_leave_the_library_to_one_who_has_no_password(admin):
    users.add("heir", "admin", None)
    assert "last admin" in admin.submit(f"/users/{admin.user.id}", {"level": "staff", **SERVING}).text
    assert admin.user.level == "admin"


@pytest.mark.filterwarnings("ignore:The 'device' cookie is too large")
def test_a_cookie_that_we_did_not_sign_is_not_unpacked(visitor):
    visitor.set_cookie("device", URLSafeSerializer("another key").dumps("x" * 30_000_000))
    visitor.sign_in("maria")  # the first request compiles the page
    tracemalloc.start()
    visitor.sign_in("maria")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000_000


def test_a_card_does_not_open_a_staff_login(visitor):
    patron = make.patron()
    users.add("maria", "staff", PASSWORD, patron_id=patron.id)
    assert "is wrong" in visitor.sign_in(patron.card.barcode).text


def test_an_imported_patron_does_not_get_the_login_of_that_name(admin, visitor):
    load("cardnumber,surname,firstname,userid,password,categorycode,branchcode\n7,Reader,Anna,ADMIN,from a file,S,A\n")
    assert (admin.user.level, admin.user.patron_id) == ("admin", None)
    assert "is wrong" in visitor.sign_in("admin", "from a file").text
    visitor.sign_in("7", "from a file")
    assert visitor.get("/desk").status_code == 403


@pytest.mark.parametrize("name", ["maria", "nobody"])
def test_the_throttle_treats_an_unknown_name_like_a_known_one(visitor, name):
    users.add("maria", "staff", PASSWORD)
    held_up = ["Too many tries" in visitor.sign_in(name, "a guess").text for _ in range(attempts.TRIES_PER_NAME + 1)]
    assert held_up == [False] * attempts.TRIES_PER_NAME + [True]


def test_the_addresses_of_one_ipv6_network_share_their_tries(visitor):
    def guess(address):
        return visitor.sign_in("maria", "a guess", environ_base={"REMOTE_ADDR": address}).text

    for number in range(attempts.TRIES_PER_NAME):
        guess(f"2001:db8::{number + 1}")
    assert "Too many tries" in guess("2001:db8::ffff")
    assert "Too many tries" not in guess("2001:db8:0:1::1")


def test_an_imported_hash_cannot_ask_for_days_of_work(visitor):
    user = users.add("old", "patron", None)
    with transaction():
        user.password_hash = passwords.imported(bcrypt_hash="$2a$31$" + "." * 53)
    assert "is wrong" in visitor.sign_in("old").text


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_cookies_are_kept_from_scripts_and_other_sites_and_from_plain_http(visitor, scheme):
    users.add("maria", "staff", PASSWORD)
    site = f"{scheme}://localhost"
    cookies = visitor.sign_in("maria", base_url=site, headers={"Referer": site}).headers.getlist("Set-Cookie")
    assert {cookie.partition("=")[0] for cookie in cookies} == {"skoufas", "device"}
    for cookie in cookies:
        assert ("HttpOnly" in cookie, "SameSite=Lax" in cookie, "Secure" in cookie) == (True, True, scheme == "https")


def test_an_error_page_in_place_of_a_static_file_is_not_cached(staff):
    assert staff.get("/static/gone.css?v=1").headers["Cache-Control"] == "no-store"


def test_after_signing_out_the_browser_keeps_no_patron(staff, open_page):
    make.patron("Hushed")
    page = open_page(staff)
    page.goto("/patrons")
    with page.expect_response("**/patrons?q=*"):
        page.fill("main [name=q]", "Hush")
    expect(page.locator("main")).to_contain_text("Hushed")
    page.wait_for_url("**/patrons?q=*")
    with page.expect_navigation():
        page.locator("form[action='/logout']").evaluate("form => form.submit()")
    page.go_back()
    page.wait_for_url(re.compile("/login"))
    assert "Hushed" not in page.evaluate("JSON.stringify([localStorage, sessionStorage])")


def test_typing_keeps_a_sign_in_alive_and_one_that_has_ended_loses_no_typing(staff, open_page):
    page = open_page(staff)
    page.clock.install()
    page.goto("/cataloguing/new")
    with time_machine.travel(clock.now()) as server_clock:

        def wait(minutes):
            server_clock.shift(minutes * 60)
            page.clock.fast_forward(minutes * 60_000)

        for title in ("A long", "A long evening"):
            wait(100)
            with page.expect_response("**/session") as asked:
                page.fill("#title", title)
            assert asked.value.ok
        wait(130)
        page.press("#title", "Enter")
        with page.context.expect_page() as opened:
            page.get_by_role("link", name="Sign in in a new tab").click()
        opened.value.fill("[name=username]", "staff")
        opened.value.fill("[name=password]", PASSWORD)
        with opened.value.expect_navigation():
            opened.value.press("[name=password]", "Enter")
        page.press("#title", "Enter")
        expect(page.locator("h1")).to_contain_text("A long evening", timeout=30_000)

"""Every route, with every method, as every kind of user."""

import pytest
from sqlalchemy import inspect, text

from skoufas_web.models.database import db
from tests.access.crawling import crawl
from tests.access.table import EVERYONE, OWNER, WHO_MAY

LOGGED_READING = "Exported patrons"  # the one line of the audit log that a link adds
USERS = sorted({*EVERYONE, "kiosk"})


def every_row():
    with db.engine.connect() as connection:
        names = inspect(connection).get_table_names()
        rows = {name: map(repr, connection.execute(text(f'SELECT * FROM "{name}"'))) for name in names}
        return {name: sorted(row for row in listed if LOGGED_READING not in row) for name, listed in rows.items()}


def verdict(answer):
    if answer.status_code == 401 or (answer.location or "").startswith("/login"):
        return "sign in"
    return {403: "forbidden", 404: "not found"}.get(answer.status_code, "open" if answer.status_code < 500 else "fails")


def expected(who, endpoint, method):
    allowed = WHO_MAY[endpoint, method]
    if who == "kiosk":
        return "open" if who in allowed or endpoint == "static" else "forbidden"
    if endpoint == "setup.index":
        return "not found"  # once the library has an admin
    if endpoint == "sign_in.second_step":
        return "sign in"  # until a password has been given
    if who in allowed:
        return "open"
    return "sign in" if who == "visitor" else "not found" if allowed is OWNER else "forbidden"


def test_the_table_has_every_route_and_no_other(app):
    rules = app.url_map.iter_rules()
    assert {(rule.endpoint, method) for rule in rules for method in rule.methods - {"HEAD", "OPTIONS"}} == set(WHO_MAY)


@pytest.mark.parametrize("who", USERS)
def test_each_route_admits_those_in_the_table_and_no_others(filled, who):
    before = every_row()
    for endpoint, path in filled.addresses("GET"):
        assert verdict(filled.client(who).get(path)) == expected(who, endpoint, "GET"), path
        if who not in WHO_MAY[endpoint, "GET"] and endpoint != "static":
            for method, headers in (("HEAD", {}), ("OPTIONS", {}), ("GET", {"HX-Request": "true"})):
                assert verdict(filled.client(who).open(path, method=method, headers=headers)) != "open", (method, path)

    posts = [(path, expected(who, endpoint, "POST")) for endpoint, path in filled.addresses("POST")]
    for path, outcome in posts:
        if outcome != "open":
            assert verdict(filled.client(who).submit(path)) == outcome, path
    assert every_row() == before, "neither a GET nor a refused POST changes anything"

    named = {"patron": filled.values["patron_id"]}  # for whom a hold is placed
    for path in (path for path, outcome in posts if outcome == "open"):
        if verdict(filled.client(who).submit(path, named)) != "open":
            filled.restore()  # an earlier one may have deleted the thing, or signed out
            assert verdict(filled.client(who).submit(path, named)) == "open", path


def test_no_link_changes_anything(filled):
    before = every_row()
    starts = [path for endpoint, path in filled.addresses("GET") if WHO_MAY[endpoint, "GET"] != {"kiosk"}]
    _, answers = crawl(filled.client("admin"), starts)
    assert {url for url, answer in answers.items() if answer.status_code >= 400} <= {"/setup/used"}
    assert every_row() == before


def test_every_post_needs_the_token_of_its_own_session(filled):
    before = every_row()
    for endpoint, path in filled.addresses("POST"):
        if endpoint in ("sharing.sru", "sharing.oai"):  # their POST only reads
            continue
        client = filled.client("kiosk" if "kiosk" in WHO_MAY[endpoint, "POST"] else "admin")
        for form in ({}, {"csrf_token": filled.client("patron").token}):
            answer = client.post(path, data=form)
            assert (answer.status_code, "This form is out of date" in answer.text) == (400, True), path
    assert every_row() == before


def test_a_route_that_declares_nothing_is_closed_even_to_admins(app, admin, visitor, monkeypatch):
    monkeypatch.setitem(app.view_functions, "site.healthz", lambda: "open")
    assert (verdict(visitor.get("/healthz")), verdict(admin.get("/healthz"))) == ("sign in", "forbidden")

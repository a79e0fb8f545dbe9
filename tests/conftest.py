"""Fixtures. Tests run on SQLite, or on PostgreSQL when SKOUFAS_TEST_POSTGRESQL holds a server's URL."""

import os
import shutil
import socket
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from skoufas_web import create_app
from skoufas_web.cli.server import intake
from skoufas_web.models.database import db
from skoufas_web.services.common import audit
from skoufas_web.services.logins import users
from tests.offline import stay_on_this_machine
from tests.support import PASSWORD, Client, Databases, Installation, skip_outside_ci

stay_on_this_machine()
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real files, which are not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real files in ../shared/data are not here")
    return folder


@pytest.fixture(scope="session")
def databases():
    made = Databases(os.environ.get("SKOUFAS_TEST_POSTGRESQL"))
    yield made
    made.drop_all()


@pytest.fixture(scope="session")
def _site(tmp_path_factory, databases):
    """One application for all tests, since compiling its routes and templates is the slow part."""
    site = create_app(tmp_path_factory.mktemp("library"), databases.create())
    site.config.update(TESTING=True, BCRYPT_ROUNDS=4)
    site.test_client_class = Client
    with site.app_context():
        return site, databases.remember(db.engine)


@pytest.fixture
def app(_site):
    """An empty library, open for calls to services. `app.empty()` empties it again."""
    site, reset = _site

    def empty():
        db.session.remove()
        audit.act_as(None)
        reset()
        for path in Path(site.instance_path).iterdir():
            if path.is_dir():
                shutil.rmtree(path)

    site.empty = empty
    with site.app_context():
        empty()
        yield site


@pytest.fixture
def visitor(app):
    return app.test_client()


@pytest.fixture
def signed_in(app):
    """`signed_in("patron", patron_id=…)` adds a login and returns its client, whose `.user` is the login."""

    def sign_in(level, username=None, **details):
        client = app.test_client()
        client.user = users.add(username or level, level, PASSWORD, **details)
        assert client.sign_in(client.user.username).status_code == 302
        return client

    return sign_in


@pytest.fixture
def staff(signed_in):
    """A clerk's client. Services that the test calls itself act as that clerk too."""
    client = signed_in("staff")
    audit.act_as(client.user.id)
    return client


@pytest.fixture
def admin(signed_in):
    return signed_in("admin")


@pytest.fixture
def installation(tmp_path_factory, databases):
    """`installation()` gives a new library that is driven through the `skoufas` command."""
    return lambda: Installation(tmp_path_factory.mktemp("installation"), databases.create())


@pytest.fixture(scope="session")
def _address(_site):
    listener = socket.create_server(("127.0.0.1", 0))
    threading.Thread(target=intake.serve, args=(_site[0], listener, threading.Event()), daemon=True).start()
    return f"http://127.0.0.1:{listener.getsockname()[1]}"


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        skip_outside_ci("Chromium is not on PATH")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def open_page(app, browser, _address):
    """`open_page(client, **context_options)` gives a Chromium page on `app`, signed in as that client is."""
    contexts, faults = [], []

    def open_(client=None, **options):
        context = browser.new_context(**{"base_url": _address, "locale": "en-GB", **options})
        contexts.append(context)
        if client:
            context.add_cookies([{"name": "skoufas", "value": client.get_cookie("skoufas").value, "url": _address}])
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        return page

    yield open_
    for context in contexts:
        context.close()
    assert not faults

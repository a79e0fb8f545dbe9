import socket

import pytest

from skoufas_web import create_app
from skoufas_web.models.database import db


@pytest.fixture
def cut_off(app, tmp_path):
    """A site with the same secret key as `app`, whose database does not answer."""
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        site = create_app(tmp_path, f"postgresql://me@127.0.0.1:{deaf.getsockname()[1]}/books", migrate=False)
        site.secret_key = app.secret_key
        yield site


def test_pages_and_scans_say_that_nothing_was_saved(staff, cut_off):
    client = cut_off.test_client()
    client.set_cookie("skoufas", staff.get_cookie("skoufas").value)
    scan = client.post("/desk/scan", data={"barcode": "3074900001"}, headers={"HX-Request": "true"})
    for response in (scan, *map(client.get, ["/healthz", "/catalog", "/desk", "/login", "/nowhere"])):
        assert response.status_code == 503
        assert "Nothing was saved" in response.text


def test_a_damaged_database_is_named_as_such(tmp_path):
    site = create_app(tmp_path, "")
    with site.app_context():
        db.engine.dispose()
    (tmp_path / "library.sqlite3").write_bytes(b"rubbish!" * 1000)
    response = site.test_client().get("/catalog")
    assert response.status_code == 503
    assert "the database is damaged" in response.text

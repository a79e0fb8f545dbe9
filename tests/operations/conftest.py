import shutil
from contextlib import contextmanager

import pytest

from skoufas_web import create_app
from skoufas_web.models.database import db, is_sqlite
from skoufas_web.services.logins import users
from skoufas_web.services.operations import schema
from tests.support import PASSWORD, Installation


@pytest.fixture
def library(app, tmp_path):
    """The library of `app`, for real processes to work on. It has the login `admin`."""
    users.add("admin", "admin", PASSWORD)
    installed = Installation(tmp_path, "" if is_sqlite() else db.engine.url.render_as_string(hide_password=False))
    installed.env["SKOUFAS_INSTANCE"] = app.instance_path
    return installed


@pytest.fixture
def elsewhere(tmp_path, databases):
    """`with elsewhere("name"):` works in another library, which is the same one for the same name."""
    urls = {}

    @contextmanager
    def open_(name="other", *, sqlite=False, **options):
        if name not in urls:
            urls[name] = "" if sqlite else databases.create()
        with create_app(tmp_path / name, urls[name], web=False, **options).app_context() as context:
            try:
                yield context.app
            finally:
                db.session.remove()
                db.engine.dispose()

    return open_


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """`next_release(code)` adds a migration with that body, as a later release would."""

    def install(code):
        last = schema.revisions()[-1]
        folder = shutil.copytree(schema.MIGRATIONS, tmp_path / "migrations")
        head = f'import sqlalchemy as sa\nfrom alembic import op\nrevision, down_revision = "9000", "{last}"\n'
        body = "".join(f"    {line}\n" for line in code)
        (folder / "versions" / "9000_next.py").write_text(f"{head}def upgrade():\n{body}", "utf-8")
        monkeypatch.setattr(schema, "MIGRATIONS", folder)

    return install

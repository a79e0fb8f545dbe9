"""Skoufas, a library system."""

import os
from pathlib import Path

from flask import Flask

from skoufas_web import instance
from skoufas_web.models import database
from skoufas_web.services.common import language
from skoufas_web.services.operations import schema


def create_app(
    folder: Path | None = None, database_url: str | None = None, *, web: bool = True, migrate: bool = True
) -> Flask:
    """Open the library in `folder`, creating or migrating its database. Commands leave out the pages: `web=False`.

    Both arguments default to what SKOUFAS_INSTANCE and SKOUFAS_DATABASE_URL say; an empty URL means SQLite.
    A restore takes the database as it finds it: `migrate=False`.
    """
    folder = (folder or instance.default_folder()).resolve()
    instance.make(folder)
    if database_url is None:
        database_url = os.environ.get("SKOUFAS_DATABASE_URL")
    if not database_url:
        database.refuse_old_sqlite()

    app = Flask(__name__, instance_path=str(folder))
    app.config.update(SECRET_KEY=instance.secret_key(folder), BCRYPT_ROUNDS=12)
    database.connect(app, database_url)
    language.init_app(app)
    if migrate:
        with app.app_context():
            schema.prepare()
    if web:
        from skoufas_web import blueprints

        blueprints.init_app(app)
    return app

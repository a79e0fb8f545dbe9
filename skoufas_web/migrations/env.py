"""Runs migrations on the connection that services.schema passes in, or for `alembic revision` on the library's own."""

from typing import Any

from alembic import context
from sqlalchemy import Connection

from skoufas_web import create_app
from skoufas_web.models.base import Model
from skoufas_web.models.database import db


def is_modelled(name: str | None, kind: str, _parents: Any) -> bool:
    """The search index differs between the databases, so it has migrations but no models."""
    return not (kind == "table" and name and name.startswith("search_"))


def run(connection: Connection) -> None:
    context.configure(connection, target_metadata=Model.metadata, include_name=is_modelled, render_as_batch=True)
    with context.begin_transaction():
        context.run_migrations()


if given := context.config.attributes.get("connection"):
    run(given)
else:
    with create_app(web=False).app_context(), db.engine.begin() as own:
        run(own)

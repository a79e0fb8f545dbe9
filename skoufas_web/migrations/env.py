"""Runs migrations on the connection of services.operations.schema, or for `alembic revision` on the library's own."""

from typing import Any

from alembic import context
from sqlalchemy import Connection, Table, event

from skoufas_web import create_app
from skoufas_web.models.base import Model
from skoufas_web.models.database import db


def is_modelled(name: str | None, kind: str, _parents: Any) -> bool:
    """The search index has migrations but no models."""
    return not (kind == "table" and name and name.startswith("search_"))


def never_reuse_ids(table: Table, *_: Any, **__: Any) -> None:
    """Alembic would leave out AUTOINCREMENT when it rebuilds a SQLite table."""
    if table.primary_key.columns.keys() == ["id"]:
        table.dialect_kwargs["sqlite_autoincrement"] = True


def run(connection: Connection) -> None:
    context.configure(connection, target_metadata=Model.metadata, include_name=is_modelled, render_as_batch=True)
    event.listen(Table, "before_create", never_reuse_ids)
    try:
        with context.begin_transaction():
            context.run_migrations()
    finally:
        event.remove(Table, "before_create", never_reuse_ids)


if given := context.config.attributes.get("connection"):
    run(given)
else:
    with create_app(web=False).app_context(), db.engine.begin() as own:
        run(own)

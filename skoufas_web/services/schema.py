"""Brings the database up to the schema of this release."""

from pathlib import Path

from sqlalchemy import inspect, text

from skoufas_web.models.database import db, transaction

MIGRATIONS = Path(__file__).parent.parent / "migrations"


def revisions() -> list[str]:
    """A migration's file name starts with its revision, so an up-to-date library need not load Alembic."""
    return sorted(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def current() -> str | None:
    if not inspect(db.session.connection()).has_table("alembic_version"):
        return None
    return db.session.scalar(text("SELECT version_num FROM alembic_version"))


def prepare() -> None:
    if current() == revisions()[-1]:
        return
    from alembic import command, config

    with transaction():
        settings = config.Config(attributes={"connection": db.session.connection()})
        settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        command.upgrade(settings, "head")

import subprocess

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from skoufas_web.messages import Refusal
from skoufas_web.models.base import Model
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db, is_sqlite, transaction
from skoufas_web.services import catalog
from skoufas_web.services.operations import checks, restoring, schema
from skoufas_web.services.operations.backups import making, tables
from tests import make
from tests.operations.outside import everything, stored

REBUILD_RECORDS = [
    'with op.batch_alter_table("records") as table:',
    '    table.add_column(sa.Column("colour", sa.Text(), server_default="blue"))',
    '    table.alter_column("notes", server_default="none")',
]


def test_the_migrations_give_the_tables_of_the_models(app):
    options = {"include_name": lambda name, kind, _: not (kind == "table" and name.startswith("search_"))}
    context = MigrationContext.configure(db.session.connection(), opts=options)
    assert compare_metadata(context, Model.metadata) == []


def test_the_migrations_give_the_checks_of_the_models(app):
    database = sa.inspect(db.session.connection())
    for name, table in Model.metadata.tables.items():
        modelled = {one.name for one in table.constraints if isinstance(one, sa.CheckConstraint)}
        assert {one["name"] for one in database.get_check_constraints(name)} == modelled


def test_every_table_has_a_creation_time(app):
    assert [table.name for table in tables.present() if "created_at" not in table.c] == ["alembic_version"]


@pytest.mark.filterwarnings("error::sqlalchemy.exc.SAWarning")  # the warning for a cycle of foreign keys
def test_every_table_is_one_that_a_backup_can_carry(app):
    carried = sa.Integer, sa.String, sa.Boolean, sa.Date, sa.DateTime, sa.JSON
    columns = [column for table in tables.present() for column in table.c]
    assert [str(column) for column in columns if not isinstance(column.type, carried)] == []


def test_rebuilding_a_table_keeps_the_rows_that_refer_to_it_and_its_used_ids(elsewhere, next_release):
    with elsewhere():
        make.record(author="Keeper, Ida")
        catalog.delete([gone := make.record("Gone").id])
        before = everything()
    next_release(REBUILD_RECORDS)
    with elsewhere():
        assert everything() == before
        assert make.record("New").id > gone
        catalog.delete([newest := make.record("Newest").id])
        assert make.record("After it").id > newest
        assert not is_sqlite() or db.session.scalar(sa.text("PRAGMA foreign_keys")) == 1
        assert checks.problems() == []


def test_a_backup_of_the_old_schema_is_made_before_a_migration(elsewhere, next_release):
    with elsewhere():
        make.record("Before the upgrade")
        assert making.kept() == []
    next_release(REBUILD_RECORDS)
    with elsewhere():
        [backup] = making.kept()
    assert backup.occasion == "before-upgrade"
    with elsewhere("later"):
        restoring.restore(backup.path)
        assert schema.current() == "9000"
        assert db.session.execute(sa.text("SELECT title, colour FROM records")).all() == [
            ("Before the upgrade", "blue")
        ]


def test_a_library_older_than_the_models_is_backed_up_and_migrated(elsewhere):
    with elsewhere(migrate=False), schema.changing():
        schema.upgrade(schema.revisions()[0])
    with elsewhere():
        assert schema.current() == schema.revisions()[-1]
        [backup] = making.kept()
        assert restoring.restore(backup.path).counts["copy_statuses"] == 7


@pytest.mark.parametrize("mistake", ["SELECT * FROM nowhere", "DELETE FROM records"])
def test_a_migration_that_fails_or_orphans_rows_changes_nothing(elsewhere, next_release, mistake):
    with elsewhere():
        make.record()
        before, revision = everything(), schema.current()
    next_release([*REBUILD_RECORDS, f'op.execute("{mistake}")'])
    with elsewhere(migrate=False):
        with pytest.raises((sa.exc.DBAPIError, Refusal)):
            schema.prepare()
        assert (everything(), schema.current()) == (before, revision)


def test_a_database_newer_than_the_program_is_refused_but_can_be_restored_over(elsewhere, tmp_path):
    with elsewhere():
        make.record("Kept")
        making.save(tmp_path / "old.zip")
        with transaction():
            db.session.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with elsewhere(migrate=False):
        with pytest.raises(Refusal, match="newer Skoufas"):
            schema.prepare()
        restoring.restore(tmp_path / "old.zip", replace=True)
    with elsewhere():
        assert stored(Record.title) == ["Kept"]


def test_another_programs_database_is_left_alone(elsewhere):
    with elsewhere(migrate=False):
        with transaction():
            db.session.execute(sa.text("CREATE TABLE accounts (name TEXT)"))
        with pytest.raises(Refusal, match="another program"):
            schema.prepare()
        assert [table.name for table in tables.present()] == ["accounts"]


def test_processes_that_start_together_create_the_library_once(installation):
    library = installation()
    started = [library.start("check", stdout=subprocess.PIPE, stderr=subprocess.STDOUT) for _ in range(3)]
    assert [process.communicate()[0] for process in started] == ["No problems found.\n"] * 3

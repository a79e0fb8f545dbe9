"""Rows in a form that both databases share, for whatever schema the database has now. No model is used here.

A value is null, a number or text: a flag is 0 or 1, a day is ISO, a moment is UTC, and a JSON column is its text.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from skoufas_web.messages import Refusal
from skoufas_web.models import bulk
from skoufas_web.models.database import batches, cause, db, is_sqlite

MAIN = ("records", "copies", "patrons", "loans")
# What a library has before anyone has put anything into it.
_THERE_ANYWAY = {
    "alembic_version", "barcode_series", "copy_statuses", "daily_runs", "one_time_codes", "sign_in_attempts",
}  # fmt: skip


def present() -> list[sa.Table]:
    """Each table comes after those that it refers to."""
    found = sa.MetaData()
    found.reflect(db.session.connection())
    return found.sorted_tables


def hold_data() -> bool:
    names = set(sa.inspect(db.session.connection()).get_table_names()) - _THERE_ANYWAY
    return any(db.session.scalar(sa.select(sa.literal(1)).select_from(sa.table(name)).limit(1)) for name in names)


def counts() -> dict[str, int]:
    return {name: db.session.scalar(sa.select(sa.func.count()).select_from(sa.table(name))) or 0 for name in MAIN}


def read(table: sa.Table) -> Iterator[list[tuple[Any, ...]]]:
    query = sa.select(*map(_portable, table.columns)).order_by(*table.primary_key).execution_options(yield_per=500)
    with db.session.connection().execute(query) as result:
        for batch in result.partitions():
            yield list(map(tuple, batch))


def _portable(column: sa.Column[Any]) -> sa.ColumnElement[Any]:
    if isinstance(column.type, sa.Boolean):
        return sa.cast(column, sa.Integer)
    if isinstance(column.type, sa.DateTime) and not is_sqlite():
        return sa.func.to_char(sa.func.timezone("UTC", column), "YYYY-MM-DD HH24:MI:SS.US")
    if isinstance(column.type, sa.Date) and not is_sqlite():
        return sa.func.to_char(column, "YYYY-MM-DD")
    return sa.cast(column, sa.Text) if isinstance(column.type, sa.JSON | sa.Date | sa.DateTime) else column


def write(table: sa.Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A row may refer to a later one: PostgreSQL checks when the COPY ends, and SQLite before the commit."""
    driver = db.engine.dialect.loaded_dbapi
    try:
        _insert(table, columns, rows)
    except (sa.exc.IntegrityError, driver.IntegrityError, driver.DataError) as error:
        raise Refusal(
            "The backup's table %(table)s does not fit, so nothing was restored: %(cause)s",
            code="broken_rows",
            table=table.name,
            cause=cause(error),
        ) from error


def _insert(table: sa.Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    connection = db.session.connection()
    quote = connection.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(map(quote, columns))})"
    if is_sqlite():
        for batch in batches(map(tuple, rows)):
            connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})", batch)
        return
    connection.exec_driver_sql("SET LOCAL TIME ZONE 'UTC'")
    bulk.copy_in(connection, target, rows)


def last_ids() -> dict[str, int]:
    """The highest id that each table has ever given out, which may belong to a row that is gone."""
    if is_sqlite():
        if not db.session.scalar(sa.text("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'")):
            return {}
        query = "SELECT name, seq FROM sqlite_sequence"
    else:
        query = """
            SELECT table_name, pg_sequence_last_value(pg_get_serial_sequence(quote_ident(table_name), 'id'))
            FROM information_schema.columns WHERE table_schema = current_schema() AND column_name = 'id'
        """
    return {name: last for name, last in db.session.execute(sa.text(query)) if last}


def continue_ids(used: dict[str, int]) -> None:
    """Make new ids start after both those in `used` and those that the tables have."""
    own, database = last_ids(), sa.inspect(db.session.connection())
    for name in database.get_table_names():
        if database.get_pk_constraint(name)["constrained_columns"] != ["id"]:
            continue
        highest = db.session.scalar(sa.select(sa.func.max(sa.table(name, sa.column("id")).c.id)))
        if not (last := max(highest or 0, used.get(name, 0), own.get(name, 0))):
            continue
        values = {"name": name, "last": last}
        if is_sqlite():
            db.session.execute(sa.text("DELETE FROM sqlite_sequence WHERE name = :name"), values)
            db.session.execute(sa.text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), values)
        else:
            db.session.execute(sa.text("SELECT setval(pg_get_serial_sequence(:name, 'id'), :last)"), values)

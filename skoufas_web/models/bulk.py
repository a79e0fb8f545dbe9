"""Many rows at once, straight through the driver: several times quicker than objects or compiled statements."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, groupby
from typing import Any, TypeVar

from sqlalchemy import Connection, CursorResult, Select, bindparam, delete, func, select, text, update
from sqlalchemy.orm import InstrumentedAttribute

from skoufas_web.models.base import Model
from skoufas_web.models.database import batches, db, is_sqlite

Row = TypeVar("Row", bound=tuple[Any, ...])

_MANY_ROWS = 200
_CACHE_KILOBYTES = 48_000
_VALUES_TO_A_STATEMENT = 999  # what any SQLite takes
_BLANKS = {"": "''", None: "NULL", 0: "0"}

Owners = defaultdict[str, list[int]]

as_json = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode


@contextmanager
def roomy_cache() -> Iterator[None]:
    """Inside a transaction that fills many indexes at once, so that SQLite does not write their pages over and over."""
    if not is_sqlite():
        yield
        return
    driver: Any = db.session.connection().connection.driver_connection
    [usual] = driver.execute("PRAGMA cache_size").fetchone()
    driver.execute(f"PRAGMA cache_size=-{_CACHE_KILOBYTES}")
    yield
    driver.execute(f"PRAGMA cache_size={usual}")


@contextmanager
def indexed_afterwards(*models: type[Model]) -> Iterator[None]:
    """For a transaction that adds more rows than these tables have: SQLite builds an index quicker than it fills it.

    Unique indexes stay. Readers see none of this, and a rollback brings the others back.
    """
    if not is_sqlite():
        yield
        return
    tables = [Model.metadata.tables[model.__tablename__] for model in models]
    indexes = [index for table in tables for index in sorted(table.indexes, key=str) if not index.unique]
    for index in indexes:
        index.drop(db.session.connection())
    yield
    for index in indexes:
        index.create(db.session.connection())


def new_ids(model: type[Model], count: int) -> Sequence[int]:
    """Rising ids for rows that the running transaction is about to insert."""
    table = model.__tablename__
    if not count:
        return []
    if is_sqlite():
        last = db.session.scalar(text("SELECT seq FROM sqlite_sequence WHERE name = :table"), {"table": table}) or 0
        return range(last + 1, last + 1 + count)
    following = func.nextval(func.pg_get_serial_sequence(table, "id"))
    return sorted(db.session.scalars(select(following).select_from(func.generate_series(1, count))))


def insert(model: type[Model], columns: Sequence[str], rows: Iterable[tuple[Any, ...]]) -> None:
    """Values are text, numbers, booleans or None. A JSON column takes the text from `as_json`."""
    db.session.flush()
    connection = db.session.connection()
    target = f"{model.__tablename__} ({', '.join(map(connection.dialect.identifier_preparer.quote, columns))})"
    marks = ", ".join(["?" if is_sqlite() else "%s"] * len(columns))
    for batch in batches(rows, 4000):
        if len(batch) < _MANY_ROWS:
            connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({marks})", batch)
        elif is_sqlite():
            _insert_in_long_statements(connection, target, batch)
        else:
            copy_in(connection, target, batch)


def _insert_in_long_statements(connection: Connection, target: str, rows: list[tuple[Any, ...]]) -> None:
    """SQLite's time goes into starting a statement and binding its values.

    So each statement takes many rows, and a column that is blank in all the rows is written into the statement.
    """
    marks = []
    bound: list[tuple[Any, ...]] = []
    for values in zip(*rows, strict=True):
        if bound and values[0] in _BLANKS and values.count(values[0]) == len(values):
            marks.append(_BLANKS[values[0]])
        else:
            marks.append("?")
            bound.append(values)
    flat = tuple(chain.from_iterable(zip(*bound, strict=True)))
    step = _VALUES_TO_A_STATEMENT // len(bound) * len(bound)
    for _, alike in groupby((flat[start : start + step] for start in range(0, len(flat), step)), key=len):
        parts = list(alike)
        listed = ", ".join([f"({', '.join(marks)})"] * (len(parts[0]) // len(bound)))
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES {listed}", parts)


def copy_in(connection: Connection, target: str, rows: Iterable[Sequence[Any]]) -> None:
    """PostgreSQL's COPY. `target` is a table and its columns, as SQL."""
    cursor: Any = connection.connection.cursor()
    with cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def fetch(query: Select[Row], **values: Any) -> CursorResult[Row]:
    """Plain values, in half the time that the session takes over them."""
    db.session.flush()
    return db.session.connection().execute(query, values)


def among(query: Select[Any], column: Any, values: Iterable[Any]) -> Iterator[Any]:
    """The query's rows whose `column` is one of `values`, however many those are."""
    db.session.flush()
    query = query.where(column.in_(bindparam("among", expanding=True)))
    for batch in batches(values):
        yield from db.session.connection().execute(query, {"among": batch}).all()


def present(column: InstrumentedAttribute[Any], values: Iterable[Any], *conditions: Any) -> set[Any]:
    """Those of `values` that some row has in `column`."""
    query, values = select(column).where(*conditions), list(values)
    if len(values) >= _MANY_ROWS and not db.session.scalar(select(query.exists())):
        return set()  # a new library's first import
    return {value for (value,) in among(query, column, values)}


def owners(column: InstrumentedAttribute[Any], owner: InstrumentedAttribute[int], values: Iterable[str]) -> Owners:
    """For each text but the empty one, the `owner` of every row that has it in `column`, the lowest first."""
    found: Owners = defaultdict(list)
    for value, id_ in among(select(column, owner).order_by(owner), column, set(values) - {""}):
        found[value].append(id_)
    return found


def change(column: InstrumentedAttribute[Any], values: Iterable[Any], *conditions: Any, **new: Any) -> None:
    """Set `new` in the rows whose `column` is one of `values`."""
    for batch in batches(values):
        db.session.execute(update(column.class_).where(column.in_(batch), *conditions).values(new))


def remove(column: InstrumentedAttribute[Any], values: Iterable[Any], *conditions: Any) -> None:
    """Delete the rows whose `column` is one of `values`."""
    db.session.flush()
    for batch in batches(values):
        db.session.connection().execute(delete(column.class_).where(column.in_(batch), *conditions))

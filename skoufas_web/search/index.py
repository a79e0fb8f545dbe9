"""The stored index: a document for each record, and a numbered list of changes that tells servers what to read again.

Every function here runs inside the caller's transaction, which holds the catalog's lock.
"""

import secrets
from collections.abc import Iterable, Mapping

from sqlalchemy import column, delete, func, insert, select, table

from skoufas_web.formats.records import BookData
from skoufas_web.models.database import batches, db, is_sqlite
from skoufas_web.search.documents import Document, describe

documents = table("search_documents", column("record_id"), column("change"), *map(column, Document._fields))
changes = table("search_changes", column("number"), column("stamp"))

# A removed record keeps a row with no words, so that every server learns of it.
REMOVED = Document("", "", "", "", "", None, 0, "")


def put(books: Mapping[int, BookData]) -> None:
    """Index new records, or records that have changed."""
    store((record_id, describe(book)) for record_id, book in books.items())


def remove(ids: Iterable[int]) -> None:
    store((record_id, REMOVED) for record_id in ids)


def clear() -> None:
    db.session.execute(delete(documents))
    db.session.execute(delete(changes))


def store(described: Iterable[tuple[int, Document]]) -> None:
    """`put`, for a caller that has described its books before taking the lock."""
    connection = db.session.connection()
    names = documents.c.keys()
    marks = ", ".join(["?" if is_sqlite() else "%s"] * len(names))
    updates = ", ".join(f"{name} = excluded.{name}" for name in names[1:])
    upsert = (
        f"INSERT INTO {documents.name} ({', '.join(names)}) VALUES ({marks}) "
        f"ON CONFLICT (record_id) DO UPDATE SET {updates}"
    )
    for batch in batches(described):
        number = (connection.scalar(select(func.max(changes.c.number))) or 0) + 1
        # A restored database can reach the same number by another road. The random stamp tells the two apart.
        connection.execute(insert(changes), {"number": number, "stamp": secrets.token_hex(8)})
        connection.exec_driver_sql(upsert, [(record_id, number, *document) for record_id, document in batch])

"""All that the library holds on one patron, table by table."""

from typing import Any

from sqlalchemy import ColumnElement, select

from skoufas_web.messages import N_
from skoufas_web.models.base import Model, keys_to
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import batches, db, snapshot, transaction
from skoufas_web.models.imports import ImportRow
from skoufas_web.models.library import AuditEntry
from skoufas_web.models.patrons import Patron, PatronMerge, Proxy, ProxyLink
from skoufas_web.models.users import User
from skoufas_web.services.accounts import traces
from skoufas_web.services.common import audit, clock

Rows = dict[str, dict[int, dict[str, Any]]]  # by table, then by id

SECRETS = {"password_hash", "token_hash", "code_hash", "pin_hash"}
WITHHELD = {
    "patron_merges.undo",  # it repeats their details, and may hold the hash of a PIN
    "unsettled_scans.answer",  # it may say who else has the book, or waits for it
}
DERIVED = {"patron_keys"}  # the search index, which only repeats their details
# The loans that someone handled, as a clerk or as a proxy, are other people's. From those two, only these are followed.
FOLLOWED = {"users": {"login_sessions", "one_time_codes"}, "proxies": {"proxy_links", "proxy_changes"}}


def export(patron: Patron) -> dict[str, Any]:
    with transaction():
        audit.log(N_("Exported a patron’s data"), patron)
    with snapshot():
        held: Rows = {}
        names = traces.under_every_name(patron)
        _gather(held, "patrons", _add(held, "patrons", Patron.id == patron.id))
        _add(held, "users", User.id.in_(select(PatronMerge.login_id).filter_by(patron_id=patron.id)))
        as_proxy = [proxy.id for signs in names for proxy in signs.as_proxy()]
        _add(held, "proxy_links", ProxyLink.proxy_id.in_(as_proxy))
        _add(held, "proxies", Proxy.id.in_([row["proxy_id"] for row in held.get("proxy_links", {}).values()]))
        _add(held, "proxies", Proxy.id.in_(as_proxy))
        for batch in batches(sorted({id_ for ids in traces.imported_rows(names).values() for id_ in ids})):
            _add(held, "import_rows", ImportRow.id.in_(batch) & ImportRow.patron_id.is_(None))
        for table, rows in list(held.items()):
            for batch in batches(rows):
                _add(held, "audit_entries", (AuditEntry.subject == table) & AuditEntry.subject_id.in_(batch))
        _name_books(held)
        return {"exported_at": clock.now()} | {table: list(rows.values()) for table, rows in held.items()}


def _add(held: Rows, name: str, condition: ColumnElement[bool]) -> list[int]:
    """Returns the ids of the rows that are new."""
    table = Model.metadata.tables[name]
    columns = (column for column in table.columns if column.name not in SECRETS and str(column) not in WITHHELD)
    found = db.session.execute(select(*columns).where(condition).order_by(table.c.id)).mappings()
    new = {row["id"]: dict(row) for row in found if row["id"] not in held.get(name, ())}
    if new:
        held.setdefault(name, {}).update(new)
    return list(new)


def _gather(held: Rows, name: str, ids: list[int]) -> None:
    """Add the rows that refer to these, and those that refer to them in turn."""
    for key in keys_to(name):
        referring = key.parent.table.name
        if referring not in DERIVED and referring in FOLLOWED.get(name, {referring}):
            for batch in batches(ids):
                _gather(held, referring, _add(held, referring, key.parent.in_(batch)))


def _name_books(held: Rows) -> None:
    """An id means nothing to the person who gets the file."""
    for table, column, query in (
        ("loans", "copy_id", select(Copy.id, Record.title).join(Record)),
        ("holds", "record_id", select(Record.id, Record.title)),
    ):
        for batch in batches(held.get(table, {}).values()):
            wanted = query.selected_columns[0].in_([row[column] for row in batch])
            titles = dict(db.session.execute(query.where(wanted)).tuples().all())
            for row in batch:
                row["title"] = titles[row[column]]

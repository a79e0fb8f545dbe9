"""What `skoufas check` verifies. Nothing here is changed, except by `reindex`."""

import hashlib
from collections.abc import Iterator

from sqlalchemy import exists, func, select, text
from sqlalchemy.exc import DBAPIError

from skoufas_web.messages import Message, Refusal
from skoufas_web.models.base import Model
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import cause, db, is_damage, is_sqlite, snapshot, transaction
from skoufas_web.models.files import StoredFile
from skoufas_web.models.library import UsedBarcode
from skoufas_web.models.patrons import Card
from skoufas_web.search import index
from skoufas_web.services.catalog.files.uploads import path_of
from skoufas_web.services.circulation import invariants
from skoufas_web.services.operations import indexing


def problems() -> list[Message]:
    return damage() or [*in_database(), *_stored_files()]


def in_database() -> list[Message]:
    with snapshot():
        return [*_dangling_references(), *invariants.broken(), *_unrecorded_barcodes(), *_search_index()]


def daily() -> None:
    if found := problems():
        raise Refusal("%(fault)s", code="found", fault=in_short(found))


def in_short(found: list[Message]) -> Message:
    if len(found) == 1:
        return found[0]
    return Message("%(first)s Further problems: %(count)s.", first=found[0], count=len(found) - 1)


def bad_upload(name: str, *, is_there: bool) -> Message:
    if is_there:
        return Message("The uploaded file %(name)s is damaged.", name=name)
    return Message("The uploaded file %(name)s is missing.", name=name)


def damage() -> list[Message]:
    """SQLite's own check of its file. PostgreSQL looks after its own."""
    try:
        faults = db.session.scalars(text("PRAGMA integrity_check(10)")).all() if is_sqlite() else []
    except DBAPIError as error:
        if not is_damage(error):
            raise
        faults = [cause(error)]
    return [Message("The database is damaged: %(fault)s", fault=fault) for fault in faults if fault != "ok"]


def _dangling_references() -> Iterator[Message]:
    for table in Model.metadata.sorted_tables:
        for key in table.foreign_keys:
            target = key.column.table.alias()
            dangling = key.parent.is_not(None), ~exists().where(target.c[key.column.name] == key.parent)
            if count := db.session.scalar(select(func.count()).select_from(table).where(*dangling)):
                yield Message("Rows whose %(column)s leads nowhere: %(count)s.", column=str(key.parent), count=count)


def _unrecorded_barcodes() -> Iterator[Message]:
    for column in (Copy.barcode, Card.barcode):
        for barcode in db.session.scalars(select(column).where(~exists().where(UsedBarcode.barcode == column))):
            yield Message("Barcode %(barcode)s is in use, but could be issued again.", barcode=barcode)


def _search_index() -> Iterator[Message]:
    document = index.documents.c
    is_living = (document.words != "") | (document.facets != "")
    missing = select(func.count(Record.id)).where(~exists().where(document.record_id == Record.id, is_living))
    stray = select(func.count(document.record_id)).where(is_living, ~exists().where(Record.id == document.record_id))
    if count := (db.session.scalar(missing) or 0) + (db.session.scalar(stray) or 0):
        yield Message("Records that the search index has wrong: %(count)s. Run skoufas check --reindex.", count=count)


def _stored_files() -> Iterator[Message]:
    for name, digest in db.session.execute(select(StoredFile.name, StoredFile.digest)).all():
        try:
            with path_of(digest).open("rb") as stream:
                if hashlib.file_digest(stream, "sha256").hexdigest() != digest:
                    yield bad_upload(name, is_there=True)
        except FileNotFoundError:
            if db.session.scalar(select(StoredFile.id).filter_by(digest=digest).limit(1)):  # not deleted just now
                yield bad_upload(name, is_there=False)


@transaction()
def reindex() -> None:
    if is_sqlite():
        db.session.execute(text("REINDEX"))  # which mends a damaged index of the database's own
    indexing.rebuild()

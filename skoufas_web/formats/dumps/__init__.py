"""Another system's whole database: its books, copies, patrons, open loans and holds, as one reading in parts."""

from collections.abc import Mapping

from skoufas_web.formats.dumps import koha, openbiblio, slims
from skoufas_web.formats.dumps.database import Database
from skoufas_web.formats.reading import Loss, Reading, ReadOptions
from skoufas_web.formats.table import Table
from skoufas_web.messages import Refusal

SYSTEMS = (openbiblio, slims, koha)
_LOSSES: dict[str, Loss] = {"catalog": "copies", "patrons": "people", "loans": "loans"}


def recognises(tables: Mapping[str, Table]) -> bool:
    database = Database(tables)
    return any(system.recognises(database) for system in SYSTEMS)


def read(tables: Mapping[str, Table], options: ReadOptions) -> Reading:
    """With a `kind`, only that part is read."""
    database = Database(tables)
    system = next(system for system in SYSTEMS if system.recognises(database))
    parts = [part for part in system.read(database, options) if part.total]
    wanted = [part for part in parts if options.kind in (None, part.kind)] or parts[:1]
    if not wanted:
        raise Refusal("The database has no books, patrons or loans.", code="empty")
    database.note_other_tables(system.LOSSES)
    for part in parts:
        part.format = part.format if len(parts) == 1 and part.format == "koha" else system.FORMAT
        part.encoding = database.encoding
        if part not in wanted:
            database.unread.note(part.kind, "", part.total or 0, loses=_LOSSES.get(part.kind, ""))
    first, *first.parts = wanted
    first.unread = database.unread
    first.notes = [*first.notes, *(note for note in database.notes if note not in first.notes)]
    if wanted == parts and first.format != "koha":
        first.in_file = database.counts
    return first

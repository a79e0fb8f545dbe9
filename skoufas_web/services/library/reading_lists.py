"""Reading lists. The public sees one that is not hidden, as soon as it has a book that the catalog shows."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sqlalchemy import bindparam, delete, exists, func, select

from skoufas_web.formats.values.identifiers import isbn13
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.reading_lists import ListedRecord, ReadingList
from skoufas_web.search.holdings import WITHDRAWN
from skoufas_web.services.common import audit, codes

_SHOWN = ~WITHDRAWN.where(Copy.record_id == ListedRecord.record_id).correlate(ListedRecord).exists()
_ON_IT = ListedRecord.list_id == ReadingList.id
_ALL = select(
    ReadingList.id,
    ReadingList.title,
    ReadingList.description,
    ReadingList.hidden,
    select(func.count()).where(_ON_IT, _SHOWN).scalar_subquery(),
    exists().where(_ON_IT, ListedRecord.record_id == bindparam("record")),
).order_by(ReadingList.id.desc())


class Summary(NamedTuple):
    id: int
    title: str
    description: str
    hidden: bool
    books: int  # of those that the public is shown
    has_record: bool


class Scanned(NamedTuple):
    added: int
    left: dict[str, Message]  # the codes that name no one book, and why


def summaries(for_staff: bool, record_id: int = 0) -> list[Summary]:
    """The newest first. Each says whether that record is on it."""
    found = map(Summary._make, db.session.connection().execute(_ALL, {"record": record_id}))
    return [one for one in found if for_staff or (one.books and not one.hidden)]


def record_ids(list_id: int, for_staff: bool) -> Sequence[int]:
    query = select(ListedRecord.record_id).filter_by(list_id=list_id).order_by(ListedRecord.id)
    return db.session.scalars(query if for_staff else query.where(_SHOWN)).all()


def _get(list_id: int) -> ReadingList:
    if found := db.session.scalar(select(ReadingList).filter_by(id=list_id)):
        return found
    raise Refusal("This reading list has been deleted.", code="stale")


@transaction()
def save(list_id: int | None, title: str, description: str = "", hidden: bool = False) -> ReadingList:
    saved = _get(list_id) if list_id else ReadingList()
    saved.title, saved.description, saved.hidden = title, description, hidden
    db.session.add(saved)
    audit.log(N_("Saved a reading list"), saved, title=title)
    return saved


@transaction()
def discard(list_id: int) -> None:
    gone = _get(list_id)
    audit.log(N_("Deleted a reading list"), title=gone.title)
    db.session.delete(gone)


@transaction()
def add(list_id: int, ids: Iterable[int]) -> int:
    """Returns how many were not on the list yet."""
    there = set(record_ids(_get(list_id).id, for_staff=True))
    new = [one for one in dict.fromkeys(ids) if one not in there]
    if len(db.session.scalars(select(Record.id).where(Record.id.in_(new))).all()) < len(new):
        raise Refusal("There is no such page. It may have been deleted.", code="stale")
    db.session.add_all(ListedRecord(list_id=list_id, record_id=one) for one in new)
    return len(new)


@transaction()
def add_scanned(list_id: int, lines: Iterable[str]) -> Scanned:
    """A line has a copy's barcode, old barcode or entry number, or an ISBN."""
    ids, left = [], {}
    for code in filter(None, map(str.strip, lines)):
        found = _records_with(code)
        if len(found) == 1:
            ids.append(found.pop())
        elif found:
            left[code] = Message("“%(code)s” fits several books. Add the right one from its own page.", code=code)
        else:
            left[code] = Message("No book has the code “%(code)s”.", code=code)
    return Scanned(add(list_id, ids), left)


def _records_with(code: str) -> set[int]:
    found = {copy.record_id for copy in codes.resolve(code)[1]}
    if not found and (isbn := isbn13(code)):
        return set(db.session.scalars(select(Record.id).filter_by(isbn13=isbn)))
    return found


@transaction()
def remove(list_id: int, record_id: int) -> None:
    db.session.execute(delete(ListedRecord).filter_by(list_id=list_id, record_id=record_id))

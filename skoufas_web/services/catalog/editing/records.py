"""Adding, editing and deleting one record."""

from collections.abc import Collection

from sqlalchemy import select

from skoufas_web.formats.records import BookData
from skoufas_web.messages import N_, Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Hold
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.works import Work
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing import checks, fixes, form_values, spellings
from skoufas_web.services.common import audit, edits
from skoufas_web.services.common.edits import Marks, Values


class Duplicate(Refusal):
    def __init__(self, records: list[Record]) -> None:
        super().__init__(N_("Nothing is saved yet: the catalog may have this book already."), code="duplicate")
        self.records = records


def load(record_id: int) -> BookData:
    if book := catalog.load([record_id]).get(record_id):
        return book
    raise Refusal("This record has been deleted.", code="gone")


@transaction()
def add(
    typed: Values,
    *,
    as_printed: bool = False,
    different: bool = False,
    unusual: bool = False,
    spelling: Collection[str] = (),
) -> Record:
    """`as_printed` insists on a number that fails its check, `different` on a book that looks like another, and
    `unusual` on its year and pages. `spelling` has the answers about names that the catalog spells another way."""
    if not typed.get("title"):
        raise Refusal("A record needs a title.", field="title")
    return add_book(_changed(BookData(), typed, as_printed, unusual), different=different, spelling=spelling)


@transaction()
def add_book(book: BookData, *, different: bool = False, spelling: Collection[str] = ()) -> Record:
    variants = spellings.variants(book)
    book = spellings.as_known(book, variants, spelling)
    if not different and (alike := checks.likely_duplicates(book)):
        raise Duplicate(alike)
    record = db.session.get_one(Record, catalog.create([book])[0])
    _refresh_other_editions(record)
    spellings.better(variants, spelling)
    audit.log(N_("Added a record"), record, title=record.title[:200])
    return record


@transaction()
def edit(
    record_id: int,
    typed: Values,
    seen: Marks,
    *,
    as_printed: bool = False,
    different: bool = False,
    unusual: bool = False,
    spelling: Collection[str] = (),
) -> bool:
    """Save what was changed since the form was opened, and say whether anything was."""
    before = load(record_id)
    changes = edits.changes(form_values.values(before), typed, seen)
    if changes.get("title") == "":
        raise Refusal("A record needs a title.", field="title")
    book = _changed(before, changes, as_printed, unusual)
    variants = spellings.variants(book, before)
    book = spellings.as_known(book, variants, spelling, before)
    if form_values.values(book) == form_values.values(before):
        return spellings.better(variants, spelling)
    if not different and (book.isbn, book.title) != (before.isbn, before.title):
        known = checks.likely_duplicates(before, but=record_id)
        if alike := [one for one in checks.likely_duplicates(book, but=record_id) if one not in known]:
            raise Duplicate(alike)
    catalog.update({record_id: book})
    fixes.close_for_edit(record_id, before, book)
    record = db.session.get_one(Record, record_id)
    if book.work != before.work:
        _refresh_other_editions(record)
    spellings.better(variants, spelling)
    audit.log(N_("Edited a record"), record, fields=sorted(changes))
    return True


@transaction()
def delete(record_id: int) -> None:
    book = load(record_id)
    if db.session.scalar(select(Copy.id).filter_by(record_id=record_id).limit(1)):
        raise Refusal("A record with copies cannot be deleted. Delete its copies first.", code="has_copies")
    if db.session.scalar(select(Hold.id).filter_by(record_id=record_id, state="waiting").limit(1)):
        raise Refusal("A patron is waiting for this book. Cancel the hold first.", code="has_holds")
    audit.log(N_("Deleted a record"), db.session.get_one(Record, record_id), title=book.title[:200])
    catalog.delete([record_id])


def _changed(before: BookData, changes: Values, as_printed: bool, unusual: bool) -> BookData:
    if not unusual and (doubts := checks.unusual(changes.get("year"), changes.get("pages"))):
        raise doubts[0]
    numbers = {
        field: checks.checked_number(field, changes[field], as_printed=as_printed)
        for field in checks.NUMBERS
        if field in changes
    }
    book = form_values.apply(before, changes | numbers)
    is_namesake = (
        book.work and not before.work and catalog.heading_key(book.work.title) == catalog.heading_key(book.title)
    )
    if book.work and (is_namesake or not book.work.title):
        book.work = book.work._replace(title=_work_title(book))
    return book


def _work_title(book: BookData) -> str:
    """The book's title, with the author's name if another's work has that title."""
    bylines = db.session.scalars(select(Record.byline).join(Work).where(Work.key == catalog.heading_key(book.title)))
    author = next(map(str, book.names("author")), "")
    taken = [author not in byline for byline in bylines]
    return f"{book.title} ({author})" if taken and all(taken) else book.title


def _refresh_other_editions(record: Record) -> None:
    if record.work_id:
        catalog.refresh(db.session.scalars(select(Record.id).filter_by(work_id=record.work_id)).all())

"""Lists for readers: of records, of people and headings, and of Dewey classes."""

import re
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import CompoundSelect, Exists, Select, bindparam, exists, func, literal, select, union

from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.files import RecordFile
from skoufas_web.models.works import RecordWriting, WritingAuthor
from skoufas_web.search import facets, live
from skoufas_web.search.documents import language_label
from skoufas_web.search.folding import alphabetical, sort_key
from skoufas_web.search.holdings import IS_AVAILABLE, IS_HELD, WITHDRAWN
from skoufas_web.search.query import PER_PAGE
from skoufas_web.services.catalog import files
from skoufas_web.services.circulation.availability import IN_LIBRARY_ONLY
from skoufas_web.services.common import paging
from skoufas_web.services.common.paging import Page

NAMES_PER_PAGE = 120
_BEFORE_NUMBER = re.compile(r"^\D+(?=\d)")  # "no. 7" stands between 6 and 8


class Entry(NamedTuple):
    """A record as a list shows it."""

    id: int
    title: str
    subtitle: str
    byline: str
    year: int | None
    call_number: str
    dewey: str
    publisher: str | None
    copies: int
    available: int
    in_library: int
    has_files: bool
    cover_id: int | None = None


class Subclass(NamedTuple):
    digits: str
    records: int
    topics: list[str]  # the commonest, which describe a class that has no name


_SHOWN = Record.id.not_in(WITHDRAWN)
_COPIES = select(func.count()).where(Copy.record_id == Record.id)
_ENTRIES = select(
    *(getattr(Record, name) for name in Entry._fields[:7]),
    select(Heading.name)
    .join(RecordHeading)
    .where(RecordHeading.record_id == Record.id, Heading.kind.concat("") == "publisher")  # start from the record
    .order_by(RecordHeading.position)
    .limit(1)
    .scalar_subquery(),
    _COPIES.where(IS_HELD).scalar_subquery(),
    _COPIES.where(IS_AVAILABLE, ~IN_LIBRARY_ONLY).scalar_subquery(),
    _COPIES.where(IN_LIBRARY_ONLY).scalar_subquery(),
    exists().where(RecordFile.record_id == Record.id),
).where(Record.id.in_(bindparam("ids", expanding=True)))


def entries(ids: Sequence[int], signed_in: bool = False) -> list[Entry]:
    """These records, in this order."""
    if not ids:
        return []
    found = {row[0]: Entry(*row) for row in db.session.connection().execute(_ENTRIES, {"ids": list(ids)}).all()}
    if with_files := [entry.id for entry in found.values() if entry.has_files]:
        for record_id, cover_id in files.thumbnails(with_files, signed_in).items():
            found[record_id] = found[record_id]._replace(cover_id=cover_id)
    return [found[record_id] for record_id in ids if record_id in found]


def newest(count: int) -> Sequence[int]:
    return db.session.scalars(select(Record.id).where(_SHOWN).order_by(Record.id.desc()).limit(count)).all()


def name_counts() -> tuple[dict[str, int], dict[str, int]]:
    """How many people there are in each role, and how many headings of each kind."""
    roles = select(Credit.role, func.count(Credit.person_id.distinct())).group_by(Credit.role)
    kinds = select(Heading.kind, func.count()).where(_in_use()).group_by(Heading.kind)
    return dict(db.session.execute(roles).tuples().all()), dict(db.session.execute(kinds).tuples().all())


def people(role: str, start: str, page: int, language: str) -> tuple[Page, list[str]]:
    """A page of (person, number of records) in that role, and the letters that such names start with."""
    credited = (Credit.person_id == Person.id) & (Credit.role == role)
    shown = Credit.record_id.not_in(WITHDRAWN)
    records = select(func.count(Credit.record_id.distinct())).where(credited, shown).scalar_subquery()
    return _names(Person, exists().where(credited), records, start, page, language)


def headings(kind: str, start: str, page: int, language: str) -> tuple[Page, list[str]]:
    """Like `people`, for the headings of one kind."""
    shown = RecordHeading.record_id.not_in(WITHDRAWN)
    records = select(func.count()).where(RecordHeading.heading_id == Heading.id, shown).scalar_subquery()
    if kind == "language":
        return _languages(records, start, page, language)
    return _names(Heading, (Heading.kind == kind) & _in_use(), records, start, page, language)


def _languages(records: Any, start: str, page: int, language: str) -> tuple[Page, list[str]]:
    """They are stored as codes, and listed under their names in the reader's language."""
    rows = db.session.execute(select(Heading, records).where(Heading.kind == "language", _in_use()))
    keyed = sorted(((sort_key(language_label(row[0].name, language)), row) for row in rows), key=itemgetter(0))
    listed = [row for key, row in keyed if key.startswith(sort_key(start))]
    return _slice(listed, page, NAMES_PER_PAGE), _letters({key[:1] for key, _ in keyed}, language)


def _letters(initials: Iterable[str], language: str) -> list[str]:
    return sorted(filter(str.isalpha, initials), key=lambda letter: (language == "el" and letter.isascii(), letter))


def _slice(items: list[Any], page: int, size: int) -> Page:
    return paging.fetched(lambda start, stop: items[start:stop], len(items), page, size)


def _in_use() -> Exists:
    return exists().where(RecordHeading.heading_id == Heading.id)


def _names(model: Any, listed: Any, records: Any, start: str, page: int, language: str) -> tuple[Page, list[str]]:
    query = select(model.id).where(listed).order_by(*alphabetical(model.sort_name, language), model.id)
    if key := sort_key(start):
        query = query.where(model.sort_name >= key, model.sort_name < key + "\U0010ffff")
    found = _page(query, page, NAMES_PER_PAGE)
    rows = {row[0].id: row for row in db.session.execute(select(model, records).where(model.id.in_(found.items)))}
    initials = db.session.scalars(select(func.substr(model.sort_name, 1, 1)).where(listed).distinct())
    return found._replace(items=[rows[one] for one in found.items if one in rows]), _letters(initials, language)


def roles_of(person_id: int) -> dict[str, int]:
    """The number of records for each role that the person has. Writing in an anthology counts as being an author."""
    credits = _credits(person_id).subquery()
    return dict(db.session.execute(select(credits.c.role, func.count()).group_by(credits.c.role)).tuples().all())


def records_of_person(person_id: int, role: str, sort: str, page: int, language: str) -> Page:
    credits = _credits(person_id).subquery()
    return _records(select(credits.c.record_id).where(credits.c.role == role), sort, page, language)


def records_of_heading(heading_id: int, sort: str, page: int, language: str) -> Page:
    return _records(select(RecordHeading.record_id).filter_by(heading_id=heading_id), sort, page, language)


def _credits(person_id: int) -> CompoundSelect[Any]:
    written = select(RecordWriting.record_id, literal("author")).where(
        RecordWriting.writing_id == WritingAuthor.writing_id, WritingAuthor.person_id == person_id
    )
    return union(select(Credit.record_id, Credit.role).filter_by(person_id=person_id), written)


def _records(ids: Select[Any], sort: str, page: int, language: str) -> Page:
    by_title = alphabetical(Record.sort_title, language)
    orders: dict[str, Iterable[Any]] = {
        "author": (Record.sort_author == "", *alphabetical(Record.sort_author, language)),
        "year": (Record.year.desc().nulls_last(),),
        "call_number": (Record.shelf_key == "", Record.shelf_key),
    }
    order = *orders.get(sort, ()), Record.sort_title == "", *by_title, Record.id
    query = select(Record.id).where(Record.id.in_(ids), _SHOWN).order_by(*order)
    if sort == "series":
        numbered = db.session.execute(query.add_columns(Record.series_number)).all()
        numbered = sorted(numbered, key=lambda row: (not row[1], sort_key(_BEFORE_NUMBER.sub("", row[1]))))
        return _slice([row[0] for row in numbered], page, PER_PAGE)
    return _page(query, page, PER_PAGE)


def _page(ids: Select[Any], page: int, size: int) -> Page:
    total = db.session.scalar(select(func.count()).select_from(ids.order_by(None).subquery())) or 0
    return paging.fetched(lambda start, stop: db.session.scalars(ids.slice(start, stop)).all(), total, page, size)


def subclasses(digits: str) -> list[Subclass]:
    """The Dewey classes one step under `digits` that have records."""
    with live.catalog() as catalog:
        memory, found = catalog.memory, []
        for below in (f"{digits}{digit}" for digit in range(10)):
            if records := memory.alive & ~catalog.withdrawn & memory.in_class(below):
                topics = facets.count(memory, records, ["topic"])["topic"][:2]
                found.append(Subclass(below, records.bit_count(), [topic.label for topic in topics]))
        return found

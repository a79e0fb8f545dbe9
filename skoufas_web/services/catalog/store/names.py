"""What records share: people, headings, works and writings. Each is found by its key, or made."""

import hashlib
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from sqlalchemy import exists, select, update
from sqlalchemy.orm import aliased

from skoufas_web.formats.records import HeadingData, Name, WorkData, WritingData
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading
from skoufas_web.models.database import db
from skoufas_web.models.works import RecordWriting, Work, Writing, WritingAuthor
from skoufas_web.search.folding import sort_key

_LONGEST_KEY = 300


@lru_cache(maxsize=50_000)
def heading_key(text: str) -> str:
    """The text without case or spacing. A long one ends in a digest, so that it fits an index."""
    key = "".join(unicodedata.normalize("NFC", text).casefold().split())
    return key if len(key) <= _LONGEST_KEY else key[:_LONGEST_KEY] + hashlib.sha256(key.encode()).hexdigest()


def person_key(name: Name) -> str:
    return heading_key(str(name))


def writing_key(writing: WritingData) -> str:
    return heading_key("|".join([writing.title, str(writing.year or ""), *map(str, writing.authors)]))


def _find_or_make(
    model: Any, keys: dict[Any, str], columns: list[str], values_of: Any, *conditions: Any
) -> dict[Any, int]:
    """The id for each item of `keys`. Where several items have one key, the first gives the new row its values."""
    query = select(model.key, model.id).where(*conditions)
    ids = dict(bulk.among(query, model.key, set(keys.values())))
    missing: dict[str, Any] = {}
    for item, key in keys.items():
        if key not in ids:
            missing.setdefault(key, item)
    ids.update(zip(missing, bulk.new_ids(model, len(missing)), strict=True))
    bulk.insert(model, ["id", "key", *columns], ((ids[key], key, *values_of(item)) for key, item in missing.items()))
    return {item: ids[key] for item, key in keys.items()}


def person_ids(names: Iterable[Name]) -> dict[Name, int]:
    keys = {name: person_key(name) for name in dict.fromkeys(names)}
    return _find_or_make(Person, keys, ["sort_name", *Name._fields], lambda name: (sort_key(str(name)), *name))


def _ids_of_kind(kind: str, names: Iterable[str]) -> dict[str, int]:
    keys = {name: heading_key(name) for name in dict.fromkeys(names)}
    columns = ["kind", "sort_name", "name"]
    return _find_or_make(Heading, keys, columns, lambda name: (kind, sort_key(name), name), Heading.kind == kind)


def heading_ids(headings: Iterable[HeadingData]) -> dict[HeadingData, int]:
    by_kind: dict[str, list[HeadingData]] = {}
    for heading in dict.fromkeys(headings):
        by_kind.setdefault(heading.kind, []).append(heading)
    ids: dict[HeadingData, int] = {}
    for kind, listed in by_kind.items():
        by_name = _ids_of_kind(kind, (heading.name for heading in listed))
        ids |= {heading: by_name[heading.name] for heading in listed}
    for island in by_kind.get("island", []):
        without_state = select(Heading.id).filter_by(id=ids[island], parent_id=None)
        if island.parent and db.session.scalar(without_state):
            state_id = _ids_of_kind("state", [island.parent])[island.parent]
            db.session.execute(update(Heading).filter_by(id=ids[island]).values(parent_id=state_id))
    return ids


def work_ids(works: Iterable[WorkData]) -> dict[WorkData, int]:
    """A work is known by its title. What is said of it here replaces what was known; what is left blank does not."""
    keys = {work: heading_key(work.title) for work in works}
    ids = _find_or_make(Work, keys, list(WorkData._fields), tuple)
    for work, id_ in ids.items():
        if said := {name: getattr(work, name) for name in ("genre", "original_language") if getattr(work, name)}:
            db.session.execute(update(Work).filter_by(id=id_).values(said))
    return ids


def writing_ids(writings: Iterable[WritingData]) -> dict[WritingData, int]:
    keys = {writing: writing_key(writing) for writing in writings}
    known = bulk.present(Writing.key, set(keys.values()))
    ids = _find_or_make(Writing, keys, ["title", "year"], lambda writing: (writing.title, writing.year))
    made = {ids[writing]: writing for writing, key in keys.items() if key not in known}
    people = person_ids(name for writing in made.values() for name in writing.authors)
    rows = ((id_, people[name], at) for id_, writing in made.items() for at, name in enumerate(writing.authors))
    bulk.insert(WritingAuthor, ["writing_id", "person_id", "position"], rows)
    return ids


class Linked:
    """What some records link to now. After they change, `drop_orphans` deletes what no record names any longer.

    A person with a nationality and a publisher with a country stay, since someone took the trouble to add those.
    """

    def __init__(self, record_ids: list[int]) -> None:
        def linked(column: Any, owner: Any, ids: Iterable[int]) -> set[int]:
            return {id_ for (id_,) in bulk.among(select(column).where(column.is_not(None)), owner, ids)}

        self.works = linked(Record.work_id, Record.id, record_ids)
        self.writings = linked(RecordWriting.writing_id, RecordWriting.record_id, record_ids)
        self.people = linked(Credit.person_id, Credit.record_id, record_ids)
        self.people |= linked(WritingAuthor.person_id, WritingAuthor.writing_id, self.writings)
        self.headings = linked(RecordHeading.heading_id, RecordHeading.record_id, record_ids)
        self.parents = linked(Heading.parent_id, Heading.id, self.headings)

    def drop_orphans(self) -> None:
        bulk.remove(Work.id, self.works, ~exists().where(Record.work_id == Work.id))
        bulk.remove(Writing.id, self.writings, ~exists().where(RecordWriting.writing_id == Writing.id))
        bulk.remove(
            Person.id,
            self.people,
            Person.nationality == "",
            ~exists().where(Credit.person_id == Person.id),
            ~exists().where(WritingAuthor.person_id == Person.id),
        )
        child = aliased(Heading)
        for ids in (self.headings, self.parents):
            bulk.remove(
                Heading.id,
                ids,
                Heading.country == "",
                ~exists().where(RecordHeading.heading_id == Heading.id),
                ~exists().where(child.parent_id == Heading.id),
            )

"""Writes the lists of a record: its people, headings, relations, files, references and writings."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from skoufas_web.formats.media import file_names
from skoufas_web.formats.records import BookData, FileData, ReferenceData, RelationData
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Credit, RecordHeading, Reference, Relation
from skoufas_web.models.files import RecordFile
from skoufas_web.models.works import RecordWriting
from skoufas_web.services.catalog.store import names

# The lists whose items are stored just as they are.
PLAIN: dict[str, tuple[Any, Any]] = {
    "relations": (Relation, RelationData),
    "files": (RecordFile, FileData),
    "references": (Reference, ReferenceData),
}
_TABLES: dict[str, Any] = {"credits": Credit, "headings": RecordHeading, "writings": RecordWriting}
_TABLES |= {attribute: model for attribute, (model, _) in PLAIN.items()}


def add(books: Mapping[int, BookData]) -> None:
    for attribute in _TABLES:
        _add(attribute, books)


def replace(books: Mapping[int, BookData], before: Mapping[int, BookData]) -> None:
    """A list that has not changed keeps its rows, and so the addresses of its files."""
    for attribute, model in _TABLES.items():
        changed = {
            id_: book for id_, book in books.items() if getattr(book, attribute) != getattr(before[id_], attribute)
        }
        bulk.remove(model.record_id, changed)
        _add(attribute, changed)


def _add(attribute: str, books: Mapping[int, BookData]) -> None:
    lists = {id_: listed for id_, book in books.items() if (listed := getattr(book, attribute))}
    if not lists:
        return
    named = chain.from_iterable(lists.values())
    items = ((id_, at, item) for id_, listed in lists.items() for at, item in enumerate(listed))
    rows: dict[Any, tuple[Any, ...]] = {}  # by what makes a link the same link, so that none is stored twice
    if attribute == "credits":
        columns = ["position", "person_id", "role", "as_typed", "role_text"]
        people = names.person_ids(credit.name for credit in named)
        for id_, at, (role, name, as_typed, role_text) in items:
            person_id = people[name]
            rows.setdefault((id_, person_id, role, role_text), (id_, at, person_id, role, as_typed, role_text))
    elif attribute == "headings":
        columns = ["position", "heading_id", "as_typed"]
        headings = names.heading_ids(named)
        for id_, at, heading in items:
            heading_id = headings[heading]
            rows.setdefault((id_, heading_id), (id_, at, heading_id, heading.as_typed))
    elif attribute == "writings":
        columns = ["position", "writing_id"]
        writings = names.writing_ids(named)
        for id_, at, writing in items:
            rows.setdefault((id_, writings[writing]), (id_, at, writings[writing]))
    elif attribute == "files":
        columns = ["key", *FileData._fields]
        rows = {(id_, file): (id_, file_names.key(file.name), *file) for id_, _, file in items}
    else:
        columns = PLAIN[attribute][1]._fields
        rows = {(id_, item): (id_, *item) for id_, _, item in items}
    bulk.insert(_TABLES[attribute], ["record_id", *columns], rows.values())

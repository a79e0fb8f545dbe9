"""How two people, two headings or two records become one. Every change goes through the journal."""

from typing import Any

from sqlalchemy import exists
from sqlalchemy.orm import aliased

from skoufas_web.formats.own.corrections import match_key
from skoufas_web.formats.records import Name
from skoufas_web.formats.values.names import parse_inverted
from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading, Reference, Relation
from skoufas_web.models.circulation import Hold
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.files import RecordFile
from skoufas_web.models.imports import Finding, ImportRow
from skoufas_web.models.reading_lists import ListedRecord
from skoufas_web.models.review import Correction
from skoufas_web.models.works import RecordWriting, Writing, WritingAuthor
from skoufas_web.search.folding import sort_key, words
from skoufas_web.services.catalog.editing.authorities import writing_data
from skoufas_web.services.catalog.store.loading import COLUMNS
from skoufas_web.services.catalog.store.names import heading_key, writing_key
from skoufas_web.services.common import clock
from skoufas_web.services.review import corrections
from skoufas_web.services.review.journal import Journal, Values, rows

_RECORD_LINKS = (Credit, RecordHeading, RecordWriting, Relation, RecordFile, Reference, ListedRecord)
_NOTES = ("notes", "notes_issue", "notes_content", "description", "toc")
_NOT_OF_THE_LINK = ("id", "created_at", "position", "as_typed")


def people(journal: Journal, kept_id: int, gone_id: int) -> None:
    (kept,), (gone,) = rows(Person, id=kept_id), rows(Person, id=gone_id)
    old, new = (str(Name(one["surname"], one["given"], one["middle"])) for one in (gone, kept))
    roles = _roles(gone_id)
    written = {author["writing_id"] for author in rows(WritingAuthor, person_id=gone_id)}
    _move_links(journal, Credit, "person_id", kept_id, gone_id, old)
    _move_links(journal, WritingAuthor, "person_id", kept_id, gone_id)
    for writing_id in sorted(written):
        _follow_writing(journal, writing_id)
    _fill_blanks(journal, Person, kept, gone, ["nationality"])
    journal.delete(Person, gone)
    _remember(journal, roles, old, new)


def headings(journal: Journal, kept_id: int, gone_id: int) -> None:
    (kept,), (gone,) = rows(Heading, id=kept_id), rows(Heading, id=gone_id)
    _move_links(journal, RecordHeading, "heading_id", kept_id, gone_id, gone["name"])
    for child in rows(Heading, parent_id=gone_id):
        journal.update(Heading, child, loose=True, parent_id=kept_id)
    _fill_blanks(journal, Heading, kept, gone, ["country", "parent_id"])
    journal.delete(Heading, gone)
    _remember(journal, [kept["kind"]], gone["name"], kept["name"])


def respell(journal: Journal, one: Person | Heading, spelling: str) -> None:
    """No other may have that name. The old spelling still finds the books, and later imports follow."""
    old = one.name
    if isinstance(one, Person):
        name = (
            Name(spelling, organisation=True) if one.organisation and "," not in spelling else parse_inverted(spelling)
        )
        values: Values = name._asdict()
        spelling, fields = str(name), _roles(one.id)
        links: tuple[Any, list[Values]] = Credit, rows(Credit, person_id=one.id, as_typed="")
    else:
        values, fields = {"name": spelling}, [one.kind]
        links = RecordHeading, rows(RecordHeading, heading_id=one.id, as_typed="")
    for link in links[1]:
        journal.update(links[0], link, loose=True, as_typed=old)
    (row,) = rows(type(one), id=one.id)
    journal.update(type(one), row, **values, key=heading_key(spelling), sort_name=sort_key(spelling))
    db.session.expire(one)
    if isinstance(one, Person):
        for author in rows(WritingAuthor, person_id=one.id):
            _follow_writing(journal, author["writing_id"])
    _remember(journal, fields, old, spelling)


def records(journal: Journal, kept_id: int, gone_id: int) -> None:
    """The kept record's own values stand. It gains those that it lacked, and the other's notes."""
    (kept,), (gone,) = rows(Record, id=kept_id), rows(Record, id=gone_id)
    for model in _RECORD_LINKS:
        _move_links(journal, model, "record_id", kept_id, gone_id)
    for copy in rows(Copy, record_id=gone_id):
        journal.update(Copy, copy, loose=True, record_id=kept_id)
        if not copy["call_number"] and kept["call_number"] not in (
            "",
            gone["call_number"],
        ):  # it has not left its shelf
            journal.update(Copy, copy, loose=True, call_number=gone["call_number"])
    for owned in (Hold, Finding, ImportRow):
        for row in rows(owned, record_id=gone_id):
            journal.update(owned, row, loose=True, record_id=kept_id)
    _end_repeated_holds(journal, kept_id)
    notes: Values = {
        name: f"{kept[name]}\n{gone[name]}" for name in _NOTES if kept[name] and gone[name] not in kept[name]
    }
    if gone["extras"].keys() - kept["extras"].keys():
        notes["extras"] = kept["extras"] | gone["extras"] | kept["extras"]
    if notes:
        journal.update(Record, kept, **notes)
    _fill_blanks(journal, Record, kept, gone, [*COLUMNS, "work_id"])
    journal.delete(Record, gone)
    other = aliased(Record)
    is_shared = exists().where(Record.id == kept_id, other.id != kept_id, other.isbn13 == Record.isbn13)
    for finding in rows(Finding, ~is_shared, record_id=kept_id, kind="duplicate_isbn", state="open"):
        journal.update(Finding, finding, loose=True, state="fixed")


def _roles(person_id: int) -> list[str]:
    """The fields in which a correction of this person's name belongs."""
    return sorted({credit["role"] for credit in rows(Credit, person_id=person_id)} & set(corrections.ROLES)) or [
        "author"
    ]


def _move_links(journal: Journal, model: Any, column: str, kept_id: int, gone_id: int, old_name: str = "") -> None:
    """A link that the kept one has already is dropped. Either way the text that was typed stays searchable."""

    def identity(link: Values) -> tuple[Any, ...]:
        return tuple(value for name, value in link.items() if name not in (*_NOT_OF_THE_LINK, column))

    own = rows(model, **{column: kept_id})
    twins = {identity(link): link for link in own}
    last = max((link.get("position", 0) for link in own), default=-1)
    for link in rows(model, **{column: gone_id}):
        values: Values = {column: kept_id}
        twin = twins.get(identity(link))
        if "as_typed" in link:
            values["as_typed"] = _with_words_of(link["as_typed"] or old_name, twin["as_typed"] if twin else "")
        if twin:
            journal.update(model, twin, **values)  # even if nothing changes: an undo must see if it was edited since
            journal.delete(model, link)
            continue
        if column == "record_id" and "position" in link:
            values["position"] = last + 1 + link["position"]
        journal.update(model, link, **values)


def _with_words_of(text: str, own: str) -> str:
    if not own:
        return text
    return own if set(words(text)) <= set(words(own)) else f"{own}; {text}"


def _fill_blanks(journal: Journal, model: Any, kept: Values, gone: Values, names: list[str]) -> None:
    if values := {name: gone[name] for name in names if gone[name] and not kept[name]}:
        journal.update(model, kept, **values)


def _follow_writing(journal: Journal, writing_id: int) -> None:
    """A writing is known by its title and authors, so it may now be the same as another."""
    (writing,) = rows(Writing, id=writing_id)
    key = writing_key(writing_data(db.session.get_one(Writing, writing_id)))
    if same := rows(Writing, Writing.id != writing_id, key=key):
        _move_links(journal, RecordWriting, "writing_id", same[0]["id"], writing_id)
        for author in rows(WritingAuthor, writing_id=writing_id):
            journal.delete(WritingAuthor, author)
        journal.delete(Writing, writing)
    else:
        journal.update(Writing, writing, key=key)


def _end_repeated_holds(journal: Journal, record_id: int) -> None:
    """A patron who waited for one volume of both records keeps the better place."""
    served = set()
    holds = rows(Hold, record_id=record_id, ended_at=None)
    for hold in sorted(holds, key=lambda hold: (hold["state"] != "ready", hold["placed_at"])):
        wanted = hold["patron_id"], hold["volume"]
        if wanted in served and hold["state"] == "waiting" and not hold["copy_id"]:
            journal.update(Hold, hold, loose=True, state="cancelled", ended_at=clock.now())
        elif not hold["copy_id"]:
            served.add(wanted)


def _remember(journal: Journal, fields: list[str], old: str, new: str) -> None:
    """Keep the decision for later imports. An earlier one that led away from the kept name is overruled."""
    if len(old) > corrections.LONGEST or "|" in new:
        return
    known = corrections.ids_by_key(fields)
    for field in fields:
        old_key, new_key = (field, match_key(field, old)), (field, match_key(field, new))
        if new_key in known and new_key != old_key:
            journal.update(Correction, rows(Correction, id=known[new_key])[0], loose=True, corrected=new)
        if old_key in known:
            journal.update(Correction, rows(Correction, id=known[old_key])[0], loose=True, corrected=new)
        else:
            journal.insert(Correction, field=field, as_typed=old, corrected=new)

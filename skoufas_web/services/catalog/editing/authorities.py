"""Editing authorities: the people, headings, works and writings that records share. All of those records follow."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import select, union, update

from skoufas_web.formats.records import HeadingData, Name, WorkData, WritingData
from skoufas_web.messages import N_, Refusal
from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading
from skoufas_web.models.database import db, transaction
from skoufas_web.models.works import RecordWriting, Work, Writing, WritingAuthor
from skoufas_web.search.folding import sort_key
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing import form_values, known
from skoufas_web.services.catalog.store import names
from skoufas_web.services.common import audit, edits
from skoufas_web.services.common.edits import Marks, Values

PARENT_KINDS: dict[str, Any] = {"publisher": "place", "island": "state"}


class NameTaken(Refusal):
    """`other` has the name or, if `nearly`, one that differs from it as little as by an accent."""

    def __init__(self, other: Person | Heading, field: str, nearly: bool) -> None:
        text = N_("The catalog already has this name. If the two are the same, merge them in the review queue.")
        super().__init__(text, code="name_taken", field=field)
        self.other, self.nearly = other, nearly


def person_values(person: Person) -> Values:
    return {name: getattr(person, name) for name in (*Name._fields, "nationality")}


def heading_values(heading: Heading) -> Values:
    return {"name": heading.name, "country": heading.country, "parent": heading.parent.name if heading.parent else ""}


def work_values(work: Work) -> Values:
    return {name: getattr(work, name) for name in WorkData._fields}


def writing_data(writing: Writing) -> WritingData:
    people = select(Person).join(WritingAuthor).filter_by(writing_id=writing.id).order_by(WritingAuthor.position)
    authors = [one.whole_name for one in db.session.scalars(people)]
    return WritingData(writing.title, writing.year, tuple(authors))


def writing_values(writing: Writing) -> Values:
    authors = [(str(name),) for name in writing_data(writing).authors]
    return {"title": writing.title, "year": writing.year, "authors": authors}


def record_ids(authority: Person | Heading | Work | Writing) -> Sequence[int]:
    """The records that show it."""
    query: Any
    if isinstance(authority, Person):
        query = union(
            select(Credit.record_id).filter_by(person_id=authority.id),
            select(RecordWriting.record_id).where(RecordWriting.writing_id.in_(_written_by(authority))),
        )
    elif isinstance(authority, Heading):
        itself_or_within = (Heading.id == authority.id) | (
            (Heading.parent_id == authority.id) & (Heading.kind == "island")
        )
        query = select(RecordHeading.record_id).join(Heading).where(itself_or_within).distinct()
    elif isinstance(authority, Work):
        query = select(Record.id).filter_by(work_id=authority.id)
    else:
        query = select(RecordWriting.record_id).filter_by(writing_id=authority.id)
    return db.session.scalars(query).all()


@transaction()
def edit_person(person: Person, typed: Values, seen: Marks, *, apart: bool = False) -> None:
    """`apart` insists on a name that is nearly another's."""
    if not (changes := edits.changes(person_values(person), typed, seen)):
        return
    name = Name(*[(person_values(person) | changes)[part] for part in Name._fields])
    if name.organisation and (name.given or name.middle):
        raise Refusal("An organisation has one name. Put all of it in the first field.", field="given")
    key = catalog.person_key(name)
    if key != person.key:
        _refuse_taken(person, "person", str(name), "surname", apart)
        _keep_as_typed(Credit, Credit.person_id == person.id, person.name)
    _store(person, changes | {"key": key, "sort_name": sort_key(str(name))})
    for writing in db.session.scalars(select(Writing).where(Writing.id.in_(_written_by(person)))).all():
        writing.key = names.writing_key(writing_data(writing))
    _follow(person, N_("Edited a person"), changes)


@transaction()
def edit_heading(heading: Heading, typed: Values, seen: Marks, *, apart: bool = False) -> None:
    if not (changes := edits.changes(heading_values(heading), typed, seen)):
        return
    stored = {name: value for name, value in changes.items() if name != "parent"}
    if name := changes.get("name"):
        stored |= {"key": catalog.heading_key(name), "sort_name": sort_key(name)}
        if stored["key"] != heading.key:
            _refuse_taken(heading, heading.kind, name, "name", apart)
            _keep_as_typed(RecordHeading, RecordHeading.heading_id == heading.id, heading.name)
    if "parent" in changes and heading.kind in PARENT_KINDS:
        kind = PARENT_KINDS[heading.kind]
        parent = HeadingData(kind, known.heading(kind, changes["parent"]))
        stored["parent_id"] = names.heading_ids([parent])[parent] if parent.name else None
    _store(heading, stored)
    _follow(heading, N_("Edited a heading"), changes)


@transaction()
def edit_work(work: Work, typed: Values, seen: Marks) -> None:
    if changes := edits.changes(work_values(work), typed, seen):
        key = catalog.heading_key(changes.get("title", work.title))
        if db.session.scalar(select(Work.id).where(Work.key == key, Work.id != work.id)):
            raise Refusal("Another work has this title. Choose that work in each edition instead.", field="title")
        _store(work, changes | {"key": key})
        _follow(work, N_("Edited a work"), changes)


@transaction()
def edit_writing(writing: Writing, typed: Values, seen: Marks) -> None:
    """A writing that comes to equal another becomes that one."""
    if not (changes := edits.changes(writing_values(writing), typed, seen)):
        return
    old, values = writing_data(writing), writing_values(writing) | changes
    authors = dict.fromkeys(
        known.person(form_values.read_name(name)) for (name,) in values["authors"] if name.strip(" ,")
    )
    new = WritingData(values["title"], values["year"], tuple(authors))
    audit.log(N_("Edited a writing"), writing, fields=sorted(changes))
    editions = catalog.load(record_ids(writing))
    _store(writing, {"title": new.title})  # a change of case alone leaves it the same writing
    catalog.update(
        {
            id_: replace(book, writings=[new if one == old else one for one in book.writings])
            for id_, book in editions.items()
        }
    )


def _written_by(person: Person) -> Any:
    return select(WritingAuthor.writing_id).filter_by(person_id=person.id)


def _refuse_taken(authority: Person | Heading, kind: str, name: str, field: str, apart: bool) -> None:
    if other := next((one for one in known.alike(kind, name) if one.id != authority.id), None):
        nearly = other.key != catalog.heading_key(name)
        if not (nearly and apart):
            raise NameTaken(other, field, nearly)


def _keep_as_typed(link: Any, condition: Any, old_name: str) -> None:
    """The old spelling still finds the books."""
    db.session.execute(update(link).where(condition, link.as_typed == "").values(as_typed=old_name))


def _store(authority: Any, values: Values) -> None:
    for name, value in values.items():
        setattr(authority, name, value)
    db.session.flush()


def _follow(authority: Person | Heading | Work, action: str, changes: Values) -> None:
    audit.log(action, authority, fields=sorted(changes))
    catalog.mark_edited(record_ids(authority))

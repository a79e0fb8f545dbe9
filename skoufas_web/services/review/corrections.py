"""The library's corrections. They apply to the catalog when they are made, and to every later import."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from sqlalchemy import Select, select

from skoufas_web.formats.own.corrections import FIELDS, Corrector, match_key, settle, split
from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import BookData, CorrectionData, Name
from skoufas_web.messages import N_, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import batches, db, transaction
from skoufas_web.models.imports import Finding
from skoufas_web.models.review import Correction
from skoufas_web.search.folding import fold
from skoufas_web.services import catalog
from skoufas_web.services.common import audit
from skoufas_web.services.review import entry_numbers

LONGEST = 500
ROLES = ("author", "translator", "curator", "donor")
# The kinds of finding that a correction settles.
SETTLED_KINDS = ("odd_author", "doubtful_translator", "odd_dewey", "odd_entry_number", "non_numeric_entry_number")

Key = tuple[str, str]


@dataclass
class Effect:
    """What some corrections do to the catalog. It can be worked out before the write lock is taken."""

    before: dict[int, BookData] = field(default_factory=dict)
    after: dict[int, BookData] = field(default_factory=dict)
    finding_ids: list[int] = field(default_factory=list)  # those that are settled


def key_of(correction: CorrectionData | Correction) -> Key:
    return correction.field, match_key(correction.field, correction.as_typed)


def stored() -> dict[Key, Correction]:
    return {key_of(one): one for one in db.session.scalars(select(Correction).order_by(Correction.id))}


def listed() -> list[CorrectionData]:
    query = select(Correction.field, Correction.as_typed, Correction.corrected).order_by(Correction.id)
    return [CorrectionData(*row) for row in db.session.execute(query)]


def corrector() -> Corrector:
    return Corrector(listed())


def search(name: str = "", text: str = "") -> Select[tuple[Correction]]:
    """The corrections of one field, or of all, that have each word of the text. The newest come first."""
    query = select(Correction).order_by(Correction.id.desc())
    if name:
        query = query.filter_by(field=name)
    if wanted := fold(text).replace(",", " ").split():
        rows = db.session.execute(select(Correction.id, Correction.as_typed + " " + Correction.corrected))
        ids = [id_ for id_, both in rows if all(word in fold(both) for word in wanted)]
        query = query.where(Correction.id.in_(ids[-10_000:]))
    return query


@transaction()
def add(correction: CorrectionData) -> Effect:
    """A correction that staff have typed."""
    name, as_typed, corrected = correction
    if name not in FIELDS or not as_typed.strip():
        raise Refusal("The text as typed is missing.", field="as_typed")
    if name == "entry_number":
        numbers = entry_numbers.free(corrected, "corrected", but=match_key(name, as_typed))
        if len(entry_numbers.claimants(match_key(name, as_typed))) > 1:
            raise Refusal(
                "Several copies claim this number, and a correction would change them all. Settle it under Findings.",
                field="as_typed",
            )
        correction = correction._replace(corrected="|".join(numbers))
    effect = save([correction])
    audit.log(N_("Added a correction"), **correction._asdict(), records=len(effect.after))
    return effect


@transaction()
def remove(correction_id: int) -> None:
    """Later imports no longer follow it. What it changed in the catalog stays."""
    if one := db.session.get(Correction, correction_id):
        audit.log(N_("Removed a correction"), field=one.field, as_typed=one.as_typed, corrected=one.corrected)
        db.session.delete(one)


@transaction()
def save(corrections: Iterable[CorrectionData]) -> Effect:
    """Store corrections, and apply them to the catalog now."""
    corrections = list(corrections)
    effect = effect_of(corrections)
    store(corrections)
    carry_out(effect)
    return effect


@transaction()
def store(corrections: list[CorrectionData]) -> list[int]:
    """Each takes the place of any other for the same text. Gives their ids."""
    known = ids_by_key({correction.field for correction in corrections})
    rows: dict[Key, Correction] = {}
    for correction in corrections:
        if (key := key_of(correction)) not in rows:
            new = Correction(field=correction.field, as_typed=correction.as_typed)
            rows[key] = db.session.get_one(Correction, known[key]) if key in known else new
        rows[key].corrected = correction.corrected
    db.session.add_all(rows.values())
    db.session.flush()
    return [rows[key_of(correction)].id for correction in corrections]


def ids_by_key(fields: Iterable[str]) -> dict[Key, int]:
    query = select(Correction.id, Correction.field, Correction.as_typed).where(Correction.field.in_(fields))
    return {(name, match_key(name, as_typed)): id_ for id_, name, as_typed in db.session.execute(query)}


def effect_of(corrections: list[CorrectionData]) -> Effect:
    effect, corrections = Effect(), _followed(corrections)
    decided = {key_of(correction): correction.corrected for correction in corrections}
    unnumbered: dict[int, list[tuple[FindingData, str]]] = {}
    findings = select(Finding.id, Finding.record_id, Finding.kind, Finding.field, Finding.value).filter_by(state="open")
    findings = findings.where(Finding.record_id.is_not(None), Finding.kind.in_(SETTLED_KINDS))
    for id_, record_id, kind, name, value in db.session.execute(findings):
        if (corrected := decided.get((name, match_key(name, value)))) is not None:
            effect.finding_ids.append(id_)
            if kind == "non_numeric_entry_number":
                unnumbered.setdefault(record_id, []).append((FindingData(kind, name, value), corrected))
    bearers = {
        record_id
        for name in {name for name, _ in decided}
        for record_id, text in _texts(name)
        if text and (name, match_key(name, text)) in decided
    }
    new = Corrector(corrections)
    for batch in batches(sorted(bearers | unnumbered.keys())):
        for id_, before in catalog.load(batch).items():
            book = replace(before)
            changes = [new.correct(book), *(settle(book, *found) for found in unnumbered.get(id_, []))]
            if any(changes):
                effect.before[id_], effect.after[id_] = before, book
    return effect


def _followed(corrections: list[CorrectionData]) -> list[CorrectionData]:
    """A correction to a name that has been merged into another leads to that other, as it would in an import."""
    fields = {correction.field for correction in corrections}
    every = Corrector([*(one for one in listed() if one.field in fields), *corrections])
    return [
        one._replace(corrected="|".join(every.values_for(one.field, one.as_typed) or split(one.corrected)))
        for one in corrections
    ]


def _texts(name: str) -> Iterator[tuple[int, str]]:
    """Every text that the catalog has in a field, as typed and as it stands, with its record's id."""
    rows = db.session.connection().execute
    if name in ROLES:
        credits = select(Credit.record_id, Credit.as_typed, Person.surname, Person.given, Person.middle)
        for record_id, as_typed, *parts in rows(credits.join_from(Credit, Person).where(Credit.role == name)).all():
            yield from ((record_id, as_typed), (record_id, str(Name(*parts))))
    elif name == "dewey":
        yield from rows(select(Record.id, Record.call_number)).tuples().all()
    elif name == "entry_number":
        yield from rows(select(Copy.record_id, Copy.entry_number)).tuples().all()
    else:
        links = select(RecordHeading.record_id, RecordHeading.as_typed, Heading.name).join_from(RecordHeading, Heading)
        for record_id, as_typed, heading in rows(links.where(Heading.kind == name)).all():
            yield from ((record_id, as_typed), (record_id, heading))


@transaction()
def carry_out(effect: Effect) -> dict[int, list[int]]:
    """Gives the ids of the copies that further entry numbers have added, by record."""
    catalog.update(effect.after)
    copies = [(id_, c) for id_, book in effect.after.items() for c in book.copies if c not in effect.before[id_].copies]
    catalog.update_copies([copy for _, copy in copies if copy.barcode])
    further = [(id_, copy) for id_, copy in copies if not copy.barcode]
    added: dict[int, list[int]] = {}
    for (record_id, _), copy_id in zip(further, catalog.add_copies_to(further), strict=True):
        added.setdefault(record_id, []).append(copy_id)
    bulk.change(Finding.id, effect.finding_ids, state="fixed")
    return added

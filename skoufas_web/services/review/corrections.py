"""The library's corrections. They apply to the catalog when they are made, and to every later import."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from sqlalchemy import select, update

from skoufas_web.formats.corrections import Corrector, match_key, settle
from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import BookData, CorrectionData
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import batches, db, transaction
from skoufas_web.models.imports import Finding
from skoufas_web.models.review import Correction
from skoufas_web.services import books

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
    known = stored()
    for correction in corrections:
        row = known.setdefault(key_of(correction), Correction(field=correction.field, as_typed=correction.as_typed))
        row.corrected = correction.corrected
        db.session.add(row)
    db.session.flush()
    return [known[key_of(correction)].id for correction in corrections]


def effect_of(corrections: list[CorrectionData]) -> Effect:
    effect, new = Effect(), Corrector(corrections)
    decided = {key_of(correction): correction.corrected for correction in corrections}
    unnumbered: dict[int, list[tuple[FindingData, str]]] = {}
    findings = select(Finding.id, Finding.record_id, Finding.kind, Finding.field, Finding.value).filter_by(state="open")
    for id_, record_id, kind, name, value in db.session.execute(findings.where(Finding.record_id.is_not(None))):
        if (corrected := decided.get((name, match_key(name, value)))) is not None:
            effect.finding_ids.append(id_)
            if kind == "non_numeric_entry_number":
                unnumbered.setdefault(record_id, []).append((FindingData(kind, name, value), corrected))
    for batch in batches(db.session.scalars(select(Record.id).order_by(Record.id)).all() if corrections else []):
        for id_, before in books.load(batch).items():
            book = replace(before)
            changes = [new.correct(book), *(settle(book, *found) for found in unnumbered.get(id_, []))]
            if any(changes):
                effect.before[id_], effect.after[id_] = before, book
    return effect


@transaction()
def carry_out(effect: Effect) -> dict[int, list[int]]:
    """Gives the ids of the copies that further entry numbers have added, by record."""
    books.update(effect.after)
    copies = [(id_, c) for id_, book in effect.after.items() for c in book.copies if c not in effect.before[id_].copies]
    books.update_copies([copy for _, copy in copies if copy.barcode])
    further = [(id_, copy) for id_, copy in copies if not copy.barcode]
    added: dict[int, list[int]] = {}
    for (record_id, _), copy_id in zip(further, books.add_copies_to(further), strict=True):
        added.setdefault(record_id, []).append(copy_id)
    for batch in batches(effect.finding_ids):
        db.session.execute(update(Finding).where(Finding.id.in_(batch)).values(state="fixed"))
    return added

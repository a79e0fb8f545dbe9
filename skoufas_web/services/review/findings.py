"""Working through what imports found: fixing a finding or dismissing it, for one record or for all like it."""

from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import Select, func, select

from skoufas_web.formats.findings import KINDS
from skoufas_web.formats.own.corrections import match_key, settle, split
from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import BookData, CorrectionData
from skoufas_web.formats.values.identifiers import isbn13
from skoufas_web.messages import N_, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db, transaction
from skoufas_web.models.imports import Finding, Import, ImportRow
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing.fixes import ATTRIBUTES
from skoufas_web.services.common import audit
from skoufas_web.services.review import corrections, entry_numbers

STATES = ("open", "fixed", "dismissed")
_ONE_BOOK_ONLY = ("missing_entry_number", "missing_title", "bad_isbn")
_STANDING = Finding.import_id.in_(select(Import.id).filter_by(state="done"))
_LAST_YEAR = 2100


class Progress(NamedTuple):
    kind: str
    open: int = 0
    fixed: int = 0
    dismissed: int = 0

    @property
    def done(self) -> int:
        return self.fixed + self.dismissed

    @property
    def total(self) -> int:
        return self.open + self.done


def progress() -> dict[str, Progress]:
    """For each kind that has been found, in the order of KINDS."""
    counts: dict[str, dict[str, int]] = {}
    query = select(Finding.kind, Finding.state, func.count()).where(_STANDING).group_by(Finding.kind, Finding.state)
    for kind, state, count in db.session.execute(query):
        counts.setdefault(kind, {})[state] = count
    return {kind: Progress(kind, **counts[kind]) for kind in KINDS if kind in counts}


def of_kind(kind: str, state: str) -> Select[tuple[Finding]]:
    """Those with a proposed fix come first, to be accepted a page at a time."""
    query = select(Finding).filter_by(kind=kind, state=state).where(_STANDING)
    return query.order_by(Finding.proposal == "", Finding.id)


def next_open(kind: str, after: int = 0, *, backwards: bool = False) -> int | None:
    """The id of the next open finding of a kind. After the last it starts again, with those that were skipped."""
    beyond = Finding.id < after if backwards else Finding.id > after
    query = select(Finding.id).filter_by(kind=kind, state="open").where(_STANDING)
    return db.session.scalar(query.order_by(~beyond, Finding.id.desc() if backwards else Finding.id).limit(1))


def source(finding: Finding) -> Any:
    """The row that the finding is about: `file_name`, `raw`, and the `reason` if it was skipped."""
    row = (ImportRow.import_id == Import.id) & (ImportRow.position == finding.position) & (ImportRow.position > 0)
    query = select(Import.file_name, ImportRow.raw, ImportRow.reason).outerjoin_from(Import, ImportRow, row)
    return db.session.execute(query.where(Import.id == finding.import_id).limit(1)).one()


def raw_rows(record_ids: list[int]) -> dict[int, dict[str, str]]:
    """The cells of the row that each record was made from."""
    query = select(ImportRow.record_id, ImportRow.raw).filter_by(outcome="created").order_by(ImportRow.id.desc())
    return dict(bulk.among(query, ImportRow.record_id, record_ids))


def alike(finding: Finding, states: tuple[str, ...] = ("open",)) -> list[int]:
    """The ids of this finding and of the others that say the same of other rows."""
    key = match_key(finding.field, finding.value)
    query = select(Finding.id, Finding.value).filter_by(kind=finding.kind, field=finding.field)
    query = query.where(_STANDING, Finding.state.in_(states), Finding.id != finding.id)
    rows = db.session.execute(query.order_by(Finding.id))
    return [finding.id, *(id_ for id_, value in rows if match_key(finding.field, value) == key)]


def sharing_isbn(finding: Finding) -> list[Record]:
    query = select(Record).filter_by(isbn13=isbn13(finding.value)).where(Record.id != finding.record_id)
    return list(db.session.scalars(query.where(Record.isbn13 != "").order_by(Record.id).limit(10)))


def can_fix(finding: Finding) -> bool:
    """Whether one typed value settles it. The others are put right on the page of their record or patron."""
    fixable = finding.kind in (*corrections.SETTLED_KINDS, *_ONE_BOOK_ONLY) or _is_about_year(finding)
    return fixable and finding.record_id is not None


def can_fix_all(finding: Finding) -> bool:
    """An entry number names one copy, so it is never given to all like it."""
    return can_fix(finding) and bool(finding.value) and finding.field != "entry_number"


def can_accept(finding: Finding) -> bool:
    return finding.state == "open" and bool(finding.proposal) and can_fix(finding)


def starting_value(finding: Finding, book: BookData) -> str:
    """The proposed fix; where there is none, what the record says now."""
    if finding.proposal and finding.state == "open":
        return " | ".join(split(finding.proposal))
    if finding.field in corrections.ROLES:
        typed = [credit for credit in book.credits if (credit.role, credit.as_typed) == (finding.field, finding.value)]
        return " | ".join(str(credit.name) for credit in typed)
    if finding.field == "entry_number":
        return finding.value if finding.kind == "odd_entry_number" else ""
    now = getattr(book, ATTRIBUTES[finding.field]) if finding.field in ATTRIBUTES else ""
    return str(now or (finding.value if finding.field == "isbn" else ""))


@transaction()
def fix(finding: Finding, value: str, *, only_this: bool = False) -> int:
    """Settle the finding and, unless `only_this`, all like it. Gives how many were settled."""
    count, decisions = _fix(finding, value, only_this)
    if decisions:
        corrections.save(decisions)
    return count


@transaction()
def accept(ids: list[int]) -> int:
    """Fix each of these findings, and all like it, as proposed. Gives how many were settled."""
    count = 0
    decisions: list[CorrectionData] = []
    for finding in db.session.scalars(select(Finding).where(Finding.id.in_(ids)).order_by(Finding.id)).all():
        if can_accept(finding):
            settled, more = _fix(finding, finding.proposal, False)
            count, decisions = count + settled, decisions + more
    if decisions:
        corrections.save(decisions)
    return count


def _fix(finding: Finding, value: str, only_this: bool) -> tuple[int, list[CorrectionData]]:
    """Gives how many were settled, and the correction to keep, if any.

    The decision is kept as a correction only if it covers every finding of the text. Otherwise it would overrule
    what was decided for the others.
    """
    if not can_fix(finding):
        raise Refusal("This finding cannot be fixed here.", field="value")
    value = _checked(finding, value.strip())
    ids = alike(finding) if can_fix_all(finding) and not only_this else [finding.id]
    is_revision = (finding.field, match_key(finding.field, finding.value)) in corrections.ids_by_key([finding.field])
    is_general = (ids == alike(finding, STATES) or (is_revision and not only_this)) and _is_worth_keeping(finding)
    effect = corrections.Effect(finding_ids=ids)
    found = select(Finding.record_id, Finding.value).where(Finding.record_id.is_not(None))
    for record_id, as_typed in bulk.among(found, Finding.id, ids):
        _settle(effect, record_id, FindingData(finding.kind, finding.field, as_typed), value)
    corrections.carry_out(effect)
    record = db.session.get(Record, finding.record_id)
    audit.log(N_("Fixed a finding"), record, kind=finding.kind, as_typed=finding.value, corrected=value, count=len(ids))
    return len(ids), [CorrectionData(finding.field, finding.value, value)] if is_general else []


@transaction()
def mark(finding: Finding, state: str, *, all_alike: bool = False) -> int:
    """Dismiss a finding, say that it was fixed elsewhere, or open it again. The catalog does not change."""
    ids = alike(finding) if all_alike else [finding.id]
    bulk.change(Finding.id, ids, state=state)
    audit.log(N_("Marked a finding"), finding, kind=finding.kind, state=state, count=len(ids))
    return len(ids)


def _is_about_year(finding: Finding | FindingData) -> bool:
    return finding.field == "year" and finding.kind in ("bad_number", "odd_year")


def _checked(finding: Finding, value: str) -> str:
    if not value and finding.kind in ("missing_title", "missing_entry_number"):
        raise Refusal("Type the missing value, or dismiss the finding.", field="value")
    if finding.field == "entry_number":
        return "|".join(entry_numbers.free(value, "value", but=finding.value))
    if _is_about_year(finding) and value and not (value.isdecimal() and len(value) == 4 and int(value) <= _LAST_YEAR):
        raise Refusal("Type a year with four digits.", field="value")
    return "|".join(split(value)) if finding.field in corrections.ROLES else value


def _is_worth_keeping(finding: Finding) -> bool:
    """Not for an entry number that another copy has, or that is short enough for another book to have by right."""
    if finding.kind == "odd_entry_number":
        return len(finding.value) > 4 and len(entry_numbers.claimants(finding.value)) == 1
    return finding.kind in corrections.SETTLED_KINDS and 0 < len(finding.value) <= corrections.LONGEST


def _settle(effect: corrections.Effect, record_id: int, finding: FindingData, value: str) -> None:
    if record_id not in effect.before:
        effect.before |= catalog.load([record_id])
    book = replace(effect.after.get(record_id) or effect.before[record_id])
    if _is_about_year(finding):
        book.year = int(value) if value else None
    else:
        try:
            settle(book, finding, value)
        except Refusal as refusal:
            refusal.field = "value"
            raise
    if book != effect.before[record_id]:
        effect.after[record_id] = book

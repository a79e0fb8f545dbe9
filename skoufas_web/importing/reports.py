"""What an import did, row by row, and the sheets that can be downloaded from it."""

from collections.abc import Callable, Iterator
from typing import Any

from sqlalchemy import Select, select
from sqlalchemy.orm import selectinload

from skoufas_web.formats.columns.mapping import is_reason
from skoufas_web.formats.findings import KINDS
from skoufas_web.formats.table import REASON_COLUMN
from skoufas_web.importing.labels import field_name
from skoufas_web.messages import N_, Message
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.models.imports import Finding, Import, ImportRow
from skoufas_web.models.patrons import Patron
from skoufas_web.services import catalog

Say = Callable[[Message | str], str]
_FINDING_COLUMNS = (N_("Row"), N_("Finding"), N_("Field"), N_("Value"), N_("Proposal"), N_("Record"), N_("Title"))


def history() -> Select[tuple[Import]]:
    return select(Import).filter_by(whole_id=None).options(selectinload(Import.user)).order_by(Import.id.desc())


def rows(run: Import, outcome: str = "", finding: str = "") -> Select[tuple[ImportRow]]:
    """For an import that was undone, these are the rows that were left alone."""
    query = select(ImportRow).filter_by(import_id=run.id).order_by(ImportRow.position, ImportRow.id)
    if run.state != "undone":
        query = query.where(ImportRow.position > 0)
    if outcome:
        query = query.filter_by(outcome=outcome)
    if finding:
        query = query.where(ImportRow.position.in_(select(Finding.position).filter_by(import_id=run.id, kind=finding)))
    return query


def described(run: Import, listed: list[ImportRow]) -> list[dict[str, Any]]:
    """Each row with a name for what it is about, its reason and its findings."""
    titles = catalog.titles(row.record_id for row in listed)
    names = dict(bulk.among(select(Patron.id, Patron.name), Patron.id, {row.patron_id or 0 for row in listed}))
    found = select(Finding.position, Finding.kind, Finding.field, Finding.value).filter_by(import_id=run.id)
    findings = list(bulk.among(found.order_by(Finding.id), Finding.position, {row.position for row in listed}))
    return [
        {
            "row": row,
            "name": titles.get(row.record_id or 0)
            or names.get(row.patron_id)
            or " · ".join(list(row.raw.values())[:3]),
            "reason": row.reason and Message.from_json(row.reason),
            "findings": [finding for finding in findings if finding.position == row.position],
        }
        for row in listed
    ]


def finding_sheet(import_id: int, say: Say) -> Iterator[list[Any]]:
    yield [say(column) for column in _FINDING_COLUMNS]
    columns = Finding.field, Finding.value, Finding.proposal, Record.internal_id, Record.title
    query = select(Finding.position, Finding.kind, *columns).outerjoin(Record, Record.id == Finding.record_id)
    query = query.where(Finding.import_id == import_id).order_by(Finding.id)
    report = db.session.get_one(Import, import_id).report
    for position, kind, field, *rest in db.session.execute(query.execution_options(yield_per=2000)):
        yield [position, say(KINDS.get(kind, kind)), field_name(report, field, say), *rest]


def skipped_sheet(import_id: int, say: Say) -> Iterator[list[str]]:
    """The skipped rows under the file's own columns, so that they can be mended and uploaded again."""
    query = select(ImportRow.raw, ImportRow.reason).filter_by(import_id=import_id, outcome="skipped")
    query = query.order_by(ImportRow.position).execution_options(yield_per=2000)
    named = dict.fromkeys(db.session.get_one(Import, import_id).report.get("columns", []))
    for raw, _ in db.session.execute(query):
        named |= raw
    columns = [column for column in named if not is_reason(column)]
    yield [*columns, REASON_COLUMN]
    for raw, reason in db.session.execute(query):
        yield [*(raw.get(column, "") for column in columns), say(Message.from_json(reason))]

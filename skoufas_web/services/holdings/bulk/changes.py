"""Making a planned change in one transaction, and taking it back."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import defer, joinedload

from skoufas_web.formats.records import HeadingData
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.bulk_changes import BulkChange
from skoufas_web.models.catalog import Record, RecordHeading
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.imports import Finding
from skoufas_web.services import catalog
from skoufas_web.services.catalog.store import names
from skoufas_web.services.circulation import edited_copies, holds, remarks, timeline
from skoufas_web.services.circulation.states import Situation
from skoufas_web.services.common import audit, clock
from skoufas_web.services.holdings.bulk import plan
from skoufas_web.services.holdings.bulk.plan import Books, Change, Line
from skoufas_web.services.review.journal import Journal, Values, rows, take_back


def history() -> Select[tuple[BulkChange]]:
    query = select(BulkChange).options(joinedload(BulkChange.user), defer(BulkChange.undo))
    return query.order_by(BulkChange.id.desc())


@transaction()
def apply(books: Books, change: Change) -> tuple[BulkChange, list[Message]]:
    """All of the books change, or none. Also gives what staff must do about holds."""
    lines = plan.lines(books, change)
    if not lines:
        raise Refusal("No book is ticked. Nothing was changed.", code="empty")
    if len(lines) != len({*books.copy_ids}) + len({*books.record_ids}) or not all(line.changes for line in lines):
        raise Refusal("Some of these books have changed since the preview. Look at it again.", code="stale")
    copies = [line.copy for line in lines if line.copy]
    undo: Values = {"records": sorted({line.record.id for line in lines}), "copies": [copy.id for copy in copies]}
    journal, said = Journal(), []
    if change.column == "status":
        undo["statuses"] = [copy.status for copy in copies]
        said = [one for now in plan.situations(undo["copies"]) for one in _set_status(now, change.value)]
    elif change.column == "topic":
        _add_topic(journal, undo["records"], change.value)
    elif change.column == "call_number":
        _set_call_number(journal, lines, change.value)
    else:
        for row in rows(Copy, Copy.id.in_(undo["copies"])):
            journal.update(Copy, row, loose=True, **{change.column: change.value})
    made = BulkChange(action=change.column, value=change.value, count=len(lines), user_id=audit.actor_id())
    made.undo = undo | {"steps": journal.steps}
    db.session.add(made)
    audit.log(N_("Changed many books at once"), made, fields=[change.column], corrected=change.value, count=len(lines))
    _follow(made)
    return made, said


@transaction()
def undo(change_id: int) -> tuple[list[str], list[Message]]:
    """What has changed again since stays as it is. Gives the titles of those books, and what to do about holds."""
    made = db.session.get_one(BulkChange, change_id)
    if made.undone_at:
        raise Refusal("This change has been undone already.", code="undone")
    left, said = _undo_statuses(made) if made.action == "status" else (_undo_steps(made), [])
    audit.log(N_("Undid a change to many books"), made, fields=[made.action], count=made.count)
    _follow(made)
    made.undone_at, made.undo = clock.now(), {}
    return list(catalog.titles(left).values()), said


def _set_status(now: Situation, code: str) -> list[Message]:
    now.copy.status = code
    timeline.note(now.copy.id, "status", status=code)
    hold = holds.set_aside(now)
    return [Message("%(title)s: %(what)s", title=now.copy.record.title, what=remarks.set_aside(hold))] if hold else []


def _undo_statuses(made: BulkChange) -> tuple[list[int], list[Message]]:
    before = dict(zip(made.undo["copies"], made.undo["statuses"], strict=True))
    leaving = {id_ for id_, status in before.items() if status != "IN"}
    left, said = [], []
    for now in plan.situations(before):
        if now.copy.status == made.value and plan.judge_status(now, before[now.copy.id], leaving)[0]:
            said += _set_status(now, before[now.copy.id])
        else:
            left.append(now.copy.record_id)
    return left, said


def _undo_steps(made: BulkChange) -> list[int]:
    steps = made.undo["steps"]
    if made.action == "call_number":  # a spine label that was printed since shows the number that now goes
        ids = [step["id"] for step in steps if step["table"] == Copy.__tablename__]
        bulk.change(Copy.id, ids, spine_printed_at=None)
    linked = names.Linked(made.undo["records"]) if made.action == "topic" else None
    passed_over = take_back(steps)
    if linked:
        linked.drop_orphans()
    return [step["record"] or step["id"] for step in passed_over if step["table"] != Finding.__tablename__]


def _add_topic(journal: Journal, record_ids: list[int], name: str) -> None:
    (heading_id,) = names.heading_ids([HeadingData("topic", name)]).values()
    last = select(RecordHeading.record_id, func.max(RecordHeading.position)).group_by(RecordHeading.record_id)
    positions = dict(bulk.among(last, RecordHeading.record_id, record_ids))
    for id_ in record_ids:
        journal.insert(RecordHeading, record_id=id_, heading_id=heading_id, position=positions.get(id_, -1) + 1)


def _set_call_number(journal: Journal, lines: list[Line], number: str) -> None:
    """The record gets the number if no copy is to stay behind under its old one. Otherwise the copies get it."""
    chosen = {line.copy.id for line in lines if line.copy}
    records = {row["id"]: row for row in rows(Record, Record.id.in_({line.record.id for line in lines}))}
    copies = rows(Copy, Copy.record_id.in_(records))
    staying = (copy for copy in copies if copy["id"] not in chosen and copy["status"] != "DISCARD")
    moving = records.keys() - {copy["record_id"] for copy in staying if not copy["call_number"]}
    for id_ in sorted(moving):
        journal.update(Record, records[id_], loose=True, call_number=number)
    for finding in rows(Finding, Finding.record_id.in_(moving), field="dewey", state="open"):
        journal.update(Finding, finding, loose=True, state="fixed")
    for copy in (copy for copy in copies if copy["id"] in chosen):
        own = "" if records[copy["record_id"]]["call_number"] == number else number
        journal.update(Copy, copy, loose=True, call_number=own, spine_printed_at=None)


def _follow(made: BulkChange) -> None:
    if made.action in ("topic", "call_number"):
        catalog.mark_edited(made.undo["records"])
    elif made.action == "type":
        edited_copies.follow(dict(_volumes(made.undo["copies"])))


def _volumes(copy_ids: Iterable[int]) -> Iterable[Any]:
    return bulk.among(select(Copy.barcode, Copy.volume), Copy.id, copy_ids)

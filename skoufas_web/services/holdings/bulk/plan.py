"""Which books a change is for, and what it would do to each of them."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import joinedload

from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Heading, Record, RecordHeading
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing import known
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.circulation.states import GONE, Situation, asks_for, name_of
from skoufas_web.services.common import codes
from skoufas_web.services.holdings import statuses
from skoufas_web.services.rules import names

MOST = 5000
ACTIONS = {
    "weed": N_("Weed"),
    "status": N_("Set the status"),
    "type": N_("Set the loan type"),
    "location": N_("Set the location"),
    "call_number": N_("Set the call number"),
    "topic": N_("Add a topic"),
}
OF_A_LOAN = ("OUT", "CR")  # statuses that only a loan gives


@dataclass
class Books:
    """Copies, and records with all their copies."""

    copy_ids: list[int] = field(default_factory=list)
    record_ids: list[int] = field(default_factory=list)


class Change(NamedTuple):
    column: str  # an action; weeding is a status
    value: str

    @classmethod
    def typed(cls, action: str, value: str) -> "Change":
        """The value is spelt as the library has it already. An empty one takes a type, location or call number away."""
        if action == "weed":
            return cls("status", "DISCARD")
        if action not in ACTIONS:
            raise Refusal("Choose what to do with these books.", field="action")
        value = " ".join(value.split())
        if action == "status" and (value in OF_A_LOAN or value not in statuses.descriptions()):
            raise refusal("unknown_status")
        if action == "topic" and not value:
            raise Refusal("Type the topic to add.", field="topic")
        if action == "type":
            value = names.spellings("copy_type", [value])[value]
        return cls(action, known.heading("topic", value) if action == "topic" else value)


class Line(NamedTuple):
    record: Record
    copy: Copy | None  # None for a record that has no copies
    before: str
    changes: bool
    remark: Message | None = None  # why it is left out, or what follows for a loan or a hold


def scanned(text: str) -> tuple[list[int], list[Message]]:
    """The copies of a pile, and a word on each code that names no one copy."""
    lines = list(dict.fromkeys(filter(None, map(str.strip, re.split(r"[\n\t,]", text)))))
    check_size(len(lines))
    ids, problems = [], []
    for line in lines:  # a space may be part of a code, or stand between two
        for code in [line] if codes.resolve(line)[1] else line.split()[:20]:
            if len(copies := codes.resolve(code)[1]) == 1:
                ids.append(copies[0].id)
            elif copies:
                problems.append(Message("Several copies have the code %(typed)s. Scan its barcode.", typed=code))
            else:
                problems.append(Message("No copy has the code %(code_typed)s.", code_typed=code[:50]))
    return ids, problems


def check_size(count: int) -> None:
    if count > MOST:
        raise Refusal("Up to %(most)s books can be changed at a time. Narrow the choice.", code="too_many", most=MOST)


def lines(books: Books, change: Change) -> list[Line]:
    """In the order in which the books were given."""
    check_size(max(len(books.copy_ids), len(books.record_ids)))
    of_record: dict[int, list[int]] = defaultdict(list)
    for record_id, copy_id in bulk.among(
        select(Copy.record_id, Copy.id).order_by(Copy.id), Copy.record_id, books.record_ids
    ):
        of_record[record_id].append(copy_id)
    ids = dict.fromkeys([*books.copy_ids, *(id_ for record_id in books.record_ids for id_ in of_record[record_id])])
    check_size(len(ids))
    now = situations(ids)
    bare = [id_ for id_ in books.record_ids if not of_record[id_]]
    chosen = [(one.copy.record, one) for one in now]
    chosen_bare = [(record, None) for record in db.session.scalars(select(Record).where(Record.id.in_(bare)))]
    with_topic = _with_topic(change.value) if change.column == "topic" else set()
    leaving = set(ids)

    def line(record: Record, one: Situation | None) -> Line:
        copy = one.copy if one else None
        if change.column == "topic":
            before = change.value if record.id in with_topic else ""
        elif change.column == "call_number":
            before = (copy.call_number if copy else "") or record.call_number
        elif not copy:
            return Line(record, None, "", False, Message("It has no copies."))
        else:
            before = getattr(copy, change.column)
        if before == change.value:
            return Line(record, copy, before, False, Message("It is so already."))
        if one and change.column == "status":
            return Line(record, copy, before, *judge_status(one, change.value, leaving))
        return Line(record, copy, before, True, _in_use(one, change.column) if one else None)

    return [line(*one) for one in (*chosen, *chosen_bare)]


def situations(copy_ids: Iterable[int]) -> list[Situation]:
    """`Situation.of` for many copies, in three queries. Those that have been deleted are left out."""
    ids = list(copy_ids)
    found = db.session.scalars(select(Copy).where(Copy.id.in_(ids)).options(joinedload(Copy.record, innerjoin=True)))
    copies = {copy.id: copy for copy in found}
    lent = select(Loan).where(Loan.copy_id.in_(ids), Loan.returned_on.is_(None)).options(joinedload(Loan.patron))
    loans = {loan.copy_id: loan for loan in db.session.scalars(lent)}
    holds: dict[int, list[Hold]] = defaultdict(list)
    for hold in db.session.scalars(select(Hold).where(Hold.ended_at.is_(None)).order_by(Hold.placed_at, Hold.id)):
        holds[hold.record_id].append(hold)
    return [Situation(copies[id_], loans.get(id_), holds[copies[id_].record_id]) for id_ in ids if id_ in copies]


def judge_status(now: Situation, code: str, leaving: Collection[int]) -> tuple[bool, Message | None]:
    """Whether the copy may get the status along with others. No loan or hold ends that way: an undo would lose it."""
    if now.loan and now.loan.state != "out":
        who = name_of(now.loan.patron)
        return False, Message("Its loan to %(name)s is not settled. Change it on the copy’s own page.", name=who)
    if now.loan:
        return False, Message("It is on loan to %(name)s. Take it back first.", name=name_of(now.loan.patron))
    if hold := now.reservation:
        return False, Message("It is set aside for %(name)s. Cancel that hold first.", name=hold.patron.name)
    if code == "IN":
        line = now.line
        return True, Message("%(name)s is waiting, so a copy is set aside.", name=line[0].patron.name) if line else None
    if not (waiting := [hold for hold in now.holds if hold.state == "waiting" and asks_for(hold, now.copy)]):
        return True, None
    alike = select(Copy.id).filter_by(record_id=now.copy.record_id, volume=now.copy.volume)
    is_last = all(id_ in leaving for id_ in db.session.scalars(alike.where(Copy.status.not_in(GONE))))
    if code in GONE and (stranded := [hold for hold in waiting if is_last or hold.copy_id]):
        name = stranded[0].patron.name
        return False, Message("%(name)s is waiting, and would get no copy. Cancel that hold first.", name=name)
    return True, Message("%(name)s is waiting for it, and goes on waiting.", name=waiting[0].patron.name)


def _in_use(now: Situation, column: str) -> Message | None:
    if now.loan:
        return Message("It is on loan to %(name)s. The loan stays as it is.", name=name_of(now.loan.patron))
    if not (hold := now.reservation):
        return None
    if column == "type":
        name = hold.patron.name
        return Message("It is set aside for %(name)s, who waits again if this type cannot be held.", name=name)
    return Message("It is set aside for %(name)s, and stays so.", name=hold.patron.name)


def _with_topic(name: str) -> set[int]:
    query = select(RecordHeading.record_id).join(Heading).filter_by(kind="topic", key=catalog.heading_key(name))
    return set(db.session.scalars(query))

"""Importing open holds. No rule about who may place one applies, and a hold that is on file is never changed."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import func, select

from skoufas_web.formats.records import HoldData
from skoufas_web.importing import parties
from skoufas_web.importing.plan import Plan, Step
from skoufas_web.importing.source import Advance
from skoufas_web.messages import Message, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.circulation import Hold
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.services.circulation import calendar, holds
from skoufas_web.services.common import clock

_CHANGED = Message("A copy has been set aside for the hold since, or the hold has ended.")


class Wish(NamedTuple):
    patron_id: int
    record_id: int
    copy_id: int | None
    volume: str


class HoldsPlan(Plan):
    column = ImportRow.subject_id

    def library_state(self) -> tuple[Any, ...]:
        counted = select(func.max(Hold.id), func.count(Hold.ended_at), func.count(Hold.held_copy_id))
        out = select(func.count(Copy.id)).where(Copy.status != "IN")
        return *super().library_state(), *db.session.execute(counted).one(), db.session.scalar(out)

    def raw_of(self, step: Step) -> str:
        return parties.anonymous(step)

    def decide(self) -> None:
        self.wishes: dict[Step, Wish] = {}
        self.held: dict[Step, int] = {}
        self._find_parties()
        on_file = defaultdict(list)
        for hold in bulk.among(select(*Hold.__table__.c), Hold.patron_id, {one[0] for one in self.wishes.values()}):
            on_file[Wish(hold.patron_id, hold.record_id, hold.copy_id, hold.volume)].append(hold)
        for step in self.undecided():
            day = step.data.placed_on
            same = (h for h in on_file[self.wishes[step]] if not h.ended_at or clock.local(h.placed_at).date() == day)
            step.target = next((hold.id for hold in same), None)
        taken = bulk.present(Hold.held_copy_id, self.held.values(), Hold.state == "ready")
        seen: set[Wish] = set()
        for step in self.allowed_by_mode():
            if step.target:
                step.leave()
            elif self.wishes[step] in seen:
                step.skip(Message("An earlier row has the same hold."))
            else:
                step.outcome = "created"
                seen.add(self.wishes[step])
                if self.held.get(step) in taken:
                    del self.held[step]
                elif step in self.held:
                    taken.add(self.held[step])

    def _find_parties(self) -> None:
        steps, today = self.undecided(), clock.today()
        named = parties.Parties(self, [step.data for step in steps])
        found = {}
        for step in steps:
            step.line = step.line._replace(fingerprint="")  # it would tell who asked for the book
            hold: HoldData = step.data
            try:
                parties.check_days([hold.placed_on], [hold.pickup_by], today)
                if not (patron_id := named.patron(hold.card, hold.patron_id)):
                    raise Refusal("The row names no card.")
                wanted, held = (code and named.copy(code, hold.book_id) for code in (hold.barcode, hold.held_barcode))
                found[step] = (
                    patron_id,
                    wanted or None,
                    held or None,
                    None if wanted or held else named.book(hold.book_id),
                )
            except Refusal as refusal:
                step.skip(refusal.message)
        query = select(Copy.id, Copy.record_id, Copy.status, Copy.volume)
        copies = {
            copy.id: copy for copy in bulk.among(query, Copy.id, {c for one in found.values() for c in one[1:3] if c})
        }
        for step, (patron_id, wanted_id, held_id, record_id) in found.items():
            if copy := copies.get(wanted_id or held_id):
                wish = Wish(patron_id, copy.record_id, wanted_id, copy.volume)
            else:
                volumes = {one.volume for one in named.of_record[record_id or 0]}
                wish = Wish(patron_id, record_id or 0, None, step.data.volume)
                if volumes and wish.volume not in volumes:
                    wish = wish._replace(volume=named.of_record[wish.record_id][0].volume)
                    if len(volumes) > 1:
                        step.find("missing_value", "volume", wish.volume)
            if wanted_id and copies[wanted_id].status == "DISCARD":
                step.skip(Message("The copy that this hold waits for is discarded."))
                continue
            self.wishes[step] = wish
            if held_id and wanted_id in (None, held_id) and copies[held_id].status == "IN":
                self.held[step] = held_id

    def apply(self, run: Import, advance: Advance) -> None:
        made, now = {}, parties.local_now()
        for step in self.having("created"):
            hold = made[step] = Hold(**self.wishes[step]._asdict(), state="waiting")
            hold.placed_at = parties.moment_of(step.data.placed_on, now)
            if step in self.held:
                hold.state, hold.held_copy_id = "ready", self.held[step]
                hold.pickup_by = step.data.pickup_by or calendar.pickup_day(now.date())
        db.session.add_all(made.values())
        db.session.flush()
        for step, hold in made.items():
            step.target, step.undo = hold.id, {"held": hold.held_copy_id}

    @staticmethod
    def undo(run: Import, rows: Sequence[Any]) -> dict[int, Message]:
        query = select(Hold.id, Hold.held_copy_id, Hold.ended_at)
        standing = {id_: (held, ended) for id_, held, ended in bulk.among(query, Hold.id, [row.target for row in rows])}
        untouched = [row for row in rows if standing.get(row.target) == (row.undo["held"], None)]
        bulk.remove(Hold.id, [row.target for row in untouched])
        for row in untouched:
            del standing[row.target]
            if row.undo["held"]:
                holds.offer(db.session.get_one(Copy, row.undo["held"]))
        return {row.id: _CHANGED for row in rows if row.target in standing}

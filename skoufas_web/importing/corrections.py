"""Importing corrections. They change the catalog at once, so their undo also restores records."""

from collections import Counter
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from sqlalchemy import select

from skoufas_web.formats.own.corrections import split
from skoufas_web.importing.catalog import undoing
from skoufas_web.importing.history import History
from skoufas_web.importing.plan import EDITED, Plan, Step, catalog_state
from skoufas_web.importing.source import Advance, digest
from skoufas_web.messages import Message
from skoufas_web.models import bulk
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.imports import Finding, Import, ImportRow
from skoufas_web.models.review import Correction
from skoufas_web.services.review import corrections


class CorrectionsPlan(Plan):
    column = ImportRow.subject_id

    def library_state(self) -> tuple[Any, ...]:
        return *super().library_state(), *catalog_state()

    def decide(self) -> None:
        history, stored = History(self), corrections.stored()
        history.recognise_repeats()
        said = {corrections.key_of(step.data): step.data.corrected for step in self.having("unchanged")}
        for step in self.undecided():
            key = corrections.key_of(step.data)
            step.key, step.target = digest(*key), stored[key].id if key in stored else None
            if len(step.data.as_typed) > corrections.LONGEST:
                step.skip(Message("The text as typed has more than %(most)s characters.", most=corrections.LONGEST))
            elif key not in said:
                said[key] = step.data.corrected
            elif said[key] == step.data.corrected:
                step.leave()
            else:
                step.skip(Message("Another row of the file corrects the same text in another way."))
        for step in self.allowed_by_mode():
            if not (old := stored.get(corrections.key_of(step.data))):
                step.outcome, step.undo = "created", {"after": step.data.corrected}
            elif old.corrected != step.data.corrected:
                step.outcome, step.undo = "updated", {"before": old.corrected, "after": step.data.corrected}
            else:
                step.leave()
        self._note_taken_numbers(
            [step for step in self.having("created", "updated") if step.data.field == "entry_number"]
        )

    def _note_taken_numbers(self, steps: list[Step]) -> None:
        """The copy that is given another's entry number keeps it as a disputed claim, as in any import."""
        effect = corrections.effect_of([step.data for step in steps]) if steps else corrections.Effect()
        gained = Counter(copy.entry_number for book in effect.after.values() for copy in book.copies)
        gained.subtract(copy.entry_number for book in effect.before.values() for copy in book.copies)
        held = Counter(number for (number,) in bulk.among(select(Copy.entry_number), Copy.entry_number, +gained))
        for step in steps:
            for number in split(step.data.corrected):
                if gained[number] > 0 and gained[number] + held[number] > 1:
                    step.find("duplicate_entry_number", "entry_number", number)

    def prepare(self, advance: Advance, earlier: Plan | None = None) -> None:
        self.effect = corrections.effect_of([step.data for step in self.having("created", "updated")])

    def apply(self, run: Import, advance: Advance) -> None:
        steps, effect = self.having("created", "updated"), self.effect
        for step, id_ in zip(steps, corrections.store([step.data for step in steps]), strict=True):
            step.target = id_
        added = corrections.carry_out(effect)
        notes = []
        for id_, before in effect.before.items():
            renumbered = [copy for copy in before.copies if copy not in effect.after[id_].copies]
            notes.append((id_, undoing.note(before, renumbered) | {"added": added.get(id_, [])}))
        undoing.stamp(run, notes)
        rows = ((run.id, 0, "updated", id_, bulk.as_json(noted)) for id_, noted in notes)
        bulk.insert(ImportRow, ["import_id", "position", "outcome", "record_id", "undo"], rows)
        run.report = run.report | {"records_changed": len(notes), "finding_ids": effect.finding_ids}

    @staticmethod
    def undo(run: Import, rows: Sequence[Any]) -> dict[int, Message]:
        left, stored = {}, {one.id: one for one in db.session.scalars(select(Correction))}
        for row in rows:
            if not (correction := stored.get(row.target)):
                continue
            if correction.corrected != row.undo["after"]:
                left[row.id] = EDITED
            elif row.outcome == "created":
                db.session.delete(correction)
            else:
                correction.corrected = row.undo["before"]
        records = [SimpleNamespace(id=row.id, target=row.record_id, undo=row.undo) for row in rows if row.record_id]
        left |= undoing.restore(records)
        kept = {row.target for row in records if row.id in left}
        settled = bulk.among(select(Finding.id, Finding.record_id), Finding.id, run.report["finding_ids"])
        bulk.change(Finding.id, [id_ for id_, record_id in settled if record_id not in kept], state="open")
        return left

"""The plan for a file of books or copies."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from skoufas_web.formats.palm import columns as palm_columns
from skoufas_web.formats.palm.reader import EVERYDAY_TARGETS
from skoufas_web.formats.reading import Reading
from skoufas_web.formats.records import BookData, CopyData
from skoufas_web.importing.catalog import joining, matching, merging, undoing, vetting
from skoufas_web.importing.history import History
from skoufas_web.importing.plan import Plan, Step, catalog_state
from skoufas_web.importing.source import Advance
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import Lock, batches
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.services import catalog


def _is_complete(reading: Reading) -> bool:
    """Whether a book with no copy is meant to have none. A home-made sheet with an ID is read as PALM's, but is not."""
    if reading.format == "palm":
        return not set(map(palm_columns.target_of, reading.columns)) <= {*EVERYDAY_TARGETS, None}
    return reading.ours or reading.format == "jsonl"


class CatalogPlan(Plan):
    column = ImportRow.record_id
    locks = (Lock.CATALOG,)

    def library_state(self) -> tuple[Any, ...]:
        return *super().library_state(), *catalog_state()

    def decide(self) -> None:
        self.changed_books: dict[int, BookData] = {}
        self.changed_copies: dict[str, CopyData] = {}
        self.new_copies: list[tuple[Step, CopyData]] = []
        self._offers: dict[str, dict[str, int]] = {}
        provided = self.source.reading.provided
        self.has_titles = provided is None or "title" in provided

        steps = self._matched()
        self._joined = self._join()
        self.stored = catalog.load({step.target for step in [*steps, *self._joined.values()] if step.target})
        self._shelves = vetting.Shelves([copy for step in steps for copy in step.data.copies])
        own = [step for step in steps if step not in self._joined]
        self._give_copies(own)
        for step in steps:
            if step in self._joined:
                self._add_to(step, self._joined[step])
            elif step.target:
                self._update(step, step.target)
            else:
                step.outcome = "created"
                self.new_copies += [(step, self._shelves.admit(step, copy)) for copy in step.data.copies]
        del self._shelves
        vetting.note_repeats([step for step in own if step.outcome in ("created", "updated")], self.stored)
        self.note_edits_overwritten(Record, self.changed_books)

    def _offer(self, name: str, count: int, ticked: bool = True) -> bool:
        taken = self.options.accepts(name, ticked)
        if count:
            self._offers[name] = {"count": count, "taken": taken}
        return taken

    def _join(self) -> dict[Step, Step]:
        """Each row that only adds copies to another row's book, with that row. Records are never joined."""
        joined: dict[Step, Step] = {}
        self._listed: dict[Step, int] = {}  # how many copies the rows so far have given each book
        for group in joining.groups(self.having("", "unchanged"), self.source.reading):
            first = next((step for step in group if step.target), group[0])
            joined |= {step: first for step in group if step is not first and not step.target}
            self._listed[first] = sum(len(step.data.copies) or 1 for step in group if step not in joined)
        numbered = sum(any(map(joining.is_numbered, step.data.copies)) for step in joined)
        if not self._offer("join_copies", len(joined), 2 * numbered >= len(joined)):  # else they may be typed twice
            return {}
        for first in set(joined.values()):
            first.data = replace(first.data, copies=first.data.copies or [CopyData()])
        return joined

    def _add_to(self, step: Step, first: Step) -> None:
        """A copy with no number is added only once the file lists more copies than the record has."""
        step.target, step.key, step.findings = first.target, "", step.line.findings
        held = self.stored[first.target].copies if first.target else []
        given = joining.copies_of(step.line.data, first.line.data)
        added = []
        for copy in merging.merged_copies(held, given, whole=False)[1]:
            self._listed[first] += 1
            if joining.is_numbered(copy) or self._listed[first] > len(held):
                added.append((step, self._shelves.admit(step, copy)))
        if added:
            step.outcome, step.undo, step.data = "updated", undoing.note(None, []), replace(step.data, copies=given)
            step.reason = Message("It is another copy of the book in row %(row)s.", row=first.line.position)
            self.new_copies += added
        else:
            step.leave()

    def _give_copies(self, steps: list[Step]) -> None:
        """Only a new book gets one, so that the file's next version adds none, nor brings back one that has gone."""
        bare = [step for step in steps if not step.target and not step.data.copies]
        if bare and self._offer("add_copies", len(bare), not _is_complete(self.source.reading)):
            one = [CopyData()]
            for step in bare:
                step.data = replace(step.data, copies=one)

    def offers(self) -> dict[str, dict[str, int]]:
        return self._offers

    def tally(self) -> dict[str, dict[str, int]]:
        books, skipped = super().tally()["catalog"], self.having("skipped")
        books["here"] -= len(self._joined)
        left_out = sum(len(step.line.data.copies) for step in skipped if step.data)
        here = sum(len(step.line.data.copies) for step in self.steps if step.data) - left_out
        copies = {"new": len(self.new_copies), "here": here, "left_out": left_out}
        if not self.has_titles:
            return {"copies": copies | {"left_out": len(skipped)}}
        return {"books": books, "copies": copies}

    def _matched(self) -> list[Step]:
        history = History(self)
        history.recognise_repeats()
        for step in self.undecided():
            try:
                catalog.check(step.data)
            except Refusal as refusal:
                step.skip(refusal.message)
        if self.has_titles:
            matching.match_books(self, history)
        else:
            matching.match_parts(self)
        steps = list(self.allowed_by_mode())
        if self.options.strict:
            vetting.enforce_lists(steps)
        if not self.options.create_names:
            vetting.drop_unknown_names(self.undecided())
        return self.undecided()

    def _update(self, step: Step, target: int) -> None:
        stored = self.stored[target]
        book = stored
        if step.key:  # a row of a list of copies says nothing about the book itself
            book = merging.merged(stored, step.data, self.source.reading, self.options.links == "merge", step.unread())
        if book != stored and target in self.changed_books:
            step.skip(Message("An earlier row of the file already changes this record."))
            return
        before = {copy.barcode: copy for copy in stored.copies}
        changed, added = merging.merged_copies(stored.copies, step.data.copies, self.has_titles)
        changed = [self._shelves.change(step, before[copy.barcode], copy) for copy in changed]
        changed = [copy for copy in changed if copy != before[copy.barcode] and copy.barcode not in self.changed_copies]
        if book == stored and not changed and not added:
            step.leave()
            return
        step.outcome = "updated"
        step.undo = undoing.note(None if book == stored else stored, [before[copy.barcode] for copy in changed])
        if book != stored:
            self.changed_books[target] = book
        self.changed_copies |= {copy.barcode: copy for copy in changed}
        self.new_copies += [(step, self._shelves.admit(step, copy)) for copy in added]

    def prepare(self, advance: Advance, earlier: Plan | None = None) -> None:
        self.drafts = catalog.Drafts([step.data for step in self.having("created")])

    def apply(self, run: Import, advance: Advance) -> None:
        created, updated = self.having("created"), self.having("updated")
        done, total = 0, 1.5 * len(created) + len(self.changed_books)  # copies are stored last
        for ids in self.drafts.store():
            for step, id_ in zip(created[done : done + len(ids)], ids, strict=True):
                step.target = id_
            done += len(ids)
            advance(done / total)
        del self.drafts
        for step, first in self._joined.items():
            step.target = first.target
        for batch in batches(self.changed_books):
            catalog.update({id_: self.changed_books[id_] for id_ in batch})
            done += len(batch)
            advance(done / total)
        catalog.update_copies(list(self.changed_copies.values()))
        ids = catalog.add_copies_to([(step.target or 0, copy) for step, copy in self.new_copies])
        for (step, _), id_ in zip(self.new_copies, ids, strict=True):
            if step.undo:
                step.undo["added"].append(id_)
        undoing.stamp(run, [(step.target or 0, step.undo or {}) for step in updated])

    @staticmethod
    def undo(run: Import, rows: Sequence[Any]) -> dict[int, Message]:
        return undoing.take_back(run, rows)

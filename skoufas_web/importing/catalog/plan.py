"""The plan for a file of books or copies."""

from collections.abc import Sequence
from typing import Any

from skoufas_web.formats.records import BookData, CopyData
from skoufas_web.importing.catalog import matching, merging, undoing, vetting
from skoufas_web.importing.history import History
from skoufas_web.importing.plan import Plan, Step, catalog_state
from skoufas_web.importing.source import Advance
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import Lock, batches
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.services import catalog


class CatalogPlan(Plan):
    column = ImportRow.record_id
    locks = (Lock.CATALOG,)

    def library_state(self) -> tuple[Any, ...]:
        return *super().library_state(), *catalog_state()

    def decide(self) -> None:
        self.changed_books: dict[int, BookData] = {}
        self.changed_copies: dict[str, CopyData] = {}
        self.new_copies: list[tuple[Step, CopyData]] = []
        provided = self.source.reading.provided
        self.has_titles = provided is None or "title" in provided

        steps = self._matched()
        self.stored = catalog.load({step.target for step in steps if step.target})
        self._shelves = vetting.Shelves([copy for step in steps for copy in step.data.copies])
        for step in steps:
            if step.target:
                self._update(step, step.target)
            else:
                step.outcome = "created"
                self.new_copies += [(step, self._shelves.admit(step, copy)) for copy in step.data.copies]
        vetting.note_repeats(self.having("created", "updated"), self.stored)
        self.note_edits_overwritten(Record, self.changed_books)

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

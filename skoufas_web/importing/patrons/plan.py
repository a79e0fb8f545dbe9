"""The plan for a file of patrons."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import func, select

from skoufas_web.formats import koha
from skoufas_web.formats.plain import to_plain
from skoufas_web.formats.records import CardData, PatronData
from skoufas_web.importing.catalog.merging import merged_extras
from skoufas_web.importing.history import History
from skoufas_web.importing.patrons import guardians, logins, matching, undoing
from skoufas_web.importing.plan import Plan, Step
from skoufas_web.importing.source import Advance
from skoufas_web.messages import Message
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.patrons import Patron
from skoufas_web.models.users import User
from skoufas_web.services.patrons import store

_OUR_NAMES = {"dateofbirth": "birthdate", "dateenrolled": "enrolled_on"}  # findings on Koha's files use its names


class PatronsPlan(Plan):
    column = ImportRow.patron_id

    def library_state(self) -> tuple[Any, ...]:
        patrons = db.session.execute(select(func.count(Patron.id), func.sum(Patron.version))).one()
        return *super().library_state(), *patrons, db.session.scalar(select(func.max(User.id)))

    def decide(self) -> None:
        history = History(self)
        history.recognise_repeats()
        for step in self.undecided():
            numbers = [step.data.external_id, step.data.guarantor_id, *matching.numbers_of(*step.data.cards)]
            if max(map(len, numbers)) > store.LONGEST_NUMBER:
                step.skip(Message("A number in this row has more than %(most)s characters.", most=store.LONGEST_NUMBER))
        holders = matching.card_holders(self.undecided())
        matching.match(self.undecided(), history, holders)
        steps = list(self.allowed_by_mode())
        stored = store.load(step.target for step in steps if step.target)
        self.logins = logins.wanted(steps)
        self.links = guardians.wanted(self.having("", "unchanged"))
        wards = {link.ward for link in self.links}
        self.changes: dict[int, PatronData] = {}
        in_file: set[str] = set()
        for step in steps:
            for number in matching.numbers_of(*step.data.cards):
                if number in in_file or set(holders[number]) - {step.target}:
                    step.find("repeated_card", "card", number)
                in_file.add(number)
            if not step.target:
                step.outcome = "created"
                continue
            before = stored[step.target]
            if (after := self._merged(before, step)) != before or step in self.logins or step in wards:
                step.outcome, step.undo = "updated", {"before": to_plain(before)}
                self.changes[step.target] = after
            else:
                step.leave()
        self.note_edits_overwritten(Patron, self.changes)

    def _merged(self, stored: PatronData, step: Step) -> PatronData:
        reading = self.source.reading
        person = koha.without_echo(step.data, stored) if reading.format == "koha" else step.data
        unread = {_OUR_NAMES.get(name, name) for name in step.unread()}
        spoken = [name for name in store.FIELDS if reading.provided is None or name in reading.provided]
        changes = {name: getattr(person, name) for name in spoken if getattr(person, name) or name not in unread}
        if "extras" in changes:
            changes["extras"] = merged_extras(stored.extras, person.extras, reading)
        return replace(stored, **changes, cards=_merged_cards(stored.cards, person.cards))

    def prepare(self, advance: Advance, earlier: Plan | None = None) -> None:
        self.hashes: dict[int, str] = getattr(earlier, "hashes", {})
        self.hashes |= logins.hash_all([step for step in self.logins if step.line.position not in self.hashes], advance)

    def rehearse(self, run: Import) -> None:
        self.hashes = {step.line.position: "" for step in self.logins}  # hashing is slow, and nothing is kept
        self.apply(run, lambda _: None)

    def apply(self, run: Import, advance: Advance) -> None:
        store.update(self.changes)
        advance(0.3)
        created = self.having("created")
        for step, id_ in zip(created, store.create([step.data for step in created]), strict=True):
            step.target = id_
        advance(0.8)
        logins.add(self.logins, self.hashes)
        run.report = run.report | {"link_ids": guardians.add(self.links)}
        undoing.stamp(self.having("updated"))

    @staticmethod
    def undo(run: Import, rows: Sequence[Any]) -> dict[int, Message]:
        return undoing.take_back(run, rows)


def _merged_cards(stored: list[CardData], given: list[CardData]) -> list[CardData]:
    """No card is removed, and one that was reported lost stays lost. A card with no number means the newest."""
    cards = list(stored)
    for card in given:
        numbers = set(matching.numbers_of(card))
        fitting = [at for at, held in enumerate(stored) if not numbers or numbers & set(matching.numbers_of(held))]
        if fitting:
            held = cards[fitting[-1]]
            expires_on, lost = card.expires_on or held.expires_on, held.lost or card.lost
            cards[fitting[-1]] = replace(held, expires_on=expires_on, lost=lost)
        else:
            cards.append(card)
    return cards

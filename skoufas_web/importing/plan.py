"""What each row of a file is going to do, and what every kind of import has in common."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from sqlalchemy import func, select
from sqlalchemy.orm import InstrumentedAttribute

from skoufas_web.formats.reading import FindingData
from skoufas_web.importing.lines import Line
from skoufas_web.importing.source import Advance, Source
from skoufas_web.messages import Message
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.library import AuditEntry

OUTCOMES = ("created", "updated", "unchanged", "skipped")
EDITED = Message("It has been edited since.")


def audited(model: Any, ids: Iterable[int]) -> set[int]:
    """Those of these rows that staff have done something to."""
    return bulk.present(AuditEntry.subject_id, ids, AuditEntry.subject == model.__tablename__)


def catalog_state() -> tuple[Any, ...]:
    records = select(func.count(Record.id), func.max(Record.id), func.sum(Record.version))
    copies = select(func.count(Copy.id), func.max(Copy.id), func.count(Copy.rack))
    return *db.session.execute(records).one(), *db.session.execute(copies).one()


@dataclass(slots=True, eq=False)
class Step:
    """A plan may be made twice from the same lines, so a step replaces its `data` and never changes it in place."""

    line: Line
    data: Any
    findings: list[FindingData]
    outcome: str = ""  # one of OUTCOMES, once it is decided
    reason: Message | None = None
    key: str = ""
    target: int | None = None  # the id of what the row is about
    repeat: bool = False  # an earlier import had this very row
    undo: dict[str, Any] | None = None

    def find(self, kind: str, field: str = "", value: str = "") -> None:
        if (finding := FindingData(kind, field, value)) not in self.findings:
            self.findings = [*self.findings, finding]

    def unread(self) -> set[str]:
        """The fields whose cells could not be read. An update leaves those as they are."""
        return {finding.field for finding in self.findings if finding.kind in ("bad_number", "bad_date")}

    def skip(self, reason: Message) -> None:
        self.outcome, self.reason, self.target = "skipped", reason, None

    def leave(self) -> None:
        """Nothing changes, so there is nothing new to look at either."""
        self.outcome, self.findings = "unchanged", []


class Plan(ABC):
    """Making a plan only reads. It stays good for as long as `library_state` gives the same answer."""

    column: ClassVar[InstrumentedAttribute[Any]]  # where an ImportRow keeps its target
    locks: ClassVar[tuple[Lock, ...]] = (Lock.CATALOG, Lock.CIRCULATION)

    def __init__(self, source: Source) -> None:
        self.source, self.options = source, source.options
        self.made_at = self.library_state()
        self.steps = [Step(line, line.data, line.findings) for line in source.lines]
        for step in self.steps:
            if step.line.skipped:
                step.skip(step.line.skipped)
        self.decide()

    @abstractmethod
    def decide(self) -> None:
        """Give every step its outcome."""

    def prepare(self, advance: Advance, earlier: "Plan | None" = None) -> None:  # noqa: B027
        """Do the slow work that needs no lock. `earlier` is a plan for the same file that has gone stale."""

    @abstractmethod
    def apply(self, run: Import, advance: Advance) -> None:
        """Write, inside the import's transaction. Every step that creates something gets its `target`."""

    def rehearse(self, run: Import) -> None:
        """Write what the file's later parts may name, in a transaction that is rolled back."""
        self.prepare(lambda _: None)
        self.apply(run, lambda _: None)

    @staticmethod
    @abstractmethod
    def undo(run: Import, rows: Sequence[Any]) -> dict[int, Message]:
        """Take back the ImportRows that created or updated something. Says why, by row id, for those that stay."""

    def library_state(self) -> tuple[Any, ...]:
        """A few numbers that differ once anything has changed that the plan rests on."""
        return (db.session.scalar(select(func.max(AuditEntry.id))),)

    def raw_of(self, step: Step) -> str:
        """The cells that are kept with the import's row."""
        return step.line.raw

    def undecided(self) -> list[Step]:
        return self.having("")

    def having(self, *outcomes: str) -> list[Step]:
        return [step for step in self.steps if step.outcome in outcomes]

    def allowed_by_mode(self) -> Iterator[Step]:
        """The undecided steps that may go on, now that they are matched. The others are skipped."""
        for step in self.undecided():
            if step.target and self.options.mode == "create_only":
                step.skip(Message("This is already in the library, and the import only adds what is new."))
            elif not step.target and self.options.mode == "update_only":
                step.skip(Message("This is not in the library, and the import only updates what is there."))
            else:
                yield step

    def note_edits_overwritten(self, model: Any, changing: Container[int]) -> None:
        """Warn of each update to something that staff have changed since an import last wrote it."""
        steps = {step.target: step for step in self.having("updated") if step.target in changing}
        written = select(type(self).column, ImportRow.undo).where(ImportRow.outcome.in_(("created", "updated")))
        imported = {
            id_: undo["version"] if undo else 1
            for id_, undo in bulk.among(written.order_by(ImportRow.id), type(self).column, steps)
        }
        for id_, version in bulk.among(select(model.id, model.version), model.id, imported):
            if version != imported[id_]:
                steps[id_].find("overwrites_edit")

    def tally(self) -> dict[str, dict[str, int]]:
        """By what they are, how many things are `new`, and how many of the file's are then `here` or `left_out`."""
        counts = Counter(step.outcome for step in self.steps)
        here = counts.total() - counts["skipped"]
        return {self.source.reading.kind: {"new": counts["created"], "here": here, "left_out": counts["skipped"]}}

    def offers(self) -> dict[str, dict[str, int]]:
        """For each option that would make a difference: the `count` of rows, and whether it is `taken`."""
        return {}

    def counts(self) -> dict[str, Any]:
        """Empty and deleted rows are among those skipped."""
        outcomes, blank = Counter(step.outcome for step in self.steps), self.source.blank
        outcomes["skipped"] += blank.total()
        findings = Counter(finding.kind for step in self.steps for finding in step.findings)
        return {
            "read": outcomes.total(),
            **{outcome: outcomes[outcome] for outcome in OUTCOMES},
            "empty": blank["empty"],
            "deleted": blank["deleted"],
            "findings": dict(findings.most_common()),
        }

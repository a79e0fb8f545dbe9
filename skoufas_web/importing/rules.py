"""Importing the table of rules. A row replaces the one for its group and type; other rows stay."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from skoufas_web.formats.records import RuleData
from skoufas_web.importing.plan import EDITED, Plan
from skoufas_web.importing.source import Advance
from skoufas_web.messages import Message
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.services.rules import names, table


class RulesPlan(Plan):
    column = ImportRow.subject_id

    def decide(self) -> None:
        stored = table.stored()
        ids = {table.key_of(rule): id_ for id_, rule in stored.items()}
        said: dict[tuple[str, str], RuleData] = {}
        for step in self.undecided():
            key = table.key_of(step.data)
            step.target = ids.get(key)
            if fault := table.fault_in(step.data):
                step.skip(fault.message)
            elif max(map(len, step.data[:2])) > names.LONGEST:
                step.skip(Message("A group or a loan type has at most %(most)s characters.", most=names.LONGEST))
            elif key not in said:
                said[key] = step.data
            elif said[key][2:] == step.data[2:]:
                step.leave()
            else:
                step.skip(Message("An earlier row of the file has the same group and type."))
        spoken = (self.source.reading.provided or set(RuleData._fields)) - names.MEMBERS.keys()
        for step in self.allowed_by_mode():
            if not step.target:
                step.outcome = "created"
                continue
            before = stored[step.target]
            step.data = before._replace(**{name: getattr(step.data, name) for name in spoken})
            if step.data == before:
                step.leave()
            else:
                step.outcome, step.undo = "updated", {"before": _plain(before)}

    def apply(self, run: Import, advance: Advance) -> None:
        steps = self.having("created", "updated")
        for step, id_ in zip(steps, table.put([(step.target, step.data) for step in steps]), strict=True):
            step.target = id_
        stored = table.stored()
        for step in steps:
            step.undo = (step.undo or {}) | {"after": _plain(stored[step.target or 0])}

    @staticmethod
    def undo(run: Import, rows: Sequence[Any]) -> dict[int, Message]:
        left, stored = {}, table.stored()
        for row in rows:
            if row.target not in stored:
                continue
            if _plain(stored[row.target]) != row.undo["after"]:
                left[row.id] = EDITED
            elif row.outcome == "created":
                table.remove(row.target)
            else:
                day = row.undo["before"]["last_day"]
                table.put(
                    [(row.target, RuleData(**row.undo["before"] | {"last_day": day and date.fromisoformat(day)}))]
                )
        return left


def _plain(rule: RuleData) -> dict[str, Any]:
    return rule._asdict() | {"last_day": rule.last_day and rule.last_day.isoformat()}

"""Knowing a row again: as the very row that an earlier file had, or as a later version of one."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any

from rapidfuzz import fuzz
from sqlalchemy import select

from skoufas_web.importing.options import SHAPING
from skoufas_web.importing.plan import Plan, Step
from skoufas_web.importing.source import cells
from skoufas_web.models import bulk
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.search.folding import fold

_COMMON_CELL = 30  # a cell that more rows than this share does not help to find one of them
_ALIKE = 80


def alike(one: str, other: str) -> bool:
    """Whether one text could be the other after a slip was mended. `Volume 1` is not `Volume 2`."""
    one, other = fold(one), fold(other)
    return fuzz.ratio(one, other) >= _ALIKE and re.findall(r"\d+", one) == re.findall(r"\d+", other)


class History:
    """The rows of all earlier imports of one kind, without their cells. It hands each target to at most one step."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.column = plan, type(plan).column
        self.claimed: set[int] = set()
        imports = select(Import.id, Import.file_name, Import.format, Import.options)
        self.imports = {run.id: run for run in db.session.execute(imports.filter_by(kind=plan.source.reading.kind))}
        rows = select(
            ImportRow.import_id, ImportRow.position, ImportRow.outcome, ImportRow.fingerprint, ImportRow.key,
            self.column.label("target"),
        )  # fmt: skip
        rows = rows.where(self.column.is_not(None), ImportRow.position > 0).order_by(ImportRow.id)
        self.rows = list(bulk.among(rows, ImportRow.import_id, sorted(self.imports)))
        self.origins: dict[int, Any] = {}  # the import that created each target
        self.by_key: dict[str, list[int]] = defaultdict(list)
        for import_id, _, outcome, _, key, target in self.rows:
            if outcome == "created":
                self.origins.setdefault(target, self.imports[import_id])
            if key:
                self.by_key[key].append(target)

    def claim(self, step: Step, target: int) -> None:
        step.target = target
        self.claimed.add(target)

    def free(self, targets: Iterable[int]) -> list[int]:
        return [target for target in dict.fromkeys(targets) if target not in self.claimed]

    def recognise_repeats(self) -> None:
        """A row that was imported before changes nothing, whatever staff have made of it since.

        It is compared afresh only if it is now read with other options, or another import has updated its target.
        """
        options = asdict(self.plan.options)
        read_alike = {
            id_ for id_, run in self.imports.items() if all(run.options.get(name) == options[name] for name in SHAPING)
        }
        last_update = {row.target: row.import_id for row in self.rows if row.outcome == "updated" and row.key}
        earlier = self._by_fingerprint()
        for step in self.plan.undecided():
            if not (rows := earlier.get(step.line.fingerprint)):
                continue
            row = rows.pop(next(iter(rows)))
            stands = row.import_id in read_alike and row.import_id >= last_update.get(row.target, 0)
            if stands or not row.key or row.target in self.claimed:
                step.repeat = True
                step.leave()
            self.claim(step, row.target)

    def _by_fingerprint(self) -> dict[str, dict[tuple[int, int], Any]]:
        """A file may have the same row several times, and a merge may since have given those rows one target."""
        found: dict[str, dict[tuple[int, int], Any]] = defaultdict(dict)
        times: Counter[tuple[int, str, int]] = Counter()
        for row in self.rows:
            import_id, _, _, fingerprint, _, target = row
            if fingerprint:
                times[import_id, fingerprint, target] += 1
                found[fingerprint][target, times[import_id, fingerprint, target]] = row
        return found

    def follow_versions(
        self, steps: list[Step], load: Callable[[Iterable[int]], Any], same: Callable[..., bool]
    ) -> None:
        """Match rows that have no ID with what they were in an earlier version of the file.

        An import counts as such a version when at least a third of its rows are in this file. A changed row must then
        have the same key as one that has gone, or half of its cells and the consent of
        `same(data, stored, whether the two rows stand at the same place)`.
        """
        keyed = {target for step in steps for target in self.by_key.get(step.key, ())}
        positions = self._positions_in_versions(keyed) if steps else {}
        for step in steps:
            if targets := [one for one in self.free(self.by_key.get(step.key, ())) if one in positions]:
                self.claim(step, targets[0])
        changed = {step for step in steps if not step.target}
        if changed and (gone := self.free(positions)):
            self._pair_by_cells(changed, gone, positions, load(gone), same)

    def _positions_in_versions(self, keyed: set[int]) -> dict[int, int]:
        by_import: dict[int, dict[int, int]] = defaultdict(dict)
        for row in self.rows:
            by_import[row.import_id][row.target] = row.position
        positions: dict[int, int] = {}
        for import_id, held in by_import.items():
            repeated = held.keys() & self.claimed
            shared = len(repeated | (held.keys() & keyed))
            is_telling = repeated or shared > 1 or self.imports[import_id].file_name == self.plan.source.name
            if is_telling and shared * 3 >= len(held):
                positions |= held
        return positions

    def _pair_by_cells(
        self, changed: set[Step], gone: list[int], positions: dict[int, int], stored: Any, same: Callable[..., bool]
    ) -> None:
        query = select(self.column, ImportRow.raw).order_by(ImportRow.id)
        old_cells = {target: set(cells(raw)) for target, raw in bulk.among(query, self.column, gone) if raw}
        holders: dict[str, list[int]] = defaultdict(list)
        for target, held in old_cells.items():
            for cell in held:
                holders[cell].append(target)
        pairs, shift = [], 0
        for step in self.plan.steps:
            if step.target in positions:
                shift = positions[step.target] - step.line.position
            if step not in changed:
                continue
            own = set(cells(json.loads(step.line.raw)))
            for target in {one for cell in own if len(holders[cell]) <= _COMMON_CELL for one in holders[cell]}:
                shared, in_place = len(own & old_cells[target]), positions[target] == step.line.position + shift
                if shared * 2 >= min(len(own), len(old_cells[target])) and same(step.data, stored[target], in_place):
                    pairs.append((-shared, not in_place, step.line.position, target, step))
        for *_, target, step in sorted(pairs, key=lambda pair: pair[:4]):
            if not step.target and target not in self.claimed:
                self.claim(step, target)

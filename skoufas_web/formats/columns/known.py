"""The exports of other programs. Each is described by a file in `exports/`."""

import re
import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from skoufas_web.formats.reading import Kind
from skoufas_web.formats.values.keys import header_key


@dataclass
class Export:
    name: str
    signs: list[str]  # the columns by which it is known
    columns: dict[str, str]  # column -> target. Where several have a target that takes one, the first with a value wins
    kind: Kind = "catalog"
    one_of: list[str] = field(default_factory=list)  # further signs, where the user picks the columns
    habits: dict[str, list[str]] = field(default_factory=dict)  # habit -> its columns; see palm/conventions.py
    order: list[str] = field(default_factory=list)  # all its columns, if it can come without a header
    looks: dict[str, str] = field(default_factory=dict)  # column -> the pattern by which it is known then
    quotes: bool = True  # whether a quote at the start of a cell is CSV's
    backslashes: bool = False  # whether it writes \n and \' as MySQL does
    counted: bool = False  # whether each row is a record of its own, and never one more copy of another
    sure: bool = True  # false where other files may use the same names for other things

    def targets(self, columns: list[str]) -> dict[str, str]:
        """The targets of those of a table's columns that are described, in the order of the description."""
        spelled = {header_key(column): column for column in reversed(columns)}
        return {spelled[key]: target for name, target in self.columns.items() if (key := header_key(name)) in spelled}

    def habits_of(self, column: str) -> set[str]:
        return {habit for habit, names in self.habits.items() if header_key(column) in map(header_key, names)}


@cache
def exports() -> dict[str, Export]:
    files = sorted(Path(__file__).with_name("exports").glob("*.toml"))
    return {file.stem: Export(**tomllib.loads(file.read_text("utf-8"))) for file in files}


def by_header(columns: list[str]) -> Export | None:
    keys = set(map(header_key, columns))
    for export in exports().values():
        if keys.issuperset(map(header_key, export.signs)) and (
            not export.one_of or keys.intersection(map(header_key, export.one_of))
        ):
            return export
    return None


def by_rows(rows: list[list[str]]) -> Export | None:
    """The export that has no header here, and whose rows are as wide as these and look like them."""
    for export in exports().values():
        width = len(export.order)
        whole = [dict(zip(export.order, cells, strict=False)) for cells in rows if not any(cells[width:])]
        if export.looks and len(whole) > len(rows) / 2 and len(rows[0]) >= width - 2 and _looks_like(export, whole):
            return export
    return None


def _looks_like(export: Export, rows: list[dict[str, str]]) -> bool:
    fitting = sum(
        all(re.fullmatch(look, row.get(name, "")) for name, look in export.looks.items())
        and sum(bool(row.get(name)) for name in export.looks) > 1
        for row in rows
    )
    return fitting > len(rows) / 2 and not any(name == cell for name, cell in rows[0].items())

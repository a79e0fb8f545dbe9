"""What the mapping screen shows: the start of a table, a target for each column, and the records that these give."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

from skoufas_web.formats import detect, marc
from skoufas_web.formats.columns import mapping as mappings
from skoufas_web.formats.columns.targets import IGNORE
from skoufas_web.formats.dialects import generic
from skoufas_web.formats.reading import Kind, Reading
from skoufas_web.importing import previews
from skoufas_web.importing.options import Options
from skoufas_web.messages import Refusal

_ROWS_TO_GUESS_FROM, _ROWS_TO_SHOW = 500, 5


@dataclass
class Sheet:
    kind: Kind
    guess: dict[str, str]  # a target for every column
    rows: list[list[str]]
    targets: dict[str, str]  # what a column may hold, with its label
    read: Callable[[Options], Reading]
    has_header: bool | None = None
    is_grid: bool = False


def of_table(path: Path, options: Options) -> Sheet:
    """Every doubt is settled by a guess here, since the admin has the result before their eyes."""
    if not (whole := detect.open_table(path, replace(options, guess=True, mapping=None))):
        raise Refusal("This file is not a table, so it has no columns to choose.")
    table = replace(whole, rows=list(islice(whole.rows, _ROWS_TO_GUESS_FROM)))
    kind, guess = generic.best_guess(table, options.kind if options.kind in mappings.KINDS else None)
    shown = islice((row.cells for row in table.rows if any(row.cells) and not row.deleted), _ROWS_TO_SHOW)
    guess = {column: guess.get(column, IGNORE) for column in table.columns}
    read = partial(generic.read, table)
    return Sheet(kind, guess, list(shown), mappings.TARGETS[kind], read, table.has_header, table.is_grid)


def of_subfields(path: Path, subfields: dict[str, list[str]]) -> Sheet:
    """The subfields of a MARC file that may hold copies stand in for columns."""
    labels = mappings.TARGETS["catalog"]
    return Sheet(
        "catalog",
        dict.fromkeys(subfields, IGNORE) | marc.guess_mapping(subfields),
        [list(row) for row in zip_longest(*subfields.values(), fillvalue="")],
        {target: labels[target] for target in (*marc.TARGETS, IGNORE) if target in labels},
        partial(detect.read, path),
    )


def result(sheet: Sheet, options: Options) -> dict[str, Any]:
    """The `samples` that the first rows give under the options' mapping, or the `problem` with it."""
    try:
        rows = islice(sheet.read(replace(options, guess=True)).rows, _ROWS_TO_GUESS_FROM)
        records = islice((row.data for row in rows if row.data), previews.EXAMPLES)
        return {"samples": list(map(previews.plain, records))}
    except mappings.Unmapped as unmapped:
        return {"problem": unmapped.message.values["reason"]}
    except Refusal as refusal:
        return {"problem": refusal.message}

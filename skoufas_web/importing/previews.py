"""What an import would do, as plain values that can be stored until the admin confirms it."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from skoufas_web.formats import detect
from skoufas_web.formats.columns.mapping import Unmapped, what_is_missing
from skoufas_web.formats.plain import to_plain
from skoufas_web.formats.reading import MARC, Question, Reading
from skoufas_web.formats.records import PASSWORD_FIELDS
from skoufas_web.importing import pipeline, summary, waiting
from skoufas_web.importing.options import Options
from skoufas_web.importing.plan import Plan, Step
from skoufas_web.messages import Message, Refusal

SAMPLES, EXAMPLES = 5, 3
_LONGEST_CELL = 300


def of_file(path: Path, name: str, options: Options) -> dict[str, Any]:
    """It has `counts` when the file can be imported; otherwise a `problem`, perhaps with a way out."""
    try:
        made = pipeline.plan(waiting.read(path, name, options))
        report = pipeline.foresee(made, _described)
    except Question as question:
        return {"problem": question.message.to_json(), "option": question.option, "choices": question.choices}
    except Unmapped as unmapped:
        problem = what_is_missing(unmapped.guess, unmapped.kind) or Message("It has a guess for you to check.")
        return {"problem": problem.to_json(), "unmapped": True, "kind": unmapped.kind}
    except Refusal as refusal:
        return {"problem": refusal.message.to_json()}
    except MemoryError:
        return {"problem": pipeline.TOO_LARGE.to_json()}
    reading = made.source.reading
    return report | {
        "format": reading.format,
        "kind": "library" if reading.parts else reading.kind,
        "mapping": reading.mapping,
        "subfields": reading.subfields,
        "tables": _tables(path, options, reading),
        "remembered": options.mapping is None and made.options.mapping is not None,
    }


def _described(made: Plan) -> dict[str, Any]:
    return summary.of(made) | {"samples": [_sample(step) for step in _spread(made)], "examples": _examples(made)}


def _tables(path: Path, options: Options, reading: Reading) -> dict[str, str]:
    """The file's sheets or tables, the one that is read first, if it has several and is no whole library."""
    others = reading.unread.keys() - reading.columns
    if reading.parts or reading.in_file or not (options.table or (others and reading.format not in MARC)):
        return {}
    tables = detect.tables(path, replace(options))
    chosen = {options.table: tables[options.table]} if options.table in tables else {}
    return chosen | tables if len(tables) > 1 else {}


def plain(data: Any) -> dict[str, Any]:
    return {name: value for name, value in to_plain(data).items() if name not in PASSWORD_FIELDS}


def _spread(made: Plan) -> list[Step]:
    """Rows from all over the file; those that change something, if there are any."""
    steps = made.having("created", "updated") or made.having("unchanged")
    return steps[:: max(len(steps) // SAMPLES, 1)][:SAMPLES]


def _sample(step: Step) -> dict[str, Any]:
    return {
        "position": step.line.position,
        "outcome": step.outcome,
        "raw": [[column, cell[:_LONGEST_CELL]] for column, cell in json.loads(step.line.raw).items()],
        "data": plain(step.data),
    }


def _examples(made: Plan) -> dict[str, list[list[Any]]]:
    """The first few findings of each kind, as positions, values and fields."""
    examples: dict[str, list[list[Any]]] = {}
    for step in made.steps:
        for finding in step.findings:
            if len(listed := examples.setdefault(finding.kind, [])) < EXAMPLES:
                listed.append([step.line.position, finding.value[:80], finding.field])
    return examples

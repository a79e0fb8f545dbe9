"""A file, read to its end before anything is matched or written."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from hashlib import blake2b
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import delete, select

from skoufas_web.formats import detect
from skoufas_web.formats.columns.mapping import is_reason
from skoufas_web.formats.columns.targets import IGNORE
from skoufas_web.formats.reading import FindingData, Reading, Row
from skoufas_web.formats.values.keys import header_key
from skoufas_web.importing.options import Options
from skoufas_web.messages import Message
from skoufas_web.models.bulk import as_json
from skoufas_web.models.database import db
from skoufas_web.models.imports import ColumnMapping
from skoufas_web.services.review import corrections

Advance = Callable[[float], None]  # is told how much of a stage is done, from 0 to 1


class Line(NamedTuple):
    """A row that is not blank. Its cells are held as JSON, which is a fraction of the size of a dict."""

    position: int
    raw: str
    fingerprint: str
    data: Any
    findings: list[FindingData]
    skipped: Message | None


@dataclass
class Source:
    name: str
    options: Options
    reading: Reading
    lines: list[Line]
    blank: Counter[str]  # how many rows were empty, and how many deleted


def digest(*parts: object) -> str:
    return blake2b("\x1f".join(map(str, parts)).encode(errors="replace"), digest_size=10).hexdigest()


def cells(raw: dict[str, str]) -> list[str]:
    """A row's cells in a form that does not depend on the order or spelling of its columns."""
    return sorted(map("=".join, zip(map(header_key, raw), raw.values(), strict=True)))


def read(path: Path, name: str, options: Options, advance: Advance) -> Source:
    options = with_remembered_mapping(path, options)
    reading = detect.read(path, replace(options))
    corrector = corrections.corrector()
    source = Source(name, options, reading, [], Counter())
    mapping = reading.mapping if reading.kind == "patrons" else None
    unwanted = {column for column, target in (mapping or {}).items() if target == IGNORE}
    for count, row in enumerate(reading.rows):
        if row.blank:
            source.blank[row.blank] += 1
        else:
            corrector.apply(row)
            source.lines.append(_line(row, unwanted))
        if reading.total and count % 500 == 0:
            advance(min(count / reading.total, 1))
    reading.rows = ()
    return source


def _line(row: Row, unwanted: set[str]) -> Line:
    """Personal data that the admin has chosen to leave out is not kept with the row either."""
    raw = {column: cell for column, cell in row.raw.items() if column not in unwanted} if unwanted else row.raw
    return Line(row.position, as_json(raw), digest("\x1f".join(cells(row.raw))), row.data, row.findings, row.skipped)


def _signature(columns: Iterable[str]) -> str:
    return digest(*sorted(header_key(column) for column in columns if not is_reason(column)))


def with_remembered_mapping(path: Path, options: Options) -> Options:
    """The options, with the mapping that a table of the same columns was last given."""
    if options.mapping is not None or not db.session.scalar(select(ColumnMapping.id).limit(1)):
        return options
    if not (table := detect.open_table(path, replace(options))):
        return options
    known = db.session.scalar(select(ColumnMapping).filter_by(signature=_signature(table.columns)))
    if not known or options.kind not in (None, known.kind):
        return options
    targets = {header_key(column): target for column, target in known.mapping.items()}
    mapping = {
        column: known.mapping.get(column, targets.get(header_key(column), ""))
        for column in table.columns
        if not is_reason(column)
    }
    return replace(options, kind=known.kind, mapping=mapping)  # type: ignore[arg-type]


def remember_mapping(source: Source) -> None:
    """Inside the transaction that imports the file."""
    if mapping := source.options.mapping:
        signature = _signature(mapping)
        db.session.execute(delete(ColumnMapping).filter_by(signature=signature))
        db.session.add(ColumnMapping(signature=signature, kind=source.reading.kind, mapping=mapping))

"""A file, read to its end before anything is matched or written."""

import gc
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from pathlib import Path

from sqlalchemy import delete, select

from skoufas_web.formats import detect
from skoufas_web.formats.columns.mapping import is_reason
from skoufas_web.formats.columns.targets import IGNORE
from skoufas_web.formats.reading import MARC, Question, Reading
from skoufas_web.formats.table import name_columns
from skoufas_web.formats.values.keys import header_key
from skoufas_web.importing.lines import Lines
from skoufas_web.importing.options import Options
from skoufas_web.models.bulk import as_json
from skoufas_web.models.database import db
from skoufas_web.models.imports import ColumnMapping
from skoufas_web.services.review import corrections

Advance = Callable[[float], None]  # is told how much of a stage is done, from 0 to 1


@dataclass
class Source:
    name: str
    options: Options
    reading: Reading
    lines: Lines
    blank: Counter[str]  # how many rows were empty, and how many deleted
    parts: list["Source"] = field(default_factory=list)
    # For a part: by kind, our id for each ID that an earlier part of the file has.
    ids: dict[str, dict[str, int]] = field(default_factory=dict)


def digest(*parts: object) -> str:
    return blake2b("\x1f".join(map(str, parts)).encode(errors="replace"), digest_size=10).hexdigest()


def cells(raw: dict[str, str]) -> list[str]:
    """A row's cells in a form that does not depend on the order or spelling of its columns."""
    return sorted(map("=".join, zip(map(header_key, raw), raw.values(), strict=True)))


def read(path: Path, name: str, options: Options, advance: Advance) -> Source:
    options = with_remembered_mapping(path, options)
    source = _take(detect.read(path, replace(options)), name, options, advance)
    source.parts = [_take(part, name, options, lambda _: None) for part in source.reading.parts]
    for table in options.tables_done:
        source.reading.unread.pop(table, None)
    return source


def _take(reading: Reading, name: str, options: Options, advance: Advance) -> Source:
    """Personal data that the admin has chosen to leave out is not kept with the row, nor as a sample."""
    corrector = corrections.corrector()
    source = Source(name, options, reading, Lines(), Counter())
    mapping = reading.mapping if reading.kind == "patrons" else None
    unwanted = {column for column, target in (mapping or {}).items() if target == IGNORE}
    for count, row in enumerate(reading.rows):
        if row.blank:
            source.blank[row.blank] += 1
        else:
            corrector.apply(row)
            raw = {column: cell for column, cell in row.raw.items() if column not in unwanted} if unwanted else row.raw
            fingerprint = digest("\x1f".join(cells(row.raw)))
            source.lines.add(row.position, as_json(raw), fingerprint, row.data, row.findings, row.skipped)
        if reading.total and count % 500 == 0:
            advance(min(count / reading.total, 1))
    reading.rows = ()
    if len(source.lines) > Lines.USUAL:
        gc.collect()  # the reader and its caches, which refer to each other
    for column in unwanted & reading.unread.keys() & (options.mapping or {}).keys():
        reading.unread[column].sample = ""
    return source


def _signature(columns: Iterable[str]) -> str:
    return digest(*sorted(header_key(column) for column in columns if not is_reason(column)))


def has_names(columns: list[str]) -> bool:
    """Two sheets with no header row have nothing in common but their width."""
    return columns != name_columns([""] * len(columns))


def with_remembered_mapping(path: Path, options: Options) -> Options:
    """The options, with the mapping that a table of the same columns was last given."""
    if options.mapping is not None or not db.session.scalar(select(ColumnMapping.id).limit(1)):
        return options
    try:
        table = detect.open_table(path, replace(options))
    except Question:  # it is asked again when the file is read, unless the file is a whole library
        return options
    if not table:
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
    if (mapping := source.options.mapping) and has_names(source.reading.columns) and source.reading.format not in MARC:
        signature = _signature(source.reading.columns)
        db.session.execute(delete(ColumnMapping).filter_by(signature=signature))
        db.session.add(ColumnMapping(signature=signature, kind=source.reading.kind, mapping=mapping))

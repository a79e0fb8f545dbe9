"""The way in for every file: find what it holds, choose a part of it, and hand that to its reader."""

import weakref
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType

from skoufas_web.formats import opening
from skoufas_web.formats.opening import Part, Records, module
from skoufas_web.formats.reading import Ledger, Question, Reading, ReadOptions
from skoufas_web.formats.table import Table
from skoufas_web.formats.tables import choosing
from skoufas_web.messages import Message, Refusal

TABLE_READERS = (
    ("skoufas", "catalog"),
    ("own.corrections", "corrections"),
    ("own.rules", "rules"),
    ("own.patron_sheet", "patrons"),
    ("own.account_sheets", "holds"),
    ("own.account_sheets", "debts"),
    ("koha", "patrons"),
    ("palm", "catalog"),
)


@dataclass
class _Contents:
    parts: dict[str, Part] = field(default_factory=dict)
    guesses: list[Message] = field(default_factory=list)
    folder: object = None  # where an archive is unpacked, for as long as this is held

    def tables(self) -> dict[str, Table]:
        return {name: part for name, part in self.parts.items() if isinstance(part, Table)}

    def readable(self) -> choosing.Candidates:
        return {n: p if isinstance(p, Table) else None for n, p in self.parts.items() if not isinstance(p, Refusal)}

    def question(self) -> Question | None:
        return next((part for part in self.parts.values() if isinstance(part, Question)), None)

    def keep_for(self, rows: object) -> None:
        """Rows that are read as they are taken need the unpacked files until then. A list needs none."""
        if self.folder:
            with suppress(TypeError):
                weakref.finalize(rows, id, self.folder)


def read(path: Path, options: ReadOptions) -> Reading:
    """Raises Refusal for a file that cannot be read, and its subclasses Question and Unmapped for one in doubt."""
    contents = _open(path, options)
    tables = contents.tables()
    is_whole = options.table is None and "" not in tables and not contents.question()
    reading = _whole_library(tables, options) if is_whole else None
    if reading:
        rest = {name: part for name, part in contents.parts.items() if name not in tables}
    else:
        chosen, part = _choose(contents, options)
        reading = _read_table(part, options) if isinstance(part, Table) else _read_records(part, options, contents)
        rest = {name: part for name, part in contents.parts.items() if name != chosen}
        if others := ", ".join(name for name in rest if name in tables):
            reading.notes.append(
                Message("Only the sheet %(sheet)s is read, not %(others)s.", sheet=chosen, others=others)
            )
    if options.kind not in (None, reading.kind):
        raise Refusal(
            "This file holds another kind of record (%(found)s) than the one asked for (%(kind)s).",
            code="wrong_kind",
            found=reading.kind,
            kind=options.kind,
        )
    reading.guesses[:0] = contents.guesses
    _note_unread(reading.unread, rest, options)
    for piece in (reading, *reading.parts):
        if contents.folder:
            piece.rows = (row for row in piece.rows)  # not every iterator can be watched for its end
            contents.keep_for(piece.rows)
    return reading


def open_table(path: Path, options: ReadOptions) -> Table | None:
    """The rows and columns of the table that is asked for or likeliest, or None for a format that is not a table."""
    contents = _open(path, options)
    part = _choose(contents, options)[1]
    if not isinstance(part, Table):
        return None
    contents.keep_for(part.rows)
    return part


def tables(path: Path, options: ReadOptions) -> dict[str, str]:
    """What `options.table` may name, each with its size and columns, the likeliest first."""
    readable = _open(path, options).readable()
    return {name: choosing.description(readable[name]) for name in choosing.ranked(readable, options)}


def _whole_library(tables: Mapping[str, Table], options: ReadOptions) -> Reading | None:
    """The tables taken together, where they are the database of a program that we know."""
    dumps = module("dumps")
    return dumps.read(tables, options) if options.mapping is None and dumps.recognises(tables) else None


def _open(path: Path, options: ReadOptions) -> _Contents:
    contents = _Contents()
    head = opening.first_bytes(path)
    if head.startswith((*opening.ZIP, b"\x1f\x8b")) and (unpacked := module("opening.unpacking").unpack(path, head)):
        contents.folder, members = unpacked
    else:
        members = {"": path}
    for name, member in members.items():
        try:
            found = _parts(member, options, contents) if isinstance(member, Path) else {"": member}
        except Refusal as refusal:
            found = {"": refusal}
        for inner, part in found.items():
            contents.parts["/".join(filter(None, (name, inner)))] = part
    return contents


def _parts(path: Path, options: ReadOptions, contents: _Contents) -> Mapping[str, Part]:
    try:
        return opening.parts(path, options)
    except Question as question:
        return opening.parts(path, _answered(question, options, contents))


def _read_records(records: Records, options: ReadOptions, contents: _Contents) -> Reading:
    try:
        reading: Reading = records.reader.read(records.path, options)
    except Question as question:
        reading = records.reader.read(records.path, _answered(question, options, contents))
    return reading


def _answered(question: Question, options: ReadOptions, contents: _Contents) -> ReadOptions:
    if not options.guess or question.option != "encoding":
        raise question
    encoding, sample = next(iter(question.choices.items()))
    contents.guesses.append(
        Message("The encoding is taken to be %(encoding)s: %(sample)s", encoding=encoding, sample=sample)
    )
    return replace(options, encoding=encoding)


def _choose(contents: _Contents, options: ReadOptions) -> tuple[str, Table | Records]:
    """A part that cannot be read may be the one that is wanted, so a mere note beside it is not read in its place."""
    parts, readable = contents.parts, contents.readable()
    faulty = [name for name, p in parts.items() if isinstance(p, Refusal) and p.code not in ("wrong_file", "empty")]
    if options.table and "" not in parts:
        name = choosing.named(options.table, list(parts))
    elif question := contents.question():
        raise question
    elif readable and (not faulty or choosing.DATA in map(choosing.likeness, readable.values())):
        name = choosing.likeliest(readable, options, contents.guesses)
    else:
        name = next(iter(faulty or parts))
    part = parts[name]
    if not isinstance(part, Refusal):
        return name, part
    if isinstance(part, Question) or not (name and contents.folder):
        raise part
    raise Refusal("In the zip archive, %(name)s: %(why)s", code=part.code, name=name, why=part.message)


def _note_unread(ledger: Ledger, parts: Mapping[str, Part], options: ReadOptions) -> None:
    """Files of one type that cannot be read, such as a folder of covers, are counted together."""
    for name, part in parts.items():
        if isinstance(part, Table):
            choosing.note_unread(ledger, name, part)
        elif isinstance(part, Records):
            count = 1
            with suppress(Refusal):
                count = part.reader.read(part.path, replace(options, kind=None, guess=True)).total or 1
            ledger.note(name, "", count)
        elif part.code == "wrong_file":
            ledger.note(f"*{Path(name).suffix.lower()}", name)
        elif part.code != "empty":
            ledger.note(name, str(part), loses=choosing.loss(name, []))


def _read_table(table: Table, options: ReadOptions) -> Reading:
    reading: Reading = _table_reader(table, options).read(table, options)
    if reading.total == 0:
        raise Refusal(
            "The file has no rows below its column names: %(columns)s.", code="empty", columns=", ".join(table.columns)
        )
    return reading


def _table_reader(table: Table, options: ReadOptions) -> ModuleType:
    if options.kind in ("corrections", "rules"):
        return module(f"own.{options.kind}")
    if options.kind in ("holds", "debts"):
        return module("own.account_sheets")
    for name, kind in TABLE_READERS:
        if options.mapping is None and options.kind in (None, kind) and module(name).recognises(table):
            return module(name)
    return module("dialects.generic")

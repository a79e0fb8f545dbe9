"""A MARC file as rows for the import."""

import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from skoufas_web import limits
from skoufas_web.formats.marc import (
    charsets,
    edited,
    flavours,
    foreign,
    iso2709,
    layouts,
    lines,
    marcxml,
    own,
    remainder,
    unread,
)
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.marc.writer import CONTINUED
from skoufas_web.formats.plain import drop_bad_links
from skoufas_web.formats.reading import FindingData, Ledger, Reading, ReadOptions, Row
from skoufas_web.formats.records import BookData
from skoufas_web.formats.table import cell_too_long
from skoufas_web.formats.values.text import repair
from skoufas_web.messages import Message, Refusal

_RECORDS_SAMPLED = 50
_NOT_BOOKS = ("u", "v", "w", "x", "y", "z")  # types of record: holdings, classification, authority
_TWICE = "utf-8 × 2"


def recognises(head: bytes) -> bool:
    return iso2709.recognises(head) or marcxml.recognises(head) or lines.recognises(head)


def read(path: Path, options: ReadOptions) -> Reading:
    with path.open("rb") as file:
        head = file.read(charsets.HEAD_BYTES)
    read_form = marcxml.read if marcxml.recognises(head) else lines.read if lines.recognises(head) else iso2709.read
    records, total, encoding, doubt = read_form(path, options.encoding)
    first = list(islice(records, _RECORDS_SAMPLED))
    sound = [record for record in first if not record.damage]
    if not first:
        raise Refusal("The file has no MARC records.", code="empty")
    if not sound:
        raise Refusal("The file cannot be read. %(reason)s", code="damaged", reason=first[0].damage)
    unimarc = sum(flavours.flavour_of(record, flavours.MARC21) is flavours.UNIMARC for record in sound)
    flavour = flavours.UNIMARC if unimarc * 2 > len(sound) else flavours.MARC21
    reading = Reading(flavour.name, "catalog", [], total, encoding, notes=[doubt] if doubt else [])
    reading.ours = own.is_ours(sound[0])
    reading.provided = None if edited.is_untouched(sound[0]) else foreign.PROVIDED
    reading.mapping = options.mapping
    if options.guess and options.mapping is None and not reading.ours:
        _guess_copies(reading, sound, flavour)
    reading.rows = _rows(_joined(chain(first, records)), flavour, layouts.mapped(reading.mapping or {}), reading)
    return reading


def read_record(record: Record | str, ledger: Ledger, position: int = 1) -> Row:
    """One record, which may be given as MARCXML. One that cannot be read gives a row that is skipped."""
    try:
        found = marcxml.records_in(record) if isinstance(record, str) else [record]
    except Refusal as refusal:
        return Row(position, {"?": str(record)[: limits.CELL_CHARACTERS]}, skipped=refusal.message)
    reading = Reading("", "catalog", [], unread=ledger)
    return _row(position, found[0] if found else Record("", []), flavours.MARC21, {}, reading)


def _guess_copies(reading: Reading, records: list[Record], usual: flavours.Flavour) -> None:
    """Where no known layout gives copies, take the subfield that has another barcode in most of the records."""
    trial = Reading("", "catalog", [])
    rows = _rows([Record(record.leader, record.fields) for record in records], usual, {}, trial)
    if any([isinstance(row.data, BookData) and row.data.copies for row in rows]):  # noqa: C419
        return
    mapping = unread.guess_mapping(trial.subfields)
    if name := next((name for name, target in mapping.items() if target == "copy_barcode"), ""):
        barcodes = [value for record in records for value in record.all(name[:3], name[4:])]
        if len(set(barcodes)) * 2 > max(len(records), len(barcodes)):
            reading.mapping = mapping
            reading.guesses.append(Message("Subfield %(name)s was taken for the barcodes of the copies.", name=name))


def _rows(
    records: Iterable[Record], usual: flavours.Flavour, mapped: layouts.Mapped, reading: Reading
) -> Iterator[Row]:
    return (_row(position, record, usual, mapped, reading) for position, record in enumerate(records, 1))


def _joined(records: Iterable[Record]) -> Iterator[Record]:
    """Put together again the records that our export had to split."""
    waiting = None
    for record in records:
        if waiting and own.is_ours(waiting) and CONTINUED in record.tagged(CONTINUED.tag):
            waiting.add([field for field in record.fields if field.tag not in ("245", CONTINUED.tag)])
            continue
        if waiting:
            yield waiting
        waiting = record
    if waiting:
        yield waiting


def _row(position: int, record: Record, usual: flavours.Flavour, mapped: layouts.Mapped, reading: Reading) -> Row:
    is_untouched = edited.is_untouched(record)
    row = Row(position, record.readable())
    whole = "\n".join(row.raw.values())
    if len(whole) > limits.CELL_CHARACTERS and _longest_value(record) > limits.CELL_CHARACTERS:
        raise cell_too_long(position)
    if not is_untouched and not whole.isascii():
        record = _regular(record, whole)
        row.raw = record.readable()

    if record.damage:
        row.skipped = record.damage
    elif record.leader[5:6] == "d":
        row.blank = "deleted"
    elif not record.fields:
        row.blank = "empty"
    elif record.leader[6:7] in _NOT_BOOKS and not record.count({"200", "245"}):
        row.skipped = Message("This is an authority or holdings record, not a book.")
    else:
        if is_untouched:
            book = own.book_of(record)
        elif own.is_ours(record):
            book = edited.book_of(record, mapped, row.findings)
        else:
            book = foreign.book_of(record, flavours.flavour_of(record, usual), mapped, row.findings)
        if not is_untouched:
            unread.note(record, book, reading.unread)
            unread.sample(record, mapped, reading.subfields)
        if own.is_ours(record):
            row.findings += remainder.apply(record, book) + drop_bad_links(book)
        row.data = book
        row.findings += _text_findings(row, record, book.title)
    return row


def _longest_value(record: Record) -> int:
    return max((len(value) for field in record.fields for _, value in field.subfields), default=0)


def _regular(record: Record, whole: str) -> Record:
    """Composed, and mended if it was encoded twice."""
    twice = repair(whole) != whole
    if not twice and unicodedata.is_normalized("NFC", whole):
        return record

    def regular(value: str) -> str:
        return unicodedata.normalize("NFC", _decoded_again(value) if twice else value)

    fields = [
        Field(tag, indicators, [(code, regular(value)) for code, value in subfields])
        for tag, indicators, subfields in record.fields
    ]
    return Record(record.leader, fields, _TWICE if twice else record.unexpected_encoding, record.damage)


def _decoded_again(value: str) -> str:
    """A short value does not show what happened to it, so it is judged by its record."""
    try:
        return repair(value.encode("latin-1").decode())
    except UnicodeError:
        return repair(value)


def _text_findings(row: Row, record: Record, title: str) -> list[FindingData]:
    findings = [] if title else [FindingData("missing_title", "title")]
    if record.unexpected_encoding:
        findings.append(FindingData("wrong_encoding", "LDR", record.unexpected_encoding))
    elif lost := next((tag for tag, text in row.raw.items() if "\ufffd" in text), None):
        findings.append(FindingData("wrong_encoding", lost, row.raw[lost][:200]))
    return findings

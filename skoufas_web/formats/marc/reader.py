"""A MARC file as rows for the import."""

import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from skoufas_web import limits
from skoufas_web.formats.marc import foreign, iso2709, marcxml, own, remainder
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.marc.writer import CONTINUED
from skoufas_web.formats.plain import drop_bad_links
from skoufas_web.formats.reading import FindingData, Ledger, Reading, ReadOptions, Row
from skoufas_web.formats.table import cell_too_long
from skoufas_web.messages import Message, Refusal

_HEAD_BYTES = 8192
_RECORDS_SAMPLED = 50
_NOT_BOOKS = ("u", "v", "w", "x", "y", "z")  # types of record: holdings, classification, authority


def recognises(head: bytes) -> bool:
    return iso2709.recognises(head) or marcxml.recognises(head)


def read(path: Path, options: ReadOptions) -> Reading:
    with path.open("rb") as file:
        is_xml = marcxml.recognises(file.read(_HEAD_BYTES))
    records, total, encoding = marcxml.read(path, options.encoding) if is_xml else iso2709.read(path, options.encoding)
    first = list(islice(records, _RECORDS_SAMPLED))
    sound = [record for record in first if not record.damage]
    if not first:
        raise Refusal("The file has no MARC records.", code="empty")
    if not sound:
        raise Refusal("The file cannot be read. %(reason)s", code="damaged", reason=first[0].damage)
    unimarc = sum(foreign.flavour_of(record, foreign.MARC21) is foreign.UNIMARC for record in sound)
    flavour = foreign.UNIMARC if unimarc * 2 > len(sound) else foreign.MARC21
    rows = (_row(position, record, flavour) for position, record in enumerate(_joined(chain(first, records)), 1))
    provided = None if own.is_ours(sound[0]) else foreign.PROVIDED
    return Reading(flavour.name, "catalog", rows, total, encoding, provided=provided)


def read_record(record: Record | str, unread: Ledger, position: int = 1) -> Row:
    """One record, which may be given as MARCXML. One that cannot be read gives a row that is skipped."""
    try:
        found = marcxml.records_in(record) if isinstance(record, str) else [record]
    except Refusal as refusal:
        return Row(position, {"?": str(record)[: limits.CELL_CHARACTERS]}, skipped=refusal.message)
    return _row(position, found[0] if found else Record("", []), foreign.MARC21)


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


def _row(position: int, record: Record, usual: foreign.Flavour) -> Row:
    is_ours = own.is_ours(record)
    row = Row(position, record.readable())
    whole = "\n".join(row.raw.values())
    if len(whole) > limits.CELL_CHARACTERS and _longest_value(record) > limits.CELL_CHARACTERS:
        raise cell_too_long(position)
    if not is_ours and not unicodedata.is_normalized("NFC", whole):
        record = _composed(record)
        row.raw = record.readable()

    if record.damage:
        row.skipped = record.damage
    elif record.leader[5:6] == "d":
        row.blank = "deleted"
    elif not record.fields:
        row.blank = "empty"
    elif record.leader[6:7] in _NOT_BOOKS and not record.count({"200", "245"}):
        row.skipped = Message("This is an authority or holdings record, not a book.")
    elif is_ours:
        row.data = book = own.book_of(record)
        row.findings = remainder.apply(record, book) + drop_bad_links(book) + _text_findings(row, record, book.title)
    else:
        row.data = book = foreign.book_of(record, foreign.flavour_of(record, usual), row.findings)
        row.findings += _text_findings(row, record, book.title)
    return row


def _longest_value(record: Record) -> int:
    return max((len(value) for field in record.fields for _, value in field.subfields), default=0)


def _composed(record: Record) -> Record:
    fields = [
        Field(tag, indicators, [(code, unicodedata.normalize("NFC", value)) for code, value in subfields])
        for tag, indicators, subfields in record.fields
    ]
    return Record(record.leader, fields, record.unexpected_encoding, record.damage)


def _text_findings(row: Row, record: Record, title: str) -> list[FindingData]:
    findings = [] if title else [FindingData("missing_title", "title")]
    if record.unexpected_encoding:
        findings.append(FindingData("wrong_encoding", "LDR", record.unexpected_encoding))
    elif lost := next((tag for tag, text in row.raw.items() if "\ufffd" in text), None):
        findings.append(FindingData("wrong_encoding", lost, row.raw[lost][:200]))
    return findings

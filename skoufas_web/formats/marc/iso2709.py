"""ISO 2709, the binary form of MARC: a leader, a directory of the fields, then the fields."""

import codecs
import re
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from skoufas_web import limits
from skoufas_web.formats.marc import charsets, marc8
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.messages import Message, Refusal

RECORD_BYTES = 99_999

_RECORD_END, _FIELD_END, _SUBFIELD = b"\x1d", b"\x1e", b"\x1f"
_LEADER, _ENTRY = 24, 12
_START = re.compile(rb"[0-9 ]{5}[ -~]{7}[0-9 ]{5}[ -~]{7}(?:[ -~]{3}[0-9]{9})+(?:\x1e|[ -~]{0,11}\Z)")
_ENTRIES = re.compile(rb"([ -~]{3})([0-9]{4})([0-9]{5})")
_ISIS = re.compile(rb"[0-9]{10}00")  # CDS/ISIS has no indicators, and no tags of MARC
_PADDING = b"\r\n\t\x00\x1a"  # what editors and old disks put between and after records


class _Encodings(NamedTuple):
    legacy: str  # of the records that are not in UTF-8
    has_utf8: bool
    named: bool
    true_sets: list[str]


def recognises(head: bytes) -> bool:
    head = head.removeprefix(codecs.BOM_UTF8).lstrip(_PADDING)
    return bool(_START.match(head)) and not _ISIS.match(head)


def read(path: Path, named: str | None) -> charsets.Found:
    survey = charsets.Survey()
    for _, data in _pieces(path):
        survey.add(data)
    legacy = charsets.checked(named) if named else survey.legacy_encoding()
    # A few records in a code page are valid UTF-8 by chance; many are a file that was put together from two sources.
    has_utf8 = 0 < survey.legacy < survey.utf8 * 10
    encodings = _Encodings(legacy, has_utf8, bool(named), [] if named else survey.true_sets())
    records = (_record(data, offset, encodings) for offset, data in _pieces(path))
    encoding = "utf-8" if has_utf8 and survey.utf8 > survey.legacy else legacy
    return charsets.Found(records, survey.total, encoding, survey.doubt(legacy) if named else None)


def stored_size(field: Field) -> int:
    return _ENTRY + len(_field_bytes(field))


def _field_bytes(field: Field) -> bytes:
    if not field.indicators:
        return field.subfields[0][1].encode() + _FIELD_END
    return "\x1f".join([field.indicators, *map("".join, field.subfields)]).encode() + _FIELD_END


def record_bytes(record: Record) -> bytes:
    bodies = list(map(_field_bytes, record.fields))
    sizes = list(map(len, bodies))
    entries = zip([field.tag for field in record.fields], sizes, accumulate(sizes, initial=0), strict=False)
    directory = "".join(map("%s%04d%05d".__mod__, entries))
    base = _LEADER + len(directory) + 1
    leader = f"{base + sum(sizes) + 1:05}{record.leader[5:12]}{base:05}{record.leader[17:]}"
    return b"".join([(leader + directory).encode(), _FIELD_END, *bodies, _RECORD_END])


def _pieces(path: Path) -> Iterator[tuple[int, bytes]]:
    """Each record with its offset. They are cut at their end marks, since the lengths in leaders are often wrong."""
    offset, number, rest = 0, 0, b""
    with path.open("rb") as file:
        while block := file.read(limits.MEGABYTE):
            *whole, rest = (rest + block).split(_RECORD_END)
            for piece in whole:
                if data := piece.removeprefix(codecs.BOM_UTF8).lstrip(_PADDING):
                    number += 1
                    yield offset, data
                offset += len(piece) + 1
            if number > limits.ROWS:
                raise Refusal("The file has more than %(limit)s rows.", code="too_large", limit=limits.ROWS)
            if len(rest) > charsets.LARGEST_RECORD:
                break
    if rest.strip(_PADDING + b" "):
        raise Refusal(
            "MARC record %(record)s, at byte %(byte)s, has no end. The file is cut short or damaged.",
            code="truncated",
            record=number + 1,
            byte=offset,
        )


def _record(data: bytes, offset: int, encodings: _Encodings) -> Record:
    bodies = _bodies(data)
    if bodies is None:
        text = re.sub(rb"[\x00-\x1e]", b"\n", data).replace(_SUBFIELD, b" $").decode(errors="replace")
        damage = Message("The MARC record at byte %(byte)s is damaged: its fields do not match its list.", byte=offset)
        return Record("", [Field("?", "", [("", text[: limits.CELL_CHARACTERS])])], damage=damage)
    named_set = charsets.named_set(data) if encodings.true_sets else ""
    encoding = named_set if named_set in encodings.true_sets else encodings.legacy
    if encodings.has_utf8 and charsets.is_mostly_utf8(data):
        encoding = "utf-8"
    leader = data[:_LEADER].replace(b"\x00", b" ").decode("ascii", errors="replace")
    record = Record(leader, [_field(tag, body, encoding) for tag, body in bodies])
    plain = data.isascii() and not marc8.ESCAPE.search(data)
    if not (plain or encodings.named or encoding in (named_set, _declared_encoding(record))):
        record.unexpected_encoding = encoding
    return record


def _bodies(data: bytes) -> list[tuple[str, bytes]] | None:
    """Each tag with its bytes, in the order of the directory; None if the two do not match."""
    directory, _, content = data[_LEADER:].partition(_FIELD_END)
    entries = _ENTRIES.findall(directory)
    bodies = content.removesuffix(_FIELD_END).split(_FIELD_END) if content else []
    if len(data) <= _LEADER or len(entries) * _ENTRY != len(directory) or len(entries) != len(bodies):
        return None
    # Only the order of the offsets is trusted: a program that changed the encoding leaves their values wrong.
    stored_order = sorted(range(len(entries)), key=lambda index: entries[index][2])
    body_of = dict(zip(stored_order, bodies, strict=True))
    return [(entry[0].decode(), body_of[index]) for index, entry in enumerate(entries)]


def _field(tag: str, body: bytes, encoding: str) -> Field:
    body = body.replace(b"\x00", b"")
    if encoding in charsets.MARC_SETS:
        head, *parts = body.split(_SUBFIELD)
        first = charsets.decode(head, encoding)
        rest = [part[:1].decode("ascii", errors="replace") + charsets.decode(part[1:], encoding) for part in parts]
    else:
        first, *rest = body.decode(encoding, errors="replace").split("\x1f")
    subfields = [(part[0], part[1:]) for part in rest if part]
    if tag.startswith("00") and not subfields:
        return Field(tag, "", [("", first)])
    stray = [("", first[2:])] if first[2:] else []
    return Field(tag, first[:2].ljust(2), stray + subfields)


def _declared_encoding(record: Record) -> str:
    """MARC 21 names its encoding in the leader, and UNIMARC in field 100."""
    if record.leader[9] == "a" or record.first("100", "a")[26:28] == "50":
        return "utf-8"
    return marc8.NAME

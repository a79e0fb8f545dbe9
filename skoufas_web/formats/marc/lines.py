"""MARC as text with a field to a line: MicroLIF, and the .mrk files of MarcEdit and MARCMaker."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from skoufas_web import limits
from skoufas_web.formats.marc import charsets, marc8, mnemonics
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.values.text import marked_encoding, wide_encoding
from skoufas_web.messages import Refusal

_PADDING = "\ufeff \t\r\n\x00\x1a"
_MRK_START = re.compile(r"=(?:LDR|000)\s")
_MICROLIF_START = re.compile(r"(?:HDR[^\r\n]*[\r\n]+)?LDR[ -~]{5,30}\^")
_MRK_LINE = re.compile(r"=(\w{3})(?:\s{1,2}|$)(.*)", re.DOTALL)
_MRK_SUBFIELD = re.compile(r"\$(.)")
_MICROLIF_SUBFIELD = re.compile("_([a-z0-9])")
_PART_COST = 30  # what a field or a subfield counts for in the size of its record, besides its text
_LEADERS = ("LDR", "000")


def recognises(head: bytes) -> bool:
    text = _start(head)
    return bool(_MRK_START.match(text) or _MICROLIF_START.match(text))


def read(path: Path, named: str | None) -> charsets.Found:
    with path.open("rb") as file:
        head = file.read(charsets.HEAD_BYTES)
        survey = charsets.Survey()
        if not (marked := marked_encoding(head) or wide_encoding(head)):
            file.seek(0)
            for line in iter(lambda: file.readline(limits.MEGABYTE), b""):
                survey.add(line)
    encoding = marked or (charsets.checked(named) if named else survey.encoding())
    # The sets that only MARC has are decoded a value at a time, from text that keeps their bytes.
    by_value = encoding in charsets.MARC_SETS
    is_mrk = bool(_MRK_START.match(_start(head)))

    def fields() -> Iterator[tuple[str, str]]:
        return (_mrk_fields if is_mrk else _microlif_fields)(_lines(path, "latin-1" if by_value else encoding))

    def decode(value: str) -> str:
        value = charsets.decode(value.encode("latin-1"), encoding) if by_value else value
        return mnemonics.decode(value) if is_mrk else value

    total = sum(tag in _LEADERS for tag, _ in fields())
    if total > limits.ROWS:
        raise Refusal("The file has more than %(limit)s rows.", code="too_large", limit=limits.ROWS)
    guessed = "" if marked or named or encoding in ("utf-8", marc8.NAME) else encoding
    records = _records(fields(), is_mrk, decode, guessed)
    return charsets.Found(records, total, encoding, survey.doubt(encoding) if named else None)


def _start(head: bytes) -> str:
    return head.decode(marked_encoding(head) or wide_encoding(head) or "latin-1", errors="ignore").lstrip(_PADDING)


def _lines(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, errors="replace") as file:
        try:
            for line in iter(lambda: file.readline(charsets.LARGEST_RECORD + 1), ""):
                if text := line.replace("\0", "").strip(_PADDING):
                    yield text
        except UnicodeError:
            raise Refusal("The file is not in %(encoding)s.", code="encoding", encoding=encoding) from None


def _mrk_fields(lines: Iterator[str]) -> Iterator[tuple[str, str]]:
    """Each tag with its text. A line with no tag goes on with the field before it."""
    tag, parts, size, number = "", [""], 0, 0
    for line in lines:
        if found := _MRK_LINE.match(line):
            if tag:
                yield tag, " ".join(parts)
            tag, parts, line = found[1], [], found[2]
            size, number = (0, number + 1) if tag in _LEADERS else (size, number)
        parts.append(line)
        size = _grown(size, line, number)
    yield tag, " ".join(parts)


def _microlif_fields(lines: Iterator[str]) -> Iterator[tuple[str, str]]:
    parts: list[str] = []
    size, number, ended = 0, 0, True
    for line in lines:
        if _MICROLIF_START.match(line):
            if parts:
                yield "?", "".join(parts)
            parts, size, number = [], 0, number + 1
        size, ended = _grown(size, line, number), line.endswith("`")
        *whole, rest = re.split(r"\^`|\^$|^`$", line)
        for text in whole:
            text, parts = "".join([*parts, text]), []
            if text:
                yield text[:3], text[3:]
        parts += [rest] if rest else []
    if parts or not ended:
        raise Refusal(
            "MARC record %(record)s has no end. The file is cut short or damaged.", code="truncated", record=number
        )


def _grown(size: int, line: str, number: int) -> int:
    size += len(line) + _PART_COST * (1 + line.count("$") + line.count("_") + line.count("^"))
    if size > charsets.LARGEST_RECORD:
        raise Refusal("MARC record %(record)s is too large.", code="too_large", record=number)
    return size


def _records(
    texts: Iterator[tuple[str, str]], is_mrk: bool, decode: Callable[[str], str], guessed: str
) -> Iterator[Record]:
    record, started = Record("", []), False
    for tag, text in texts:
        if tag not in _LEADERS:
            record.add([_field(tag, text, is_mrk, decode)])
            if guessed and not text.isascii():
                record.unexpected_encoding = guessed
            continue
        if started:
            yield record
            record = Record("", [])
        record.leader, started = text.replace("\\", " "), True
    yield record


def _field(tag: str, text: str, is_mrk: bool, decode: Callable[[str], str]) -> Field:
    if tag.startswith("00"):
        return Field(tag, "", [("", decode(text.replace("\\", " ") if is_mrk else text))])
    head, *rest = (_MRK_SUBFIELD if is_mrk else _MICROLIF_SUBFIELD).split(text)
    stray = [("", decode(head))] if head[2:].strip() else []
    subfields = [(code, decode(value)) for code, value in zip(rest[::2], rest[1::2], strict=True)]
    return Field(tag, head[:2].replace("\\", " ").ljust(2), stray + subfields)

"""A CDS/ISIS export, as a table with a column for each tag (`24`) and subfield (`26^a`).

It is ISO 2709 with no indicators, cut into lines of 80 bytes. What a tag means is each database's own affair.
"""

import re
from collections.abc import Iterator

from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.table import Table
from skoufas_web.formats.values import text
from skoufas_web.messages import Refusal

_LEADER = re.compile(rb"(\d{5})[\d ]{7}(\d{5})[\d ]{3}45[\d ]{2}")
_ENTRY = re.compile(rb"(\d{3})(\d{4})(\d{5})")
_ENDS = b"#\x1e\x1d"


def recognises(head: bytes) -> bool:
    """MARC has letters in its leader."""
    return bool(_LEADER.match(head) and _ENTRY.match(head, 24)) and b"\x1f" not in head[:2000]


def read_table(data: bytes, options: ReadOptions) -> Table:
    from skoufas_web.formats.tables.packed import of_records

    data = data.translate(None, b"\r\n").rstrip(b"\x1a\0 ")
    apart = re.sub(rb"\^.", b" ", data)  # a subfield's letter is no part of a word
    encoding = options.encoding or text.guess_encoding(apart.replace(b"\x1e", b"\n").replace(b"\x1d", b"\n"))
    table = of_records((_cells(fields, encoding) for fields in _records(data)), encoding)
    table.notes += text.doubts(apart, encoding) if options.encoding else []
    return table


def _records(data: bytes) -> Iterator[list[tuple[int, bytes]]]:
    start = number = 0
    while start < len(data):
        number += 1
        leader = _LEADER.match(data, start)
        length, base = map(int, leader.groups()) if leader else (0, 0)
        record = data[start : start + length]
        entries = [tuple(map(int, entry)) for entry in _ENTRY.findall(record, 24, base)]
        fields = [(tag, record[base + at : base + at + size]) for tag, size, at in entries]
        is_whole = 24 < base <= length == len(record) and len(entries) == (base - 24) // 12
        if not is_whole or sum(size for _, size, _ in entries) > length or any(f[-1:] not in _ENDS for _, f in fields):
            raise Refusal(
                "Record %(number)s of this CDS/ISIS file is damaged or cut short. Export it again.",
                code="damaged",
                number=number,
            )
        yield [(tag, field[:-1]) for tag, field in fields]
        start += length


def _cells(fields: list[tuple[int, bytes]], encoding: str) -> dict[str, list[str]]:
    """The subfields of a tag that repeats stay in step: each has a value, if only an empty one, for each time."""
    cells: dict[str, list[str]] = {}
    times: dict[int, int] = {}
    for tag, field in fields:
        before = times[tag] = times.get(tag, -1) + 1
        first, *subfields = field.decode(encoding, "replace").split("^")
        for name, value in [(str(tag), first), *((f"{tag}^{part[:1].lower()}", part[1:]) for part in subfields)]:
            if value:
                values = cells.setdefault(name, [])
                values += [""] * (before - len(values)) + [value]
    return cells

"""Local field 998: whatever a book has that the standard tags of its record did not bring back.

`$a` names the attribute, and `$b` is JSON for the part of it that differs: `$a copies $b {"1": {"rack": 4}}`. `$c` is a
checksum of what the standard tags said. If another system has changed those tags since, they win.
"""

import json
import zlib
from operator import attrgetter
from typing import Any

from skoufas_web.formats.marc.own import heading_rank
from skoufas_web.formats.marc.record import FORBIDDEN, VALUE_BYTES, Field, Record
from skoufas_web.formats.plain import field_types, from_plain, to_plain
from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import BookData, CreditData

TAG = "998"

_HEADING_ORDER = "heading_order"  # where the kinds of heading are not in their usual order
_ATTRIBUTES = field_types(BookData)
_all_attributes = attrgetter(*_ATTRIBUTES)
_encode = json.JSONEncoder(ensure_ascii=False).encode


def fields(book: BookData, standard: BookData) -> list[Field]:
    """The fields that turn `standard`, which is what the other tags give, into `book`."""
    order = sorted(range(len(book.headings)), key=list(map(heading_rank, book.headings)).__getitem__)
    found = [] if order == sorted(order) else _fields(_HEADING_ORDER, order)
    wanted = BookData(*_all_attributes(book))
    wanted.credits = [CreditData(role, name, "", role_text) for role, name, _, role_text in book.credits]
    headings = map(book.headings.__getitem__, order)
    wanted.headings = [heading._replace(as_typed="") if heading.as_typed else heading for heading in headings]
    if wanted == standard:
        return found
    for name, have, want in zip(_ATTRIBUTES, _all_attributes(standard), _all_attributes(wanted), strict=True):
        if have != want:
            plain = to_plain(have)
            found += _fields(name, _difference(plain, to_plain(want)), _checksum(plain))
    return found


def apply(record: Record, book: BookData) -> list[FindingData]:
    texts: dict[str, list[str]] = {}
    checksums = {}
    for field in record.tagged(TAG):
        texts.setdefault(field.first("a"), []).append(field.first("b"))
        checksums[field.first("a")] = field.first("c")
    findings = []
    for name in sorted(texts.keys() & {*_ATTRIBUTES, _HEADING_ORDER}, key=lambda name: (name == _HEADING_ORDER, name)):
        text = "".join(texts[name])
        try:
            _apply_one(book, name, json.loads(text), checksums[name])
        except (ValueError, RecursionError):
            findings.append(FindingData("damaged_row", name, text[:200]))
    return findings


def _apply_one(book: BookData, name: str, value: Any, checksum: str) -> None:
    if name == _HEADING_ORDER:
        order = from_plain(list[int], value)
        if len(order) == len(book.headings):
            book.headings = [heading for _, heading in sorted(zip(order, book.headings, strict=True))]
    elif checksum == _checksum(plain := to_plain(getattr(book, name))):
        setattr(book, name, from_plain(_ATTRIBUTES[name], _patched(plain, value)))


def _fields(name: str, value: Any, checksum: str = "") -> list[Field]:
    text = FORBIDDEN.sub(lambda found: f"\\u{ord(found[0]):04x}", _encode(value))
    size = VALUE_BYTES // 4
    closing = [("c", checksum)] if checksum else []
    pieces = (text[start : start + size] for start in range(0, len(text), size))
    return [Field(TAG, "  ", [("a", name), ("b", piece), *closing]) for piece in pieces]


def _difference(have: Any, want: Any) -> Any:
    if isinstance(have, list) and isinstance(want, list) and len(have) == len(want):
        pairs = enumerate(zip(have, want, strict=True))
        return {str(index): _difference(old, new) for index, (old, new) in pairs if old != new}
    if isinstance(have, dict) and isinstance(want, dict):
        return {key: _difference(have.get(key), new) for key, new in want.items() if have.get(key) != new}
    return want


def _patched(have: Any, patch: Any) -> Any:
    if isinstance(have, list) and isinstance(patch, dict):
        return [_patched(old, patch[str(index)]) if str(index) in patch else old for index, old in enumerate(have)]
    if isinstance(have, dict) and isinstance(patch, dict):
        return have | {key: _patched(have.get(key), new) for key, new in patch.items()}
    return patch


def _checksum(plain: Any) -> str:
    """Of the values that are there, so that it stays the same when records gain a field."""
    text = _joined(plain)
    return f"{zlib.crc32(text.encode()):08x}" if text else ""


def _joined(plain: Any) -> str:
    if isinstance(plain, dict | list):
        return "".join([_joined(item) for item in (plain.values() if isinstance(plain, dict) else plain) if item])
    return str(plain or "")

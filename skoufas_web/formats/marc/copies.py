"""The copies of a record, read by their layouts and written as Koha's 952."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from skoufas_web import limits
from skoufas_web.formats import values
from skoufas_web.formats.marc import layouts
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import CopyData
from skoufas_web.messages import Refusal

USUAL_TYPE = "BK"  # Koha takes no copy without a library and an item type, so those of a new Koha are filled in

_MOST_COPIES = 999  # that one field may count
_STATUS_WORDS = {
    "LOST": re.compile("lost|missing", re.IGNORECASE),
    "DISCARD": re.compile("discard|withdrawn|weed", re.IGNORECASE),
    "DAMAGED": re.compile("damaged", re.IGNORECASE),
    "IN": re.compile(r"available|reshelving|in$", re.IGNORECASE),
}
_CURRENCY = re.compile(r"^(?:p|[A-Z]{3} ?)(?=[0-9])|(?<=[0-9]) ?[A-Za-z]{3}$")
_OWN_FIELD = {"barcode", "old_barcode", "entry_number", "count"}  # with one of these, a mapped field is a copy


def of_record(record: Record, unimarc: bool, mapped: layouts.Mapped, findings: list[FindingData]) -> list[CopyData]:
    """Each has its whole call number. A record from Koha has no copies but Koha's, whatever came with it."""
    known = (layouts.KOHA_UNIMARC,) if unimarc else layouts.MARC21
    tags = ("995",) if unimarc else ("952",) if is_from_koha(record) else layouts.MARC21_TAGS
    usual = next((tag for tag in tags if any(_parts(field, known) for field in record.tagged(tag))), "")
    copies: list[CopyData] = []
    for tag in dict.fromkeys([usual, *mapped]):
        chosen = mapped.get(tag, {})
        if tag != usual and copies and _OWN_FIELD.isdisjoint(chosen):
            for field in record.tagged(tag)[:1]:  # it speaks of all the copies, as Koha's 942 does
                given = _attributes(record, field, chosen, findings)
                copies = [replace(copy, **{k: v for k, v in given.items() if not getattr(copy, k)}) for copy in copies]
            continue
        earlier = {copy.barcode for copy in copies} - {""}
        for field in record.tagged(tag):
            parts = _parts(field, known) if tag == usual else {}
            if parts or any(field.all(codes) for codes in chosen.values()):
                found = read(record, field, layouts.overlaid(parts, chosen) if chosen else parts, findings)
                copies += [copy for copy in found if copy.barcode not in earlier]
            if len(copies) > limits.ROWS:
                raise Refusal("The file has more than %(limit)s rows.", code="too_large", limit=limits.ROWS)
    return copies


def read(record: Record, field: Field, parts: dict[str, str], findings: list[FindingData]) -> list[CopyData]:
    """A field is one copy, unless it has several barcodes or a count."""
    given = _attributes(record, field, parts, findings)
    barcodes = list(dict.fromkeys(_taken(record, field, parts.get("barcode", ""))))
    count = _number(record, field, parts.get("count", ""), _MOST_COPIES) or 1
    first, *others = barcodes + [""] * (count - len(barcodes))
    shared = {name: value for name, value in given.items() if name not in ("entry_number", "old_barcode", "place")}
    return [CopyData(first, **given), *[CopyData(barcode, **shared) for barcode in others]]


def subfields(copy: CopyData, record_call_number: str, relabelled: bool) -> list[tuple[str, str]]:
    """A 952, with the barcode that is on the book."""
    return [
        *([("7", "1")] if copy.not_for_loan else []),
        *([(flag[0], "1")] if copy.status.isupper() and (flag := layouts.KOHA.parts.get(copy.status)) else []),
        ("a", "MAIN"),
        ("b", "MAIN"),
        ("c", copy.location),
        ("h", copy.volume),
        ("i", copy.entry_number),
        ("o", copy.call_number or record_call_number),
        ("p", copy.barcode if relabelled else copy.old_barcode or copy.barcode),
        ("v", price(copy.cost_cents)),
        ("x", copy.note),
        ("y", copy.type or USUAL_TYPE),
    ]


def price(cents: int | None) -> str:
    return "" if cents is None else values.money(cents)


def is_from_koha(record: Record) -> bool:
    return any([code for code, _ in field.subfields] == ["c", "d"] for field in record.tagged("999"))


def _parts(field: Field, known: tuple[layouts.Layout, ...]) -> dict[str, str]:
    for tags, signs, parts in known:
        if field.tag in tags and all(any(_found(field, sign)) for sign in signs):
            return parts
    return {}


def _found(field: Field, written: str) -> Iterator[tuple[str, str, str]]:
    """The code, the subfield and what it says, in the order of the spot's codes."""
    codes, pattern = layouts.spot(written)
    for wanted in codes:
        for code, value in field.subfields:
            if code == wanted and (text := value.strip()):
                if not pattern:
                    yield code, value, text
                elif match := pattern.fullmatch(text):
                    yield code, value, (match[pattern.groups] or "").strip()


def _taken(record: Record, field: Field, written: str) -> Iterator[str]:
    """Only the values that are asked for count as read."""
    for code, value, text in _found(field, written):
        record.used.add((field.tag, code, value))
        if text:
            yield text


def _attributes(record: Record, field: Field, parts: dict[str, str], findings: list[FindingData]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    present = {code for code, _ in field.subfields}
    for part, written in parts.items():
        if part in ("barcode", "count") or present.isdisjoint(layouts.spot(written)[0]):
            continue
        if part in ("call_number", "note"):
            given[part] = ("\n" if part == "note" else " ").join(_taken(record, field, written))
        elif part.startswith("cost"):
            given["cost_cents"] = _cost(record, field, written, part == "cost_in_cents", findings)
        elif part in ("rack", "shelf", "place"):
            given[part] = _number(record, field, written, 9999)
        elif part == "not_for_loan":
            said = {text.lower() for text in _taken(record, field, written)}
            given[part] = bool(said if layouts.spot(written)[1] else said - values.NO)  # a pattern finds only a yes
        elif part == "status":
            given[part] = _status(record, field, written)
        elif not part.isupper():
            given[part] = next(_taken(record, field, written), "")
        elif list(_taken(record, field, written)):
            given.setdefault("status", part)
    return given


def _status(record: Record, field: Field, written: str) -> str:
    for code, value, text in _found(field, written):
        if status := next((status for status, words in _STATUS_WORDS.items() if words.match(text)), ""):
            record.used.add((field.tag, code, value))
            return status
    return "IN"


def _number(record: Record, field: Field, written: str, most: int) -> int | None:
    for code, value, text in _found(field, written):
        with suppress(ValueError):
            if 0 < (number := values.integer(text) or 0) <= most:
                record.used.add((field.tag, code, value))
                return number
    return None


def _cost(record: Record, field: Field, written: str, in_cents: bool, findings: list[FindingData]) -> int | None:
    """The first price that is not zero. Libraries put other things in the later subfields, so those are no fault."""
    cost = None
    for code, value, text in _found(field, written):
        amount = _CURRENCY.sub("", text)
        try:
            found = values.cents(amount)
        except ValueError:
            findings += [FindingData("bad_number", "cost_cents", text)] if code == written[0] else []
            continue
        if found and in_cents and amount.isdigit():
            found //= 100
        if not cost or found == cost:
            cost = found
            record.used.add((field.tag, code, value))
    return cost

"""Where each system writes a copy, and the layouts that an admin makes by mapping subfields."""

import re
from functools import cache
from typing import NamedTuple

from skoufas_web.messages import Refusal

BARCODE = r"[A-Za-z]{0,4}[ -]?[0-9]{4,20}[A-Za-z$+%]?"
# The targets of a mapping, each with the part of a layout that it fills.
PART_OF = {"call_number": "call_number"} | {
    f"copy_{part}": part
    for part in ("barcode", "old_barcode", "entry_number", "status", "cost_cents", "location", "rack", "shelf",
                 "place", "note", "type", "volume", "not_for_loan", "count")
}  # fmt: skip


class Layout(NamedTuple):
    """A spot is some subfield codes, and perhaps a space and a pattern that the whole value must match.

    If the pattern has a group, that is the value. A part in capitals is a status, which any value there sets.
    """

    tags: str
    signs: tuple[str, ...]  # spots that a field must all have
    parts: dict[str, str]  # by the attribute of CopyData; `cost_in_cents` is a price that may lack its point


_SET = "(.*[^0].*)|0+"  # Koha writes 0 for "no"
_PRICED = r"(.*[1-9].*)|.*"  # and others write 0 for "not known"
_HOLDING = {"barcode": "p", "call_number": "khim", "location": "cb", "volume": "3", "note": "z"}

KOHA = Layout("952", ("bcdghiopvy0124789",), {
    "barcode": "p", "call_number": "o", "entry_number": "i", "location": "c", "cost_cents": "gv", "note": "xz",
    "type": "y", "volume": "h", "not_for_loan": f"7 {_SET}",
    "DISCARD": f"0 {_SET}", "LOST": f"1 {_SET}", "DAMAGED": f"4 {_SET}",
})  # fmt: skip
KOHA_UNIMARC = Layout("995", ("bcefjkoru0129",), {
    "barcode": "f", "call_number": "k", "entry_number": "j", "location": "e", "cost_cents": "pg", "note": "uz",
    "type": "r", "volume": "l", "not_for_loan": "o (c|-?[1-9][0-9]*)|0|p",
    "DISCARD": f"0 {_SET}", "LOST": f"2 {_SET}", "DAMAGED": f"1 {_SET}",
})  # fmt: skip
_SIRSI = {
    "barcode": "i", "call_number": "a", "location": "l", "cost_cents": f"p {_PRICED}", "type": "t", "volume": "v",
    "note": r"o (?:\.[A-Z]+\. *)?(.*)", "status": "k", "not_for_loan": "r (N)|Y",
}  # fmt: skip
_DESTINY = _HOLDING | {"cost_in_cents": f"9 {_PRICED}", "type": "x FSC.*?@a([^@]*).*"}
_EVERGREEN = _HOLDING | {
    "call_number": "kjhim", "location": "c", "cost_cents": f"y {_PRICED}", "type": "g", "status": "s",
    "not_for_loan": "x noncirculating|reference",
}  # fmt: skip

# A record's copies are those of the first tag that has any. A field has the first layout whose signs it shows.
MARC21_TAGS = ("952", "999", "949", "852", "900")
MARC21 = (
    KOHA,
    Layout("949 999", (r"i (?=.*[0-9])\S+", "almtw"), _SIRSI),
    Layout("949 999", ("w", "l", "m"), _SIRSI),  # an e-book has no barcode
    Layout("949", (f"b {BARCODE}",), {"barcode": "b", "call_number": "d", "location": "c", "type": "t"}),
    Layout("852", ("x (?:COPYID:|FSC@).*",), _DESTINY),
    Layout("852", ("p", "bc", "gjsy"), _EVERGREEN),
    Layout("852", ("p",), _HOLDING | {"cost_cents": f"9 {_PRICED}"}),  # MicroLIF, and the standard itself
    Layout("900", (f"p {BARCODE}",), _HOLDING | {"call_number": "akhim", "cost_cents": f"9 {_PRICED}"}),
)

Mapped = dict[str, dict[str, str]]  # for each tag, the parts of a layout


@cache
def spot(written: str) -> tuple[str, re.Pattern[str] | None]:
    codes, _, pattern = written.partition(" ")
    return codes, re.compile(pattern, re.DOTALL) if pattern else None


def mapped(mapping: dict[str, str]) -> Mapped:
    """From `{"945$b": "copy_barcode"}`. Raises Refusal for a key or a target that cannot be meant."""
    found: Mapped = {}
    for key, target in mapping.items():
        if not target:
            continue
        if not (named := re.fullmatch(r"(\w{3}) ?\$(\S)", key.strip())):
            raise Refusal("%(name)s is not a MARC subfield. Write it as 945$b.", code="mapping", name=key)
        if target not in PART_OF:
            raise Refusal(
                "A MARC subfield can be mapped to one of these: %(targets)s.",
                code="mapping",
                targets=", ".join(PART_OF),
            )
        parts = found.setdefault(named[1], {})
        parts[PART_OF[target]] = parts.get(PART_OF[target], "") + named[2]
    return found


def overlaid(known: dict[str, str], chosen: dict[str, str]) -> dict[str, str]:
    """A known layout with the admin's choices, whose subfields lose the meaning that they had in it."""
    claimed = set("".join(chosen.values()))
    kept = {}
    for part, written in known.items():
        codes = spot(written)[0]
        if left := "".join(code for code in codes if code not in claimed):
            kept[part] = left + written[len(codes) :]
    return kept | chosen

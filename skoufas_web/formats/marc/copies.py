"""Koha's copies: field 952 in MARC 21 and 995 in UNIMARC."""

from typing import NamedTuple

from skoufas_web.formats import values
from skoufas_web.formats.marc.record import Field
from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import CopyData


class Layout(NamedTuple):
    """The subfield codes."""

    tag: str
    barcode: str
    call_number: str
    entry_number: str
    location: str
    prices: str
    notes: str
    statuses: dict[str, str]  # the first that is set wins


MARC21 = Layout("952", "p", "o", "i", "c", "gv", "xz", {"0": "DISCARD", "1": "LOST", "4": "DAMAGED"})
UNIMARC = Layout("995", "f", "k", "j", "e", "", "u", {"0": "DISCARD", "2": "LOST"})


def read(field: Field, layout: Layout, record_call_number: str, findings: list[FindingData]) -> CopyData:
    given = {code: value.strip() for code, value in reversed(field.subfields)}
    call_number = given.get(layout.call_number, "")
    return CopyData(
        barcode=given.get(layout.barcode, ""),
        entry_number=given.get(layout.entry_number, ""),
        status=next((status for code, status in layout.statuses.items() if given.get(code, "").strip("0")), "IN"),
        cost_cents=_cost([given[code] for code in layout.prices if given.get(code)], findings),
        call_number="" if call_number == record_call_number else call_number,
        location=given.get(layout.location, ""),
        note="\n".join([given[code] for code in layout.notes if given.get(code)]),
    )


def subfields(copy: CopyData, record_call_number: str) -> list[tuple[str, str]]:
    """A 952. Koha takes no copy without a library and an item type, so those of a new Koha are filled in."""
    return [
        *[(code, "1") for code, status in MARC21.statuses.items() if status == copy.status],
        ("a", "MAIN"),
        ("b", "MAIN"),
        ("c", copy.location),
        ("g", price(copy.cost_cents)),
        ("i", copy.entry_number),
        ("o", copy.call_number or record_call_number),
        ("p", copy.barcode),
        ("x", copy.note),
        ("y", "BK"),
    ]


def price(cents: int | None) -> str:
    return "" if cents is None else values.money(cents)


def _cost(prices: list[str], findings: list[FindingData]) -> int | None:
    """The price paid; the price of a replacement where that is absent or zero."""
    cost = None
    for text in prices:
        try:
            cost = values.cents(text)
        except ValueError:
            findings.append(FindingData("bad_number", "cost_cents", text))
        if cost:
            break
    return cost

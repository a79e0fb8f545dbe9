"""Patrons as the CSV that today's Koha imports."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from skoufas_web.formats.koha.columns import CARRIED
from skoufas_web.formats.koha.reader import GONE
from skoufas_web.formats.records import CardData, PatronData

_OLD_NAMES = {
    "fax": "faxnumber",
    "phonepro": "phoneday",
    "B_address": "physstreet",
    "B_city": "streetcity",
    "B_zipcode": "homezipcode",
    "contactnote": "altnotes",
    "altcontactaddress1": "altstreetaddress",
    "altcontactaddress2": "altsuburb",
    "altcontactaddress3": "altcity",
    "altcontactphone": "altphone",
}


def rows(patrons: Iterable[PatronData]) -> Iterator[list[str]]:
    """The header, then a row for each. Koha's import form has defaults for a branch and a category that are blank."""
    yield list(_cells(PatronData()))
    for patron in patrons:
        yield [_written(cell) for cell in _cells(patron).values()]


def without_echo(given: PatronData, stored: PatronData) -> PatronData:
    """A row about a patron on file, without the changes that only our export made: lines joined, columns renamed."""
    written, read = (_cells(patron) for patron in (stored, given))
    echoed = {name for name in written if _written(written[name]) == _written(read[name])}
    extras = {name: cell for name, cell in stored.extras.items() if name in echoed}
    extras |= {name: cell for name, cell in given.extras.items() if name not in echoed or name == "debarred"}
    joined: dict[str, Any] = {name: getattr(stored, name) for name in ("address", "notes", "block_reason")}
    kept = {name: text for name, text in joined.items() if _written(text) == getattr(given, name)}
    if "categorycode" in echoed and (stored.group or not given.group):
        kept["group"] = stored.group
    return replace(given, **kept, extras=extras)


def _written(cell: str) -> str:
    """Koha would keep the apostrophe that stops a spreadsheet from running `+30 26810`, so that is `(+30) 26810`."""
    return re.sub(r"^\+[0-9]+", r"(\g<0>)", " ".join(cell.split()))


def _cells(patron: PatronData) -> dict[str, str]:
    extras = patron.extras
    # Koha has one card to a patron.
    card = max(
        reversed(patron.cards), key=lambda card: (not card.lost, card.expires_on or date.max), default=CardData()
    )
    return {
        "cardnumber": card.old_barcode or card.barcode,
        "surname": patron.last_name or patron.first_name,
        "firstname": patron.first_name if patron.last_name else "",
        "middle_name": patron.middle_name,
        "address": patron.address,
        "city": patron.city,
        "state": patron.province,
        "zipcode": patron.postal_code,
        "email": patron.email,
        "phone": patron.phone,
        "dateofbirth": _iso(patron.birthdate),
        "branchcode": extras.get("branchcode", ""),
        "categorycode": extras.get("categorycode", ""),
        "dateenrolled": _iso(patron.enrolled_on),
        "dateexpiry": _iso(card.expires_on),
        "gonenoaddress": "1" if patron.warning == GONE else "0",
        "lost": "1" if card.lost else "0",
        "debarred": _iso(date.max) if patron.blocked else "",
        "debarredcomment": patron.block_reason,
        "borrowernotes": patron.notes,
        "userid": patron.username,
        **{name: extras.get(name) or extras.get(_OLD_NAMES.get(name, name), "") for name in CARRIED},
    }


def _iso(day: date | None) -> str:
    return day.isoformat() if day else ""

"""What a column of a table can hold. The headers that stand for each target are in `languages/`."""

from typing import NamedTuple

from skoufas_web.formats.values.keys import header_key
from skoufas_web.messages import N_

EXTRA = "extra"
IGNORE = ""


class Target(NamedTuple):
    label: str
    several: bool = False  # whether more than one column is guessed for it


CATALOG = {
    "internal_id": Target(N_("ID of the record")),
    "title": Target(N_("Title")),
    "subtitle": Target(N_("Subtitle")),
    "author": Target(N_("Author"), several=True),
    "author_surname": Target(N_("Author's last name")),
    "author_given": Target(N_("Author's first name")),
    "translator": Target(N_("Translator"), several=True),
    "curator": Target(N_("Curator"), several=True),
    "illustrator": Target(N_("Illustrator"), several=True),
    "donor": Target(N_("Donor"), several=True),
    "contributor": Target(N_("Other contributor")),
    "contributor_role": Target(N_("Role of the other contributor")),
    "publisher": Target(N_("Publisher")),
    "place": Target(N_("Place of publication")),
    "imprint": Target(N_("Place, publisher and year in one cell")),
    "year": Target(N_("Year")),
    "edition": Target(N_("Edition")),
    "pages": Target(N_("Pages")),
    "isbn": Target(N_("ISBN")),
    "issn": Target(N_("ISSN")),
    "ean": Target(N_("EAN")),
    "call_number": Target(N_("Call number")),
    "language": Target(N_("Language"), several=True),
    "topic": Target(N_("Topics"), several=True),
    "genre": Target(N_("Genre"), several=True),
    "collection": Target(N_("Collection"), several=True),
    "series": Target(N_("Series")),
    "series_number": Target(N_("Number in the series")),
    "volumes": Target(N_("Volumes")),
    "material": Target(N_("Accompanying material")),
    "price_cents": Target(N_("Price")),
    "description": Target(N_("Description"), several=True),
    "toc": Target(N_("Contents")),
    "notes": Target(N_("Notes"), several=True),
    "copy_count": Target(N_("Number of copies")),
    "copy_barcode": Target(N_("Barcode of the copy")),
    "copy_old_barcode": Target(N_("Old barcode of the copy")),
    "copy_entry_number": Target(N_("Entry number")),
    "copy_status": Target(N_("Status of the copy")),
    "copy_cost_cents": Target(N_("Cost of the copy")),
    "copy_location": Target(N_("Location of the copy")),
    "copy_rack": Target(N_("Rack")),
    "copy_shelf": Target(N_("Shelf")),
    "copy_place": Target(N_("Place on the shelf")),
    "copy_note": Target(N_("Note on the copy")),
    "copy_type": Target(N_("Copy type")),
    "copy_volume": Target(N_("Volume of the copy")),
    "copy_not_for_loan": Target(N_("Not for loan")),
}

PATRONS = {
    "card": Target(N_("Card number")),
    "last_name": Target(N_("Last name")),
    "first_name": Target(N_("First name")),
    "middle_name": Target(N_("Middle name")),
    "full_name": Target(N_("Whole name, first name first")),
    "full_name_reversed": Target(N_("Whole name, last name first")),
    "address": Target(N_("Address"), several=True),
    "city": Target(N_("City")),
    "province": Target(N_("Province")),
    "postal_code": Target(N_("Postal code")),
    "phone": Target(N_("Phone")),
    "email": Target(N_("E-mail")),
    "birthdate": Target(N_("Birth date")),
    "id_type": Target(N_("Type of identity document")),
    "id_number": Target(N_("Number of identity document")),
    "enrolled_on": Target(N_("Date enrolled")),
    "expires_on": Target(N_("Expiry of the card")),
    "blocked": Target(N_("Blocked")),
    "group": Target(N_("Group")),
    "notes": Target(N_("Notes"), several=True),
    "external_id": Target(N_("ID in the old system")),
    "guarantor_id": Target(N_("ID of the guardian")),
    "username": Target(N_("User name")),
    "password": Target(N_("Password")),
    "sensitive": Target(N_("Sex or ethnicity"), several=True),
}

LOANS = {
    "barcode": Target(N_("Barcode or entry number of the copy")),
    "card": Target(N_("Card number")),
    "book_id": Target(N_("ID of the record")),
    "patron_id": Target(N_("Patron's ID in the old system")),
    "lent_on": Target(N_("Date lent")),
    "due_on": Target(N_("Due date")),
    "returned_on": Target(N_("Date returned")),
    "status": Target(N_("Status of the copy")),
    "lent_by": Target(N_("Lent by")),
    "received_by": Target(N_("Taken back by")),
    "note": Target(N_("Notes"), several=True),
}

BY_KIND = {"catalog": CATALOG, "patrons": PATRONS, "loans": LOANS}
COPY_CODES = {"copy_barcode", "copy_old_barcode", "copy_entry_number"}
COPY_IDENTITIES = {"copy_count", *COPY_CODES}
PATRON_NAMES = {"last_name", "full_name", "full_name_reversed"}


def is_secret(column: str) -> bool:
    key = header_key(column)
    return ("password" in key and not key.endswith("date")) or key == "secret" or key.endswith("token")

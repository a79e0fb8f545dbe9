"""The kinds of finding, each with the words that head it in a report. Kinds are stored, so they keep their names."""

from skoufas_web.messages import N_

KINDS = {
    "duplicate_entry_number": N_("Entry number claimed by another book"),
    "non_numeric_entry_number": N_("Entry number that is not a number"),
    "missing_entry_number": N_("No entry number"),
    "missing_title": N_("No title"),
    "odd_author": N_("Odd author name"),
    "odd_dewey": N_("Odd Dewey number"),
    "doubtful_translator": N_("Doubtful translator"),
    "bad_isbn": N_("ISBN with a wrong check digit"),
    "duplicate_isbn": N_("ISBN that another record has"),
    "repeated_id": N_("Repeated ID or control number"),
    "repeated_palm_code": N_("Repeated PALM code"),
    "repeated_barcode": N_("Repeated barcode"),
    "repeated_card": N_("Repeated card number"),
    "repeated_username": N_("User name that is taken"),
    "missing_value": N_("Required value missing"),
    "missing_address": N_("No address"),
    "missing_birthdate": N_("No birth date"),
    "missing_file": N_("File not found"),
    "unknown_value": N_("Value that is not in its list"),
    "unknown_language": N_("Unknown language"),
    "unknown_guarantor": N_("Guarantor not found"),
    "bad_date": N_("Date that cannot be read"),
    "bad_number": N_("Number that cannot be read"),
    "bad_link": N_("Link that is not http or https"),
    "bad_password": N_("Password that cannot be carried over"),
    "too_long": N_("Value longer than its rule allows"),
    "wrong_encoding": N_("Text not in the encoding that the file names"),
    "damaged_row": N_("Damaged row"),
}

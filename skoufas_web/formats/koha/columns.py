"""The columns of Koha's `borrowers` table, through its versions."""

from skoufas_web.formats.values.keys import header_key

KOHA_2 = [
    "borrowernumber", "cardnumber", "surname", "firstname", "title", "othernames", "initials", "streetaddress",
    "suburb", "city", "phone", "emailaddress", "faxnumber", "textmessaging", "altstreetaddress", "altsuburb", "altcity",
    "altphone", "dateofbirth", "branchcode", "categorycode", "dateenrolled", "gonenoaddress", "lost", "debarred",
    "studentnumber", "school", "contactname", "borrowernotes", "guarantor", "area", "ethnicity", "ethnotes", "sex",
    "expiry", "altnotes", "altrelationship", "streetcity", "phoneday", "preferredcont", "physstreet", "homezipcode",
    "zipcode", "userid", "password", "flags",
]  # fmt: skip

# Today's columns for which we have no field. They are kept as extra fields, and go back to Koha from there.
CARRIED = [
    "title", "othernames", "initials", "country", "mobile", "fax", "emailpro", "phonepro", "B_address", "B_address2",
    "B_city", "B_state", "B_zipcode", "B_country", "B_email", "B_phone", "contactname", "contactfirstname",
    "contacttitle", "contactnote", "opacnote", "sex", "sort1", "sort2", "altcontactfirstname", "altcontactsurname",
    "altcontactaddress1", "altcontactaddress2", "altcontactaddress3", "altcontactstate", "altcontactzipcode",
    "altcontactcountry", "altcontactphone", "smsalertnumber",
]  # fmt: skip

_OTHERS = [
    "middle_name", "preferred_name", "pronouns", "streetnumber", "streettype", "address", "address2", "state", "email",
    "B_streetnumber", "B_streettype", "dateexpiry", "date_renewed", "debarredcomment", "guarantorid", "guarantor_id",
    "guarantor_relationship", "relationship", "privacy", "lang", "patron_attributes", "password_expiration_date",
]  # fmt: skip

SENSITIVE = {"ethnicity", "ethnotes", "sex"}

_BY_KEY = {header_key(name): name for name in KOHA_2 + CARRIED + _OTHERS}


def known_name(column: str) -> str | None:
    """Koha's spelling of a column, whatever its case and spaces. `guarantor_id` stands for `guarantorid` too."""
    return _BY_KEY.get(header_key(column))

"""What a column of a table can hold, with its label and the English and Greek headers that stand for it."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from skoufas_web.formats.values.keys import header_key
from skoufas_web.messages import N_

EXTRA = "extra"
IGNORE = ""


class Target(NamedTuple):
    label: str
    headers: str = ""  # separated by commas; case, accents and punctuation do not count
    several: bool = False  # whether more than one column is guessed for it


CARD_HEADERS = (
    "card, card number, card no, card id, card barcode, library card, library card number, member number, member no, "
    "membership number, member card, member barcode, patron card, patron barcode, borrower card, reader number, "
    "κάρτα, αριθμός κάρτας, κάρτα μέλους, αριθμός κάρτας μέλους, αριθμός μέλους, κωδικός μέλους, αριθμός μητρώου, ΑΜ, "
    "barcode κάρτας, barcode μέλους, karta"
)
BARCODE_HEADERS = (
    "barcode, barcodes, barcode number, copy barcode, item barcode, book barcode, γραμμωτός κώδικας, ραβδοκώδικας, "
    "γραμμοκώδικας, barcode αντιτύπου, barcode βιβλίου, κωδικός αντιτύπου"
)
ENTRY_HEADERS = (
    "entry number, entry numbers, entry no, accession, accession number, accession no, acc no, inventory number, "
    "αριθμός εισαγωγής, αριθμοί εισαγωγής, αριθμός εισ, αριθμός βιβλίου εισαγωγής, αριθμός καταχώρισης, ΑΒΕ"
)
RETURN_HEADERS = "return date, date of return, return, ημερομηνία επιστροφής, επιστροφή"  # or the day that it is due
NOTES_HEADERS = "notes, note, comments, comment, remarks, memo, σημειώσεις, σημείωση, παρατηρήσεις, σχόλια"

CATALOG = {
    "internal_id": Target(
        N_("ID of the record"),
        "id, internal id, record id, book id, record number, control number, biblionumber, "
        "κωδικός, κωδικός βιβλίου, αριθμός εγγραφής",
    ),
    "title": Target(
        N_("Title"), "title, book title, book, book name, main title, τίτλος, τίτλος βιβλίου, βιβλίο, titlos"
    ),
    "subtitle": Target(N_("Subtitle"), "subtitle, υπότιτλος, ypotitlos"),
    "author": Target(
        N_("Author"),
        "author, authors, author name, writer, creator, συγγραφέας, συγγραφείς, συγγραφεύς, όνομα συγγραφέα, "
        "δημιουργός, syggrafeas, sygrafeas",
        several=True,
    ),
    "author_surname": Target(N_("Author's last name"), "author surname, author last name, επώνυμο συγγραφέα"),
    "author_given": Target(N_("Author's first name"), "author first name, author given name"),
    "translator": Target(N_("Translator"), "translator, translators, translated by, μεταφραστής, μετάφραση", True),
    "curator": Target(N_("Curator"), "curator, curators, editor, edited by, επιμελητής, επιμέλεια", True),
    "illustrator": Target(N_("Illustrator"), "illustrator, illustrators, εικονογράφος, εικονογράφηση", True),
    "donor": Target(N_("Donor"), "donor, donors, donated by, δωρητής, δωρητές, δωρεά", True),
    "publisher": Target(
        N_("Publisher"),
        "publisher, publishers, publisher name, published by, εκδότης, εκδόσεις, εκδοτικός οίκος, ekdotis, ekdoths",
    ),
    "place": Target(N_("Place of publication"), "place, place of publication, publication place, τόπος, τόπος έκδοσης"),
    "year": Target(
        N_("Year"),
        "year, publication year, year published, year of publication, pub year, published, publication date, "
        "έτος, έτος έκδοσης, χρονολογία, χρονολογία έκδοσης, χρονιά, ημερομηνία έκδοσης, etos",
    ),
    "edition": Target(N_("Edition"), "edition, έκδοση"),
    "pages": Target(N_("Pages"), "pages, number of pages, page count, σελίδες, αριθμός σελίδων, σελ, selides"),
    "isbn": Target(N_("ISBN"), "isbn, isbn number, isbn13, isbn10, isbn issn"),
    "issn": Target(N_("ISSN"), "issn"),
    "ean": Target(N_("EAN"), "ean"),
    "call_number": Target(
        N_("Call number"),
        "call number, call no, dewey, dewey number, ddc, shelfmark, classmark, classification, "
        "ταξινομικός αριθμός, ταξιθετικός αριθμός, ταξινομικός, ταξιθετικός, ταξινόμηση, ταξιθέτηση",
    ),
    "language": Target(N_("Language"), "language, languages, lang, γλώσσα, γλώσσες, glossa", True),
    "topic": Target(
        N_("Topics"),
        "topic, topics, subject, subjects, keyword, keywords, tags, category, θέμα, θέματα, λέξεις κλειδιά, "
        "κατηγορία, thema",
        several=True,
    ),
    "genre": Target(N_("Genre"), "genre, genres, είδος", True),
    "collection": Target(N_("Collection"), "collection, συλλογή", True),
    "series": Target(N_("Series"), "series, σειρά"),
    "series_number": Target(N_("Number in the series"), "series number, series no, αριθμός σειράς"),
    "volumes": Target(N_("Volumes"), "volumes, volume, vol, τόμοι, τόμος"),
    "material": Target(N_("Accompanying material"), "accompanying material, συνοδευτικό υλικό"),
    "price_cents": Target(N_("Price"), "price, τιμή"),
    "description": Target(N_("Description"), "description, abstract, summary, περιγραφή, περίληψη", True),
    "toc": Target(N_("Contents"), "contents, table of contents, περιεχόμενα"),
    "notes": Target(N_("Notes"), NOTES_HEADERS, True),
    "copy_count": Target(
        N_("Number of copies"), "copies, number of copies, quantity, qty, αντίτυπα, αριθμός αντιτύπων, ποσότητα"
    ),
    "copy_barcode": Target(N_("Barcode of the copy"), BARCODE_HEADERS),
    "copy_old_barcode": Target(N_("Old barcode of the copy"), "old barcode"),
    "copy_entry_number": Target(N_("Entry number"), ENTRY_HEADERS),
    "copy_status": Target(N_("Status of the copy"), "status, κατάσταση"),
    "copy_cost_cents": Target(N_("Cost of the copy"), "cost, replacement cost, replacement price, κόστος, αξία"),
    "copy_location": Target(N_("Location of the copy"), "location, τοποθεσία"),
    "copy_rack": Target(N_("Rack"), "rack, bookcase, ραφιέρα, βιβλιοστάσιο"),
    "copy_shelf": Target(N_("Shelf"), "shelf, ράφι"),
    "copy_place": Target(N_("Place on the shelf"), "position, shelf place, θέση"),
    "copy_note": Target(N_("Note on the copy"), "copy note, item note"),
}

PATRONS = {
    "card": Target(N_("Card number"), f"{CARD_HEADERS}, barcode"),
    "last_name": Target(
        N_("Last name"),
        "last name, last, surname, family name, lname, επώνυμο, επώνυμο μέλους, επίθετο, eponymo, eponimo, epitheto",
    ),
    "first_name": Target(
        N_("First name"), "first name, first, given name, forename, fname, name, όνομα, μικρό όνομα, onoma"
    ),
    "middle_name": Target(N_("Middle name"), "middle name, father's name, πατρώνυμο, όνομα πατρός, όνομα πατέρα"),
    "full_name": Target(
        N_("Whole name, first name first"),
        "full name, patron, patron name, member, member name, borrower, borrower name, reader, reader name, "
        "ονοματεπώνυμο, ον/μο, ονομ/μο, μέλος, όνομα μέλους, αναγνώστης",
    ),
    "full_name_reversed": Target(
        N_("Whole name, last name first"), "surname and name, επώνυμο όνομα, επώνυμο και όνομα"
    ),
    "address": Target(
        N_("Address"),
        "address, address line, street, street address, home address, διεύθυνση, δ/νση, οδός, διεύθυνση κατοικίας",
        True,
    ),
    "city": Target(N_("City"), "city, town, πόλη, δήμος, poli"),
    "province": Target(N_("Province"), "province, state, county, region, νομός, περιφέρεια"),
    "postal_code": Target(N_("Postal code"), "postal code, postcode, zip, zip code, ΤΚ, ταχυδρομικός κώδικας"),
    "phone": Target(
        N_("Phone"),
        "phone, telephone, tel, phone number, telephone number, home phone, mobile, mobile phone, cell phone, "
        "τηλέφωνο, τηλ, κινητό, κινητό τηλέφωνο, τηλέφωνο επικοινωνίας, tilefono",
    ),
    "email": Target(N_("E-mail"), "email, email address, mail, ηλεκτρονικό ταχυδρομείο, ηλεκτρονική διεύθυνση"),
    "birthdate": Target(
        N_("Birth date"), "birth date, date of birth, dob, born, birthday, ημερομηνία γέννησης, γέννηση"
    ),
    "id_type": Target(N_("Type of identity document"), "id type, document type, τύπος εγγράφου"),
    "id_number": Target(
        N_("Number of identity document"), "id number, passport, identity card, ταυτότητα, αριθμός ταυτότητας, ΑΔΤ"
    ),
    "enrolled_on": Target(
        N_("Date enrolled"),
        "date enrolled, enrolled, enrolled on, joined, date joined, member since, registered, registration date, "
        "ημερομηνία εγγραφής",
    ),
    "expires_on": Target(
        N_("Expiry of the card"),
        "expiry, expires, expires on, expiry date, date expiry, expiration date, expiration, valid until, "
        "card expiry, card expires, λήξη, ημερομηνία λήξης, λήξη κάρτας, ημερομηνία λήξης κάρτας, ισχύει έως",
    ),
    "blocked": Target(N_("Blocked"), "blocked, debarred, suspended, αποκλεισμένος, φραγή"),
    "notes": Target(N_("Notes"), NOTES_HEADERS, True),
    "external_id": Target(N_("ID in the old system"), "id, patron id, member id, borrower number, κωδικός"),
    "guarantor_id": Target(N_("ID of the guardian"), "guarantor id, guardian id, κωδικός κηδεμόνα"),
    "username": Target(N_("User name"), "user name, userid, login, όνομα χρήστη"),
    "password": Target(N_("Password"), "password, passwd, pin, κωδικός πρόσβασης, συνθηματικό"),
    "sensitive": Target(N_("Sex or ethnicity"), "sex, gender, ethnicity, ethnic notes, race, φύλο, εθνικότητα", True),
}

LOANS = {
    "barcode": Target(
        N_("Barcode or entry number of the copy"), f"{BARCODE_HEADERS}, {ENTRY_HEADERS}, copy, item, αντίτυπο"
    ),
    "card": Target(N_("Card number"), CARD_HEADERS),
    "lent_on": Target(
        N_("Date lent"),
        "lent on, lent, date lent, loan date, borrowed, borrowed on, date borrowed, checkout date, checked out, "
        "issue date, issued, issued on, date issued, date out, loaned, loaned on, date loaned, date of loan, "
        "borrow date, start, start date, ημερομηνία δανεισμού, δανεισμός, δανείστηκε",
    ),
    "due_on": Target(
        N_("Due date"),
        "due on, due, due date, date due, due back, return by, end date, προθεσμία, προθεσμία επιστροφής, λήξη, "
        "λήξη δανεισμού, ημερομηνία λήξης, επιστροφή έως",
    ),
    "returned_on": Target(
        N_("Date returned"), f"returned on, returned, date returned, checked in, επιστράφηκε, {RETURN_HEADERS}"
    ),
    "status": Target(N_("Status of the copy"), "status, κατάσταση"),
    "lent_by": Target(N_("Lent by"), "lent by, issued by"),
    "received_by": Target(N_("Taken back by"), "received by"),
    "note": Target(N_("Notes"), NOTES_HEADERS, True),
}

BY_KIND = {"catalog": CATALOG, "patrons": PATRONS, "loans": LOANS}
CORRECTION_HEADERS = ("field", "astyped", "corrected")
DBF_NAME_LENGTH = 10
ABBREVIATIONS = {
    "number": re.compile(r"#|№|\b(?:no|nr|num)\b", re.IGNORECASE),
    "αριθμός": re.compile(r"\bαρ(?:ιθμ?)?\b", re.IGNORECASE),
    "ημερομηνία": re.compile(r"\bημ(?:ερ(?:ομ)?)?(?:/ν[ίι]α)?\b", re.IGNORECASE),
}


def target_of(column: str, kind: str) -> str | None:
    """The target that a header stands for. `Author 2`, `Price (EUR)` and a name cut short by DBF count too."""
    index = _index(kind)
    return next((index[key] for key in _keys(column) if key in index), None)


@lru_cache(maxsize=4096)
def _keys(column: str) -> tuple[str, ...]:
    spelled = column.replace("_", " ")
    for word, short in ABBREVIATIONS.items():
        spelled = short.sub(word, spelled)
    key = header_key(spelled)
    return header_key(column), key, key.rstrip("0123456789"), header_key(re.split(r"[(\[]", spelled)[0])


def may_be_due_date(column: str) -> bool:
    return not {header_key(header) for header in RETURN_HEADERS.split(",")}.isdisjoint(_keys(column))


def is_secret(column: str) -> bool:
    key = header_key(column)
    return ("password" in key and not key.endswith("date")) or key == "secret" or key.endswith("token")


def is_known_header(text: str) -> bool:
    if len(text) > 60:
        return False
    return header_key(text) in CORRECTION_HEADERS or any(target_of(text, kind) for kind in BY_KIND)


@cache
def _index(kind: str) -> dict[str, str]:
    whole = {header_key(h): name for name, target in BY_KIND[kind].items() for h in target.headers.split(",")}
    cut_short: dict[str, set[str]] = {}
    for key, name in whole.items():
        cut_short.setdefault(key[:DBF_NAME_LENGTH], set()).add(name)
    return {key: names.pop() for key, names in cut_short.items() if len(names) == 1} | whole

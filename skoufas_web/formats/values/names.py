"""Names of people and organisations, read from the ways that catalogs write them."""

import re
import unicodedata
from functools import lru_cache

from skoufas_web.formats.records import Name

_ORGANISATION = re.compile(
    r"""\b(?:
    ACADEMY|AGENCY|ASSOCIATION|BOARD[ ]OF|BUREAU|CENTER|CENTRE|CHURCH[ ]OF|CLASS|COLLEGE|COMMISSION|COMMITTEE|COMPANY
    |CORPORATION|CORPS|COUNCIL|DEPARTMENT|DEPT|DIVISION|FOUNDATION|GOVERNMENT|GROUP|INC|INSTITUTE?|LABORATORY|LIBRARY
    |LTD|MINISTRY|MUSEUM|OFFICE|ORGANI[SZ]ATION|PRESS|PROGRAM(?:ME)?|PROJECT|PUBLISH\w+|SCHOOLS?|SERVICES?|SOCIETY|STAFF
    |STUDENTS|TEACHERS|TEAM|UNESCO|UNICEF|UNION|UNITED[ ]NATIONS|UNIVERSIT\w+|WORKSHOP
    |ΑΔΕΛΦΟΤΗ(?:Σ|ΤΑ)|ΑΚΑΔΗΜΙΑΣ?|ΑΡΧΕΙ[ΟΑ]Ν?|ΒΙΒΛΙΟΘΗΚΗΣ?|ΒΟΥΛΗ|ΓΡΑΜΜΑΤΕΙΑ|ΓΡΑΦΕΙΟΝ?|ΓΥΜΝΑΣΙΟΝ?|ΔΙΕΥΘΥΝΣ(?:Η|ΙΣ)
    |ΕΓΚΥΚΛΟΠΑΙΔΕΙΑ|ΕΚΔΟΣ(?:Η|ΙΣ|ΕΙΣ)|ΕΚΔΟΤΙΚ[ΗΟ][ΣΥ]?|ΕΚΚΛΗΣΙΑ|ΕΝΩΣ(?:Η|ΙΣ)|ΕΠΙΜΕΛΗΤΗΡΙΟΝ?|ΕΠΙΤΕΛΕΙΟΝ?|ΕΠΙΤΡΟΠΗΣ?
    |ΕΡΓΑΣΤΗΡΙΟ?Ν?|ΕΤΑΙΡΕ?ΙΑΣ?|ΕΦΗΜΕΡΙ(?:Σ|ΔΑ)|ΕΦΟΡΕΙΑ|ΙΔΡΥΜΑ(?:ΤΟΣ)?|ΙΝΣΤΙΤΟΥΤΟΝ?|ΚΕΝΤΡΟΝ?|ΚΙΝΗΣΗ|ΚΟΙΝΟΒΟΥΛΙΟΝ?
    |ΚΟΙΝΟΤΗ(?:Σ|ΤΑ)|ΚΟΜΜΑ|ΛΕΣΧΗ|ΛΥΚΕΙΟΝ?|ΜΗΤΡΟΠΟΛ(?:ΗΣ?|ΙΣ)|ΜΟΝΗ|ΜΟΥΣΕΙΟ[ΝΥ]?|ΝΟΜΑΡΧΙΑ(?:ΚΗ)?|ΟΜΑΔΑ|ΟΜΙΛΟΣ|ΟΜΟΣΠΟΝΔΙΑ
    |ΟΡΓΑΝΙΣΜΟΣ|ΟΡΓΑΝΩΣΗ|ΠΑΝΕΠΙΣΤΗΜΙΟ[ΝΥ]?|ΠΑΤΡΙΑΡΧΕΙΟΝ?|ΠΕΡΙΟΔΙΚΟΝ?|ΠΕΡΙΦΕΡΕΙΑ|ΠΙΝΑΚΟΘΗΚΗ|ΠΟΛΥΤΕΧΝΕΙΟΝ?
    |ΣΥΛΛΟΓ(?:ΟΣ|ΟΥ|ΙΚΟ)|ΣΥΜΒΟΥΛΙΟΝ?|ΣΥΝΔΕΣΜΟΣ|ΣΥΝΕΔΡΙΟ[ΝΥ]?|ΣΧΟΛ(?:Η|ΗΣ|ΕΙΟΝ?)|ΣΩΜΑΤΕΙΟ[ΝΥ]?|ΤΜΗΜΑ|ΤΡΑΠΕΖΑΣ?|ΥΠΗΡΕΣΙΑ
    |ΥΠΟΥΡΓΕΙΟ[ΝΥ]?|ΒΙΒΛΙΟΠΩΛΕΙΟ[ΝΥ]?|ΔΗΜΟΣ(?=[ ]\w+ΩΝ\b)
    )\b""",
    re.VERBOSE,
)
_PARTICLE = re.compile(r"d[aeiou]|del|della|de[nrs]|dos|l[ae]|ten|ter|v[ao]n|β[αο]ν|φον|ντ[αειυ]|ντελ", re.IGNORECASE)
_SUFFIX = re.compile(r"(?:[JS]r|II|III|IV)\.?")
_AND = re.compile(r" (?:and|&|και|ΚΑΙ) ")
_ACCENT = re.compile("[\u0300-\u036f]")


def is_organisation(text: str) -> bool:
    """Whether the text has a word that marks a body. In `Press, Frank` that word is only a surname."""
    plain = _ACCENT.sub("", unicodedata.normalize("NFD", text)).upper()
    first, comma, rest = plain.partition(",")
    if comma and rest.strip() and len(first.split()) == 1:
        return rest.strip(" .") in ("INC", "LTD")
    return bool(_ORGANISATION.search(plain))


def person(surname: str, forenames: str) -> Name:
    """The first forename is the given name; the others are the middle name."""
    given, *middle = forenames.replace(",", " ").split() or [""]
    return Name(surname, given, " ".join(middle))


@lru_cache(maxsize=4096)
def parse_inverted(text: str) -> Name:
    """Read `Last, First Middle`, as `str(name)` writes it. Without a comma the words keep their order, as one name."""
    text = " ".join(text.split()).strip(" ,")
    if is_organisation(text):
        return Name(text, organisation=True)
    surname, _, forenames = text.partition(",")
    return person(surname.strip(), forenames)


def parse_name(text: str) -> Name:
    """Read `Last, First Middle`, `First Middle Last`, a single name or an organisation.

    A closing comma keeps several words together as one name: `Sitting Bull,`.
    """
    words = text.split()
    suffix = [words.pop()] if len(words) > 2 and _SUFFIX.fullmatch(words[-1]) else []
    if suffix:
        words[-1] = words[-1].removesuffix(",")
    if len(words) < 2 or any("," in word for word in words) or is_organisation(text):
        return parse_inverted(text)
    start = len(words) - 1
    while start > 1 and _PARTICLE.fullmatch(words[start - 1]):
        start -= 1
    return person(" ".join(words[start:]), " ".join(words[:start] + suffix))


def people_in(text: str) -> list[str]:
    """`Ann Lee and Bob Ray` is two people. `Ann and Bob Ray` stays as it is, and so does an organisation."""
    parts = _AND.split(text)
    return (
        parts if len(parts) > 1 and all(" " in part.strip() for part in parts) and not is_organisation(text) else [text]
    )


def written(name: Name) -> str:
    """The name as text that `parse_name` reads back in the same order."""
    text = str(name)
    return text if str(parse_name(text)) == text else text + ","

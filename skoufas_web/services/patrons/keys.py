"""The keys that find a patron. The first character of each says what kind it is."""

import re
from collections.abc import Iterable, Mapping

from skoufas_web.formats.records import PatronData
from skoufas_web.models import bulk
from skoufas_web.models.patrons import PatronKey
from skoufas_web.search import folding

WORD, SOUND, EMAIL, PHONE, PHONE_END, DOCUMENT = "wsepqd"
LONGEST = 80
NATIONAL_DIGITS = 10


def key(kind: str, text: str) -> str:
    return kind + text[:LONGEST]


def digits(text: str) -> str:
    return re.sub("[^0-9]", "", text)


def document(number: str) -> str:
    """An identity document's number, however it is spaced, and whichever alphabet its look-alike letters are in."""
    return "".join(letter if letter.isascii() else folding.twin(letter) for letter in "".join(folding.words(number)))


def _of(person: PatronData) -> set[str]:
    found = set()
    for word in folding.words(f"{person.last_name} {person.first_name} {person.middle_name}"):
        found |= {(WORD, word), (SOUND, folding.sound_of_folded(word))}
    for phone in map(digits, re.split(r"[,;/\n]", person.phone)):
        found |= {(PHONE, phone), (PHONE, phone[-NATIONAL_DIGITS:]), (PHONE_END, phone[::-1])}
    found |= {(EMAIL, person.email.casefold()), (DOCUMENT, document(person.id_number))}
    return {key(kind, text) for kind, text in found if text}


def put(people: Mapping[int, PatronData]) -> None:
    rows = ((patron_id, one) for patron_id, person in people.items() for one in sorted(_of(person)))
    bulk.insert(PatronKey, ("patron_id", "key"), rows)


def remove(patron_ids: Iterable[int]) -> None:
    bulk.remove(PatronKey.patron_id, patron_ids)

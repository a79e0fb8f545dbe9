"""The keys that find a patron: the folded words of the name, and others that start with a sign for their kind."""

import re
from collections.abc import Collection, Iterable, Mapping

from sqlalchemy import ColumnElement, select

from skoufas_web.formats.records import PatronData
from skoufas_web.models import bulk
from skoufas_web.models.database import db
from skoufas_web.models.patrons import PatronKey
from skoufas_web.search import folding
from skoufas_web.search.vocabulary import Vocabulary

WORD, SOUND, EMAIL, PHONE, PHONE_END, DOCUMENT = "", "~", "@", "+", "<", "#"
ANY_END = "*"
LONGEST = 80
NATIONAL_DIGITS = 10


def key(kind: str, text: str) -> str:
    return kind + text[:LONGEST]


def digits(text: str) -> str:
    return re.sub("[^0-9]", "", text)


def national(phone: str) -> str:
    """A phone number's digits, without a country code."""
    return digits(phone)[-NATIONAL_DIGITS:]


def document(number: str) -> str:
    """An identity document's number, however it is spaced, and whichever alphabet its look-alike letters are in."""
    return "".join(letter if letter.isascii() else folding.twin(letter) for letter in "".join(folding.words(number)))


def _of(person: PatronData) -> set[str]:
    found = set()
    for word in folding.words(f"{person.last_name} {person.first_name} {person.middle_name}"):
        found |= {(WORD, word), (SOUND, folding.sound_of_folded(word))}
    for phone in map(digits, re.split(r"[,;/\n]", person.phone)):
        found |= {(PHONE, phone), (PHONE, national(phone)), (PHONE_END, phone[::-1])}
    found |= {(EMAIL, person.email.casefold()), (DOCUMENT, document(person.id_number))}
    return {key(kind, text) for kind, text in found if text}


def starting(start: str) -> ColumnElement[bool]:
    return (PatronKey.key >= start) & (PatronKey.key < start + "\U0010ffff")


def fitting(patterns: Collection[str]) -> list[ColumnElement[bool]]:
    """Conditions that the index can answer, one of which holds for a key that fits. A pattern may end in ANY_END."""
    whole = [pattern for pattern in patterns if not pattern.endswith(ANY_END)]
    starts = [starting(pattern[:-1]) for pattern in patterns if pattern.endswith(ANY_END)]
    return [PatronKey.key.in_(whole), *starts] if whole else starts


class _Words(set[str]):
    def __contains__(self, word: object) -> bool:
        return bool(self.intersection([word]))

    def intersection(self, *words: Iterable[object]) -> set[str]:
        found = select(PatronKey.key).distinct()
        return {one for (one,) in bulk.among(found, PatronKey.key, set(*words))}


class Names(Vocabulary):
    """Patrons' names, for the catalog's spelling rules to look things up in. It answers with patterns of keys.

    It asks the database each time, so no server keeps a name in memory.
    """

    def __init__(self) -> None:
        self.words = _Words()

    def starting(self, start: str) -> list[str]:
        found = db.session.scalar(select(PatronKey.key).where(starting(start)).limit(1))
        return [start + ANY_END] if found else []

    def sounding(self, sounds: Iterable[str]) -> list[str]:
        return list(self.words.intersection(key(SOUND, sound) for sound in sounds))

    def starting_to_sound(self, start: str) -> list[str]:
        return self.starting(key(SOUND, start))


def put(people: Mapping[int, PatronData]) -> None:
    rows = ((patron_id, one) for patron_id, person in people.items() for one in sorted(_of(person)))
    bulk.insert(PatronKey, ("patron_id", "key"), rows)


def remove(patron_ids: Iterable[int]) -> None:
    bulk.remove(PatronKey.patron_id, patron_ids)

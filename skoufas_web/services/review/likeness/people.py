"""People who may be one person."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from skoufas_web.search.folding import fold, twin
from skoufas_web.services.review.likeness.words import (
    Pair,
    Word,
    as_it_looks,
    is_greek,
    is_same_noun,
    is_slip,
    near,
    sharing_a_key,
    word,
)

_SCORES = {
    "letters": 100, "sound": 95, "ending": 90, "order": 85, "middle": 80, "short": 75, "slip": 70, "initials": 60,
}  # fmt: skip
_TOKEN = re.compile(r"[^\W_]+(?:/[^\W_]+)?")
_CASE_ENDING = re.compile("(?:οσ|ου|[ηα]σ?)$")
_SLIP_LENGTHS = range(4, 60)  # shorter stems that differ in a letter are mostly two surnames
_MOST_NAMESAKES = 3  # under a surname that has more first names than this, one initial says too little
# Everyday forms of Greek first names, each after its formal one.
_FAMILIAR = """
    γεωργιοσ γιωργοσ, ιωαννησ γιαννησ, κωνσταντινοσ κωστασ, νικολαοσ νικοσ, δημητριοσ δημητρησ, βασιλειοσ βασιλησ,
    αθανασιοσ θανασησ, εμμανουηλ μανολησ, μιχαηλ μιχαλησ, σπυριδων σπυροσ, ευαγγελοσ βαγγελησ, αντωνιοσ αντωνησ,
    ελευθεριοσ λευτερησ, αναστασιοσ τασοσ, γρηγοριοσ γρηγορησ, διονυσιοσ διονυσησ, σωτηριοσ σωτηρησ, φωτιοσ φωτησ,
    ευσταθιοσ σταθησ, στυλιανοσ στελιοσ, θεοδωροσ θοδωρησ, ευστρατιοσ στρατησ, αικατερινη κατερινα, χαραλαμποσ μπαμπησ
"""
_FORMAL = [(word(formal), word(familiar)) for formal, familiar in map(str.split, _FAMILIAR.split(","))]
_FORMAL_BY_STEM = {familiar.stem: (formal, familiar) for formal, familiar in _FORMAL}


class _Name(NamedTuple):
    surname: tuple[Word, ...]
    forenames: tuple[Word, ...]
    looks: str

    @property
    def words(self) -> tuple[Word, ...]:
        return self.surname + self.forenames

    @property
    def stem(self) -> str:
        return " ".join(one.stem for one in self.surname)

    @property
    def spelling(self) -> str:
        """The surname's letters, without its case ending."""
        return _CASE_ENDING.sub("", "".join(one.text for one in self.surname))


def pairs(people: Mapping[int, tuple[str, str]], uses: Mapping[int, int]) -> list[Pair]:
    """`people` gives each id its surname and forenames, and `uses` its number of records."""
    names = {id_: name for id_, parts in people.items() if (name := _read(*parts)).surname}
    candidates = sharing_a_key((key, id_) for id_, name in names.items() for key in _keys(name))
    found = {(one, other): reason for one, other in candidates if (reason := _compare(names[one], names[other]))}
    unsure = _unsure(names, found)
    proposed = []
    for ids, reason in found.items():
        first, second = sorted(ids, key=lambda id_: _merit(names[id_], uses.get(id_, 0), reason), reverse=True)
        if ids not in unsure:
            proposed.append(Pair(first, second, reason, _SCORES[reason]))
    return proposed


def _read(surname: str, forenames: str) -> _Name:
    parts = [_TOKEN.findall(fold(text)) for text in (surname, forenames)]
    looks = as_it_looks(parts[0] + parts[1])
    if is_greek("".join(parts[0] + parts[1])):
        parts = [[twin(token) if token.isascii() else token for token in part] for part in parts]
    return _Name(tuple(map(word, parts[0])), tuple(map(word, parts[1])), looks)


def _formal(name: Word) -> Word:
    formal, familiar = _FORMAL_BY_STEM.get(name.stem, (name, name))
    return formal if is_same_noun(name, familiar) else name


def _keys(name: _Name) -> Iterator[Hashable]:
    yield name.looks
    yield "words", *sorted(one.stem for one in name.words)
    yield "sounds", *sorted(one.sound for one in name.words)
    for given in {*name.forenames[:1], *map(_formal, name.forenames[:1])}:
        yield "initial", name.stem, given.text[0]
        yield "initial", name.stem, given.sound[0]
    if len(name.stem) in _SLIP_LENGTHS:
        given_stem = name.forenames[0].stem if name.forenames else ""
        yield from (f"{text},{given_stem}" for text in near(name.stem) | near(name.spelling))


def _compare(one: _Name, other: _Name) -> str | None:
    """Why the two may be one person."""
    if one.looks == other.looks:
        return "letters"
    if _all_same(one.words, other.words):
        return "sound" if [part.sound for part in one.words] == [part.sound for part in other.words] else "ending"
    if _is_reordered(one, other):
        return "order"
    if _all_same(one.surname, other.surname):
        reason = _compare_forenames(one.forenames, other.forenames)
        is_another = reason == "initials" and (_may_be_a_woman(one, other) or _may_be_a_woman(other, one))
        return None if is_another else reason
    return "slip" if _all_same(one.forenames, other.forenames) and _has_slip_in_surname(one, other) else None


def _may_be_a_woman(one: _Name, man: _Name) -> bool:
    """`ΓΑΡΔΗ, ΚΑΤΕΡΙΝΑ` is not `ΓΑΡΔΗΣ, Κ.` in the genitive, though by its endings it could be."""
    is_mans = man.surname[-1].ending.endswith("s") and not one.surname[-1].ending.endswith("s")
    return is_mans and one.forenames[0].ending in ("a", "i") and len(one.forenames[0].text) > 2


def _is_reordered(one: _Name, other: _Name) -> bool:
    """`ΧΑΡΗΣ, ΠΕΤΡΟΣ` and `ΠΕΤΡΟΥ, ΧΑΡΗΣ` are two people, so two words that are swapped must not change as well."""
    ones, others = (sorted(name.words, key=lambda part: part.stem) for name in (one, other))
    if one.stem == other.stem or not _all_same(ones, others) or all(len(part.text) <= 2 for part in ones):
        return False
    is_plain_swap = len(ones) == 2 and bool(one.forenames and other.forenames)
    return not is_plain_swap or [part.sound for part in ones] == [part.sound for part in others]


def _has_slip_in_surname(one: _Name, other: _Name) -> bool:
    """It takes a long surname, or a first name that is written out, to tell a slip from another family."""
    if min(len(one.stem), len(other.stem)) < _SLIP_LENGTHS.start + (0 if one.forenames else 2):
        return False
    if (one.forenames and len(one.forenames[0].text) <= 2) or re.search(r"\d", one.stem + other.stem):
        return False
    if is_greek(one.spelling) != is_greek(other.spelling):
        return is_slip(one.stem, other.stem)
    return is_slip(one.spelling, other.spelling)


def _all_same(ones: tuple[Word, ...] | list[Word], others: tuple[Word, ...] | list[Word]) -> bool:
    return len(ones) == len(others) and all(map(is_same_noun, ones, others))


def _compare_forenames(ones: tuple[Word, ...], others: tuple[Word, ...]) -> str | None:
    verdicts = list(map(_compare_forename, ones, others))
    if not verdicts or None in verdicts:
        return None
    if min(len(ones[0].text), len(others[0].text)) == 1:
        return "initials"
    return "middle" if verdicts[0] == "same" else verdicts[0]


def _compare_forename(one: Word, other: Word) -> str | None:
    if is_same_noun(one, other):
        return "same"
    if is_same_noun(_formal(one), _formal(other)) or _shortens(one, other) or _shortens(other, one):
        return "short"
    is_long = min(len(one.sound), len(other.sound)) >= 5
    if is_long and one.sound[-1] == other.sound[-1] and one.stem != other.stem and is_slip(one.sound, other.sound):
        return "slip"
    return None


def _shortens(short: Word, full: Word) -> bool:
    """`Ν`, `ΝΙΚ` or `ΚΩΝ/ΝΟΥ`. A whole name is not short for a longer one: Maria and Marianna, Paul and Paula."""
    head, slash, _ = short.text.partition("/")
    is_whole = (short.ending and len(head) > 4) or (head.isascii() and len(head) > 3)
    if is_whole and not slash:
        return False
    return full.text.startswith(head) or _formal(full).text.startswith(head)


def _unsure(names: dict[int, _Name], found: dict[tuple[int, int], str]) -> set[tuple[int, int]]:
    """Where a shortened name fits two different people, or is one initial under a common surname; and where both
    surnames of a slip are also those of other people."""
    first_names: dict[str, set[str]] = defaultdict(set)
    for name in names.values():
        first_names[name.stem].update(_formal(given).sound[:3] for given in name.forenames[:1] if len(given.text) > 2)
    fuller: dict[int, list[int]] = defaultdict(list)
    unsure = set()
    for ids, reason in found.items():
        stems = {names[id_].stem for id_ in ids}
        if reason == "slip" and len(stems) == 2 and all(len(first_names[stem]) > 1 for stem in stems):
            unsure.add(ids)
        elif reason in ("initials", "short", "middle"):
            short, full = sorted(ids, key=lambda id_: sum(len(given.text) for given in names[id_].forenames))
            fuller[short].append(full)
            is_common = len(first_names[names[short].stem]) > _MOST_NAMESAKES
            if reason == "initials" and is_common and min(len(names[id_].forenames) for id_ in ids) == 1:
                unsure.add(ids)
    for short, fits in fuller.items():
        if any(pair not in found for pair in combinations(sorted(fits), 2)):
            unsure |= {(min(short, full), max(short, full)) for full in fits}
    return unsure


def _merit(name: _Name, uses: int, reason: str) -> tuple[object, ...]:
    """Keep the name that is written out, then the nominative, then the one that more records have."""
    if reason in ("letters", "sound", "order", "slip"):
        return bool(name.forenames), uses
    is_written_out = bool(name.forenames) and bool(name.forenames[0].ending or name.forenames[0].text.isascii())
    is_nominative = name.surname[0].ending in ("os", "is", "as", "es")
    is_written_out = is_written_out and len(name.forenames[0].text) > 2 and "/" not in name.forenames[0].text
    return is_written_out, is_nominative, uses, len(name.looks)

"""What the three kinds of comparison share: words reduced to their sound and stem, and groups that share a key."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple

from rapidfuzz.distance import OSA

from skoufas_web.messages import N_
from skoufas_web.search.folding import sound_of_folded, twin

REASONS = {
    "letters": N_("Only look-alike letters, accents or punctuation differ"),
    "sound": N_("They sound the same"),
    "ending": N_("Only an ending differs, as in a genitive"),
    "order": N_("The same words in another order"),
    "middle": N_("One has a further name or initial"),
    "short": N_("One is shortened"),
    "initials": N_("One has only initials"),
    "slip": N_("One letter differs"),
    "entry_number": N_("The same title and entry number"),
    "isbn": N_("The same title and ISBN"),
    "edition": N_("The same title, author and edition"),
    "title": N_("The same title and author, and nothing that tells them apart"),
    "shared_isbn": N_("The same ISBN, but they may be volumes of one set"),
}
_GREEK = re.compile("[α-ω]")
# The endings, as sounds, that one Greek noun can have. -ος and -α are in no set together: they are a man and a woman.
_DECLENSIONS = (
    {"os", "u", "o", "on"}, {"is", "i", "u", "us", "eos"}, {"as", "a", "u"}, {"es", "e"}, {"on", "onos", "onas", "ona"},
)  # fmt: skip
_ENDING = re.compile(r"(?<=..)(?:on(?:os|as|a)?|eos|[aeiou]s?)$")
_LARGEST_GROUP = 40


class Pair(NamedTuple):
    """`first` is the one that is better kept."""

    first: int
    second: int
    reason: str
    score: float


class Word(NamedTuple):
    text: str  # folded
    sound: str
    stem: str
    ending: str


@lru_cache(maxsize=200_000)
def word(folded: str) -> Word:
    """Only a Greek word has an ending: Paul and Paula are two names."""
    sound = sound_of_folded(folded)
    found = _ENDING.search(sound) if is_greek(folded) else None
    return Word(folded, sound, sound[: found.start()] if found else sound, found[0] if found else "")


def is_greek(folded: str) -> bool:
    return bool(_GREEK.search(folded))


def as_it_looks(folded_words: Iterable[str]) -> str:
    """Equal for texts that cannot be told apart in capitals."""
    return "".join(twin(one) if one.isascii() else one for one in folded_words)


def is_same_noun(one: Word, other: Word) -> bool:
    if one.text.isascii() and other.text.isascii() and one.text[0] != other.text[0]:
        return False  # the rules of sound are Greek ones, by which Wicart would be Icart
    if one.sound == other.sound:
        return True
    return one.stem == other.stem and any({one.ending, other.ending} <= endings for endings in _DECLENSIONS)


def is_slip(one: str, other: str) -> bool:
    """One letter added, dropped, changed, or swapped with its neighbour."""
    return OSA.distance(one, other, score_cutoff=1) == 1


def near(text: str) -> set[str]:
    """Two texts that are one slip apart have one of these in common."""
    return {text, *(text[:at] + text[at + 1 :] for at in range(len(text)))}


def sharing_a_key(keyed: Iterable[tuple[Hashable, int]]) -> set[tuple[int, int]]:
    """The pairs of ids that have a key in common, the lower id first. In a crowd, each is paired with the next."""
    first: dict[int, int] = {}  # by the key's hash, since millions of keys are met only once
    groups: dict[Hashable, set[int]] = defaultdict(set)
    for key, id_ in keyed:
        if (earlier := first.setdefault(hash(key), id_)) != id_:
            groups[key].update((earlier, id_))
    return {pair for group in groups.values() for pair in _pairs(sorted(group))}


def _pairs(ids: list[int]) -> Iterator[tuple[int, int]]:
    return combinations(ids, 2) if len(ids) <= _LARGEST_GROUP else pairwise(ids)

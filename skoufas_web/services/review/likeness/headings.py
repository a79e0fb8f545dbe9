"""Publishers, places or topics that may be one."""

import re
from collections.abc import Hashable, Iterator, Mapping
from itertools import pairwise

from skoufas_web.search.folding import words
from skoufas_web.services.review.likeness.words import Pair, as_it_looks, is_slip, near, sharing_a_key, word

_SMALL_WORDS = {
    "και", "του", "τησ", "των", "το", "τα", "οι", "εκδ", "εκδοσεισ", "εκδοση", "εκδοσισ", "αε",
    "and", "of", "the", "inc", "ltd", "co", "publishers", "publishing", "editions", "verlag",
}  # fmt: skip
_SLIP_LENGTHS = range(6, 60)
_SHORTEST_CUT = 10
_RARE = 3  # a slip is seldom made more often than this


def pairs(names: Mapping[int, str], uses: Mapping[int, int], *, drop_initials: bool = False) -> list[Pair]:
    """With `drop_initials`, `Δ. ΔΑΡΕΜΑ` is like `ΔΑΡΕΜΑ`. Without, `Α ΠΟΛΕΜΟΣ` is not like `Β ΠΟΛΕΜΟΣ`."""
    split = {id_: found for id_, name in names.items() if (found := words(name))}
    sounds = {id_: "".join(word(one).sound for one in found) for id_, found in split.items()}
    proposed: dict[tuple[int, int], Pair] = {}

    def propose(ids: tuple[int, int], reason: str, score: int) -> None:
        def merit(id_: int) -> tuple[int, ...]:
            return len(sounds[id_]) * (reason == "short"), uses.get(id_, 0), sounds[id_].endswith("s")

        first, second = sorted(ids, key=merit, reverse=True)
        proposed.setdefault(ids, Pair(first, second, reason, score))

    rules: list[tuple[str, int, Mapping[int, Hashable]]] = [
        ("letters", 100, {id_: as_it_looks(found) for id_, found in split.items()}),
        ("sound", 90, {id_: sound for id_, sound in sounds.items() if len(sound) > 3}),
        ("order", 80, {id_: _kept(found, "sound") for id_, found in split.items()}),
        ("ending", 60, {id_: _kept(found, "stem") for id_, found in split.items()}),
    ]
    if drop_initials:
        rules.append(("middle", 50, {id_: _without_initials(found) for id_, found in split.items()}))
    for reason, score, keys in rules:
        for one, other in sharing_a_key((key, id_) for id_, key in keys.items() if key):
            if reason != "middle" or not (_initials(split[one]) and _initials(split[other])):
                propose((one, other), reason, score)
    for ids in _slips(split, sounds):
        fewer, more = sorted(uses.get(id_, 0) for id_ in ids)
        if fewer <= _RARE:
            propose(ids, "slip", 70 if more > _RARE * fewer or len(sounds[ids[0]]) > 12 else 40)
    for ids in _cut_short(split):
        propose(ids, "short", 65)
    return list(proposed.values())


def _kept(found: list[str], part: str) -> tuple[str, ...]:
    kept = tuple(sorted(getattr(word(one), part) for one in found if one not in _SMALL_WORDS))
    return kept if any(len(one) > 3 for one in kept) else ()


def _initials(found: list[str]) -> list[str]:
    return [one for one in found if len(one) == 1]


def _without_initials(found: list[str]) -> tuple[str, ...]:
    return _kept([one for one in found if len(one) > 1], "stem")


def _slips(split: dict[int, list[str]], sounds: dict[int, str]) -> Iterator[tuple[int, int]]:
    """A number or a single letter that differs is no slip: `ΕΠΑΝΑΣΤΑΣΗ 1821`, `ΕΠΑΝΑΣΤΑΣΗ 1854`.

    It must be one slip as written too, since `ΓΑΛΛΙΚΟ` is only one sound from `ΑΓΓΛΙΚΟ`.
    """
    keyed = ((text, id_) for id_, sound in sounds.items() if len(sound) in _SLIP_LENGTHS for text in near(sound))
    for ids in sharing_a_key(keyed):
        marks = [[one for one in split[id_] if len(one) <= 2 or re.search(r"\d", one)] for id_ in ids]
        if (
            marks[0] == marks[1]
            and is_slip(*(sounds[id_] for id_ in ids))
            and is_slip(*("".join(split[id_]) for id_ in ids))
        ):
            yield ids


def _cut_short(split: dict[int, list[str]]) -> Iterator[tuple[int, int]]:
    """A column that was too narrow cut one of them off in the middle of a word."""
    for (short, one), (full, other) in pairwise(sorted((" ".join(found), id_) for id_, found in split.items())):
        is_cut = len(short) >= _SHORTEST_CUT and full.startswith(short) and full[len(short) :].isalpha()
        if is_cut and (" " in short or not word(short).ending):
            yield min(one, other), max(one, other)

"""Pairs gathered into groups.

Every member of a group is like its leader, and not just like another member. So nothing is chained: an initial
that is like two names does not bring those two together. Members that are shortened must be like each other too.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from skoufas_web.services.review.likeness.words import Pair

_SHORTENED = ("initials", "short", "middle")
_ONE_IS_FULLER = (*_SHORTENED, "ending")
_MIXED_WORD = re.compile("[a-z][α-ω]|[α-ω][a-z]")
_UNTIDY = re.compile(r"^\W|[-,;:/]$| [,.]|[-,.]{2}|- | -")
_MEANINGFUL_MARKS = re.compile(r"\d+|[#+]")


class Group(NamedTuple):
    leader: int  # the one that is best kept
    reasons: dict[int, str]  # the other members, each with why it is like the leader

    @property
    def ids(self) -> list[int]:
        return [self.leader, *self.reasons]


def gather(pairs: Iterable[Pair], uses: Mapping[int, int], distinct: Container[frozenset[int]]) -> list[Group]:
    """`pairs` come best first. The groups that more records have come first; otherwise that order stays."""
    around: dict[int, list[Pair]] = defaultdict(list)
    for pair in pairs:
        around[pair.first].append(pair)
        around[pair.second].append(pair)

    def weakness(id_: int) -> tuple[bool, bool, int]:
        lost = [pair.reason for pair in around[id_] if pair.second == id_]
        return any(reason in _ONE_IS_FULLER for reason in lost), bool(lost), -uses.get(id_, 0)

    def agree(one: int, reason: str, other: int, its_reason: str) -> bool:
        is_alike = reason not in _SHORTENED or its_reason not in _SHORTENED or any(other in p[:2] for p in around[one])
        return is_alike and frozenset((one, other)) not in distinct

    taken: set[int] = set()
    groups = []
    for leader in sorted(around, key=weakness):
        if leader in taken:
            continue
        reasons: dict[int, str] = {}
        for pair in around[leader]:
            other = pair.first + pair.second - leader
            is_fuller = other == pair.first and pair.reason in _ONE_IS_FULLER
            if other not in taken and not is_fuller and all(agree(other, pair.reason, *one) for one in reasons.items()):
                reasons[other] = pair.reason
        if reasons:
            groups.append(Group(leader, reasons))
            taken.update(groups[-1].ids)
    return sorted(groups, key=lambda group: -sum(uses.get(id_, 0) for id_ in group.ids))


def is_safest(reason: str, one: str, other: str) -> bool:
    """The same but for spacing, punctuation, accents or look-alike letters. `1-2` is not `12`, nor `C` `C++`."""
    return reason == "letters" and _MEANINGFUL_MARKS.findall(one) == _MEANINGFUL_MARKS.findall(other)


def best_spelling(group: Group, names: Mapping[int, str]) -> int:
    """Of the leader and those with its letters: one alphabet to a word first, then tidy, then with accents."""

    def merit(id_: int) -> tuple[bool, ...]:
        name = names[id_]
        has_accents = name != name.upper() and unicodedata.normalize("NFD", name) != name
        return not _MIXED_WORD.search(name.lower()), not _UNTIDY.search(name), has_accents

    return max((id_ for id_ in group.ids if group.reasons.get(id_, "letters") == "letters"), key=merit)

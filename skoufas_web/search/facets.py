"""How many of the records found have each language, topic, class and so on."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from skoufas_web.search import bits
from skoufas_web.search.memory import Memory

COUNTED_ONE_BY_ONE = 400
SAMPLE = 300
SHOWN = 8
SHOWN_CLASSES = 10


class Value(NamedTuple):
    label: str
    records: int


def count(memory: Memory, found: int, facets: list[str], sure: Iterable[str] = ()) -> dict[str, list[Value]]:
    """The commonest values of each facet, with exact counts.

    In a large set a sample picks the values to count, so a rare one can be missed unless its term is among `sure`.
    """
    large = found.bit_count() > COUNTED_ONE_BY_ONE
    slots = bits.sample(found, SAMPLE) if large else bits.members(found)
    seen = Counter(chain.from_iterable(map(memory.terms.__getitem__, slots)))
    seen.update(dict.fromkeys(sure, 0))
    by_facet = defaultdict(list)
    for term, records in seen.items():
        by_facet[term[: term.index(":")]].append((-records, term))

    counted = {}
    for facet in facets:
        shown = SHOWN_CLASSES if facet.startswith("class") else SHOWN
        commonest = sorted(by_facet[facet])[: shown + 2]
        if large:
            commonest = sorted((-(found & memory.having(term)).bit_count(), term) for _, term in commonest)
        counted[facet] = [Value(memory.labels[term], -records) for records, term in commonest[:shown] if records]
    return counted

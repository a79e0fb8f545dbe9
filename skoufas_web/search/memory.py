"""The stored documents, inverted in memory.

Each document takes the next slot, and a set of records is an int with their slots' bits set. Nothing is ever taken
out: a record that changes takes a new slot, and its old one leaves `alive`.
"""

import sys
from array import array
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any

from skoufas_web.search import bits
from skoufas_web.search.documents import ZONES
from skoufas_web.search.folding import fold
from skoufas_web.search.vocabulary import Vocabulary

Slots = Sequence[int]  # in rising order

COMMON_SHARE = 512  # the set of a word that one record in this many has is kept for the next search
KEPT_SETS = 2000
SORTED_SHARE = 100  # a set with one record in this many is picked out of the whole catalog's order, not sorted
DEEPEST_CLASS = 12
LONG_TITLE = 40  # characters
LAST = "\U0010ffff"


def facet_term(facet: str, value: object) -> str:
    return f"{facet}:{' '.join(fold(str(value)).split())}"


def _labelled_terms(line: str) -> dict[str, str]:
    """A Dewey number is in each class above it, and each depth is a facet of its own: class1, class2 and so on."""
    facet, _, value = line.partition(":")
    if facet == "class":
        named = [(f"class{depth}", value[:depth]) for depth in range(1, min(len(value), DEEPEST_CLASS) + 1)]
    else:
        named = [(facet, value)]
    return {sys.intern(facet_term(facet, value)): value for facet, value in named}


def _slot_lists() -> dict[str, Any]:
    return defaultdict(partial(array, "I"))


class Memory:
    WORKED_OUT = ("recent", "_sets", "_orders")  # from the rest, when they are needed

    def __init__(self) -> None:
        self.alive = 0
        self.slot_of: dict[int, int] = {}
        self.vocabulary = Vocabulary()
        self.with_word = [_slot_lists() for _ in ZONES]
        self.with_term = _slot_lists()
        self.with_long_title = array("I")
        self.labels: dict[str, str] = {}  # a facet term's value as it is written
        self.recent: dict[Any, Any] = {}  # for answers that hold until the next change

        # By slot.
        self.ids = array("I")
        self.title_marks = array("I")
        self.terms: list[tuple[str, ...]] = []
        self.titles: list[str] = []
        self.filings: list[str] = []
        self.authors: list[str] = []
        self.shelf_keys: list[str] = []
        self.years = array("i")

        self._sets: dict[int, tuple[int, int]] = {}
        self._orders: dict[tuple[str, str], list[int]] = {}

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Iterable[Sequence[Any]]) -> None:
        """Add or replace documents, each a record's id followed by the fields of its Document."""
        first, dead = len(self), []
        known = [len(zone) for zone in self.with_word]
        terms_of_line: dict[str, dict[str, str]] = {}
        for record_id, words, facets, title, author, shelf_key, year, title_mark, filing in rows:
            if record_id in self.slot_of:
                dead.append(self.slot_of.pop(record_id))
            if not words:
                continue
            slot = self.slot_of[record_id] = len(self.ids)
            for zone, line in zip(self.with_word, words.split("\n"), strict=True):
                for word in set(line.split()):
                    zone[word].append(slot)
            terms: dict[str, str] = {}
            for line in facets.split("\n") if facets else ():
                if line not in terms_of_line:
                    terms_of_line[line] = _labelled_terms(line)
                terms |= terms_of_line[line]
            for term in terms:
                self.with_term[term].append(slot)
            if len(title) > LONG_TITLE:
                self.with_long_title.append(slot)
            self.ids.append(record_id)
            self.title_marks.append(title_mark)
            self.terms.append(tuple(terms))
            self.titles.append(title or LAST)
            self.filings.append(self.titles[slot] if filing == title else filing or LAST)
            self.authors.append(sys.intern(author or LAST))
            self.shelf_keys.append(sys.intern(shelf_key or LAST))
            self.years.append(year or 0)
        self.alive = (self.alive | (1 << len(self)) - (1 << first)) & ~self.pack(dead)
        new_words = (islice(reversed(zone), len(zone) - old) for zone, old in zip(self.with_word, known, strict=True))
        self.vocabulary.add(chain.from_iterable(new_words))
        for labels in reversed(terms_of_line.values()):  # of several spellings, the first stays
            self.labels |= labels
        self._extend_orders(range(first, len(self)))
        self.recent.clear()

    # Sets

    def pack(self, slots: Iterable[int]) -> int:
        return bits.pack(slots, len(self))

    def union(self, lists: Iterable[Slots]) -> int:
        found, rare, common = 0, [], len(self) // COMMON_SHARE + 8
        for slots in lists:
            if len(slots) < common:
                rare.append(slots)
            else:
                found |= self._kept_set(slots)
        return found | self.pack(chain.from_iterable(rare)) if rare else found

    def _kept_set(self, slots: Slots) -> int:
        """The lists only grow and last as long as this object, so a kept set needs just the slots added since."""
        taken, found = self._sets.get(id(slots), (0, 0))
        if taken < len(slots):
            if len(self._sets) > KEPT_SETS:
                self._sets.clear()
            found |= self.pack(slots[taken:])
            self._sets[id(slots)] = len(slots), found
        return found

    def having(self, *terms: str) -> int:
        """The records with any of these facet terms."""
        return self.union(self.with_term[term] for term in terms if term in self.with_term)

    def in_class(self, digits: str) -> int:
        return self.having(f"class{len(digits)}:{digits}")

    def of_records(self, ids: Iterable[int]) -> int:
        return self.pack(self.slot_of[record_id] for record_id in ids if record_id in self.slot_of)

    def has_word(self, slot: int, word: str) -> bool:
        lists = (zone.get(word, ()) for zone in self.with_word)
        return any((at := bisect_left(slots, slot)) < len(slots) and slots[at] == slot for slots in lists)

    def titled(self, first: str, last: str, at_most: int) -> int:
        """The records whose title's words are from `first` up to, but without, `last`."""
        order, title = self.order("words", "en"), self.titles.__getitem__
        start = bisect_left(order, first, key=title)
        end = bisect_left(order, last, start, min(start + at_most, len(order)), key=title)
        return self.pack(order[start:end]) if start < end else 0

    # Order

    def in_order(self, found: int, sort: str, language: str) -> Iterator[int]:
        if found.bit_count() <= len(self) // SORTED_SHARE + 100:
            return iter(sorted(bits.members(found), key=self._key(sort, language)))
        return bits.among(self.order(sort, language), found)

    def order(self, sort: str, language: str) -> list[int]:
        """Every slot, in that order."""
        which = sort, language if sort in ("title", "author") else "en"
        if which not in self._orders:
            self._orders[which] = sorted(range(len(self)), key=self._key(*which))
        return self._orders[which]

    def _extend_orders(self, slots: range) -> None:
        if len(slots) > 1000:
            self._orders.clear()
        for which, order in self._orders.items():
            for slot in slots:
                insort(order, slot, key=self._key(*which))

    def _key(self, sort: str, language: str) -> Callable[[int], Any]:
        """Ties are settled by id, not by slot, so that every server gives the same order."""
        ids, titles, authors, years, shelf_keys = self.ids, self.filings, self.authors, self.years, self.shelf_keys

        def greek_first(key: str) -> str:
            return "\U0010fffe" + key if "a" <= key < "α" else key

        alphabetical = greek_first if language == "el" else str
        keys: dict[str, Callable[[int], Any]] = {
            "words": lambda slot: (self.titles[slot], ids[slot]),
            "title": lambda slot: (alphabetical(titles[slot]), ids[slot]),
            "author": lambda slot: (alphabetical(authors[slot]), alphabetical(titles[slot]), ids[slot]),
            "year": lambda slot: (-years[slot], titles[slot], ids[slot]),
            "call_number": lambda slot: (shelf_keys[slot], ids[slot]),
            "added": lambda slot: -ids[slot],
        }
        return keys[sort]

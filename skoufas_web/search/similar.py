"""Which class and topics a new book is likely to have, judged by the library's own books. docs/adding-books.md has
the method and how often it is right."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from heapq import nlargest
from typing import NamedTuple

from skoufas_web.search.folding import sound_of_folded, words

NEIGHBOURS = 40
TOO_COMMON = 1500  # a clue that more books have still votes for classes, but finds no neighbours
STEM = 5


class Facts(NamedTuple):
    title: str
    authors: Sequence[str] = ()  # each "Surname, Name"
    publisher: str = ""
    topics: Sequence[str] = ()


class Weights(NamedTuple):
    """How much a kind of clue counts: in finding like books, by the classes of all books with it, and against those."""

    likeness: float
    share: float
    odds: float


WEIGHTS = {
    "title": Weights(1, 0.5, 0.2),
    "author": Weights(0.8, 0.5, 0.2),
    "publisher": Weights(0.3, 1, 0.2),
    "topic": Weights(1.2, 2, 0.2),
    "about": Weights(0.3, 0, 0.1),  # the words of a new title, among the known books' topics
    "style": Weights(0, 0.1, 0.25),  # the endings of words and names tell a language, a nation and a genre
}
Clues = dict[str, set[str]]


def _clues(facts: Facts, *, known: bool) -> Clues:
    title, topics = words(facts.title), [words(topic) for topic in facts.topics]
    about = [word[:STEM] for topic in topics for word in topic]
    authors, style = set(), {f"<{min(len(title), 8)}", *(f"-{word[-3:]}" for word in title)}
    for surname, _, given in (name.partition(",") for name in facts.authors):
        sound, first = sound_of_folded("".join(words(surname))), "".join(words(given))
        authors |= {sound[:-2] or sound, f"{sound[:-2]},{first[:3]}"}
        style |= {f"a-{sound[-3:]}", f"a{first[:4]}"}
    return {
        "title": {*title, *(f"{word[:length]}-" for word in title for length in (STEM, 7) if len(word) >= length)},
        "author": authors,
        "publisher": {word[:6] for word in words(facts.publisher)},
        "topic": {*about, *(" ".join(topic) + "." for topic in topics)},
        "about": set(about) if known else {word[:STEM] for word in title},
        "style": style | ({"no author"} if not authors else set()) | ({"no house"} if not facts.publisher else set()),
    }


class Verdict(NamedTuple):
    classes: list[str]  # of three digits, the likeliest first
    neighbours: dict[int, float]  # how alike each of the likest books is, by id, the likest first


class Shelves:
    """The classed books of a library, by their clues."""

    def __init__(self) -> None:
        self.class_of: dict[int, str] = {}
        self.facts: dict[int, Facts] = {}
        self._sizes: Counter[str] = Counter()
        self._books: dict[str, dict[str, list[int]]] = {kind: defaultdict(list) for kind in WEIGHTS}
        self._lengths: dict[str, dict[int, float]] = {kind: {} for kind in WEIGHTS}
        self._counts: dict[int, Counter[str]] = {}

    def take(self, books: Iterable[tuple[int, str, Facts]]) -> None:
        """Add books that are not here yet: each an id, its class and what is known of it."""
        self._counts.clear()
        described = [(id_, digits, facts, _clues(facts, known=True)) for id_, digits, facts in books]
        for id_, digits, facts, clues in described:
            self.class_of[id_], self.facts[id_] = digits, facts
            self._sizes[digits] += 1
            for kind, found in clues.items():
                for clue in found:
                    self._books[kind][clue].append(id_)
        for id_, _, _, clues in described:
            for kind, found in clues.items():
                self._lengths[kind][id_] = math.hypot(*(self._rarity(self._books[kind][clue]) for clue in found))

    def drop(self, ids: Iterable[int]) -> None:
        self._counts.clear()
        for id_ in self.facts.keys() & ids:
            self._sizes[self.class_of.pop(id_)] -= 1
            for kind, found in _clues(self.facts.pop(id_), known=True).items():
                del self._lengths[kind][id_]
                for clue in found:
                    self._books[kind][clue].remove(id_)
                    if not self._books[kind][clue]:
                        del self._books[kind][clue]

    def _rarity(self, ids: list[int]) -> float:
        return math.log((len(self.class_of) + 1) / len(ids))

    def _by_class(self, ids: list[int]) -> Counter[str]:
        if id(ids) not in self._counts:
            self._counts[id(ids)] = Counter(map(self.class_of.__getitem__, ids))
        return self._counts[id(ids)]

    def judge(self, facts: Facts) -> Verdict:
        """Three votes are joined: of the likest books, of all that share a clue, and of each clue's odds."""
        alike: dict[int, float] = defaultdict(float)
        shares: dict[str, float] = defaultdict(float)
        odds: dict[str, float] = defaultdict(float)
        for kind, clues in _clues(facts, known=False).items():
            weights, lengths = WEIGHTS[kind], self._lengths[kind]
            having = [self._books[kind][clue] for clue in sorted(clues) if clue in self._books[kind]]
            length = math.hypot(*map(self._rarity, having))
            for ids in having:
                rarity, counts = self._rarity(ids), self._by_class(ids)
                purity = sum(count * count for count in counts.values()) / len(ids) ** 2
                for digits, count in counts.items():
                    shares[digits] += weights.share * rarity / length * purity**0.3 * count / (len(ids) + 1)
                    expected = 3 * self._sizes[digits] / len(self.class_of)
                    odds[digits] += weights.odds * math.log1p(count / expected) / math.sqrt(len(having))
                for id_ in ids if weights.likeness and len(ids) <= TOO_COMMON else ():
                    alike[id_] += weights.likeness * rarity * rarity / length / lengths[id_]
        neighbours = {id_: alike[id_] for id_ in nlargest(NEIGHBOURS, alike, key=alike.__getitem__)}
        total = sum(likeness**3 for likeness in neighbours.values())
        for id_, likeness in neighbours.items():
            shares[self.class_of[id_]] += likeness**3 / total

        def score(digits: str) -> float:
            usual = self._sizes[digits] / len(self.class_of)
            return math.log(shares[digits] + 0.02 * usual) + odds[digits] + 0.2 * math.log(usual)

        return Verdict(sorted(shares, key=score, reverse=True) if neighbours else [], neighbours)

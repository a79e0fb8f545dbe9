"""What the whole file knows. It shows which words, names and places exist, so no list of them is built in."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from rapidfuzz.distance import Prefix

from skoufas_web.formats.skoufas.columns import TITLE_WIDTH, Cells

WORD = re.compile(r"[^\W\d_]+")
LAST_WORD = re.compile(r"[^\W\d_]+$")
_SURNAME_AND_NAME = re.compile(r"([^\W\d_]{3,})(?:-\w+)? ?, ?([^\W\d_]{3,})(?![\w./]|.*,)")
_TWO_NAMES = re.compile(r"([^\W\d_]{3,}) ([^\W\d_]{3,})")


class Vocabulary:
    def __init__(self, rows: Iterable[Cells]) -> None:
        texts: set[str] = set()
        self.authors: Counter[str] = Counter()
        self.places: Counter[str] = Counter()
        translators = set()
        for row in rows:
            title, subtitle = row.title, row.subtitle
            if len(title) >= TITLE_WIDTH:  # the two halves of a word are no evidence
                title, subtitle = LAST_WORD.sub("", title), subtitle.partition(" ")[2]
            texts.update((title, subtitle, row.author, row.topic_1, row.topic_2, row.topic_3, row.topic_4, row.note_1))
            self.authors[row.author] += 1
            self.places[row.place] += 1
            translators.add(row.translator)
        self.words = Counter(chain.from_iterable(map(WORD.findall, texts)))  # in how many different texts each is
        self._sorted_words = sorted(self.words)
        self.surnames: Counter[str] = Counter()
        self.given_names: Counter[str] = Counter()
        self.male_names: Counter[str] = Counter()  # given names in the nominative
        self._learn_names({*self.authors, *translators})

    def _learn_names(self, cells: set[str]) -> None:
        """`SURNAME,NAME` shows which word is which; a known given name then shows it in a cell with no comma."""
        for surname, given in {found.groups() for cell in cells if (found := _SURNAME_AND_NAME.match(cell))}:
            self._learn_name(surname, given)
        pairs = {found.groups() for cell in cells if (found := _TWO_NAMES.fullmatch(cell))}
        leanings = [(first, last, self.leaning(first) - self.leaning(last)) for first, last in pairs]
        for first, last, leaning in leanings:
            if abs(leaning) > 0.5:
                self._learn_name(*((last, first) if leaning > 0 else (first, last)))

    def _learn_name(self, surname: str, given: str) -> None:
        self.surnames[surname] += 1
        self.given_names[given] += 1
        if surname.endswith("Σ") and given.endswith("Σ"):
            self.male_names[given] += 1

    def leaning(self, word: str) -> float:
        """From -1 for a word that the file has only as a surname to 1 for one that it has only as a given name."""
        given, surname = self.given_names.get(word, 0), self.surnames.get(word, 0)
        return (given - surname) / (given + surname + 0.5)

    def starting_with(self, prefix: str) -> Iterator[str]:
        for index in range(bisect_left(self._sorted_words, prefix), len(self._sorted_words)):
            if not self._sorted_words[index].startswith(prefix):
                return
            yield self._sorted_words[index]

    def known_start(self, word: str) -> int:
        """How many of a word's first letters some word in the file starts with too."""
        index = bisect_left(self._sorted_words, word)
        neighbours = self._sorted_words[max(index - 1, 0) : index + 1]
        return max((Prefix.similarity(word, neighbour) for neighbour in neighbours), default=0)

"""The records that have all of a query's words, in tiers from the closest match to the loosest."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import reduce
from itertools import chain, islice
from operator import and_, or_
from typing import NamedTuple

from skoufas_web.formats.values.identifiers import isbn13
from skoufas_web.search import bits, variants
from skoufas_web.search.documents import TITLE, ZONES, title_mark
from skoufas_web.search.folding import SORT_KEY_LENGTH, fold, sound_of_folded, words
from skoufas_web.search.memory import Memory
from skoufas_web.search.spellings import Likeness, candidates, with_kindred

# Articles and the like, as sound keys. A record need not have them, but comes first if it does.
_SMALL_WORDS = (
    "ο η το οι τα αι του τησ των τον την τη τουσ τισ και κι σε στο στη στην στον στα στισ στουσ με για απο ενα μια "
    "h th ths thn sth sthn thw tvn toyw "  # in Greeklish, or in the wrong layout
    "the a an of and in on to for by de la le les el der die das und et"
)
SMALL_WORDS = frozenset(sound_of_folded(_SMALL_WORDS).split())
SMALL_WORD_LETTERS = 3
COST_OF_MISSING = 10
RECENT_WORDS = 200
TITLES_LIFTED = 2000

_HYPHENATED = re.compile(r"[0-9]+(?:[-‐-―][0-9]+)+(?:[-‐-―]?[xχ]\b)?")
# The Greek layout's keys for an accent, a diaeresis and both, typed in the Latin one.
_ACCENT_KEYS = re.compile(r";(?=[aehioyvAEHIOYV])|(?<=[aeoyAEOY])(?:;?:;?)(?=[iyIY])|(?<=[aeo])W(?=[iy])")
_ISBN_LABEL = re.compile(r"\bisbn[: ]*(?=[0-9])")
_ADD_ON = re.compile(r"^(97[89][0-9]{10}) ?(?:[0-9]{2}|[0-9]{5})$")  # the price, in the small barcode beside it
_DECIMAL_COMMA = re.compile(r"\b([0-9]{3}),(?=[0-9])")


class Term(NamedTuple):
    """A typed word, and the records that have it or one like it."""

    typed: str
    meant: dict[Likeness, list[str]]
    by_cost: dict[int, int]
    found: int


@dataclass
class Match:
    tiers: list[int] = field(default_factory=list)  # no record is in two
    corrected: str = ""  # the words that were searched for, when they are not those that were typed


def match(memory: Memory, text: str) -> Match:
    typed = _words_of_query(memory, text)
    needed = [word for word in typed if len(word) > 5 or sound_of_folded(word) not in SMALL_WORDS] or typed
    if not typed:
        return Match()

    terms = {word: _term(memory, word, word == typed[-1], False) for word in typed}
    found = _common(memory, terms, needed)
    if not found and (joined := variants.without_hyphens(fold(text), memory.vocabulary.words)) != fold(text):
        return match(memory, joined)
    if not found:
        terms |= {word: _term(memory, word, word == typed[-1], True) for word in needed}
        found = _common(memory, terms, needed)
    left_out = [] if found else _strays(memory, terms, needed)
    if left_out:
        found = _common(memory, terms, [word for word in needed if word not in left_out])
    if not found:
        return Match()

    tiers = _rank(found, [(term, word in needed) for word, term in terms.items() if word not in left_out])
    long = memory.union([memory.with_long_title])  # in which the words say less about the book
    tiers = [part for tier in tiers for part in (tier & ~long, tier & long) if part]
    best = tiers[0].bit_length() - 1
    meant = [_meant(memory, terms[word], best) for word in typed if word not in left_out]
    changed = left_out or any(new != old and old in needed for new, old in zip(meant, typed, strict=True))
    if meant != typed:
        tiers = _titles_first(memory, tiers, found, text, meant)
    tiers = _titles_first(memory, tiers, found, text, words(text))
    if len(needed) == 2 and (more := _under_initials(memory, [terms[word] for word in needed], best) & ~found):
        tiers.append(more)
    return Match(tiers, re.sub(r"σ\b", "ς", " ".join(meant)) if changed else "")


def _words_of_query(memory: Memory, text: str) -> list[str]:
    """An ISBN is one word however it is spaced, and so is a hyphenated number that the catalog has as one."""
    text = _ISBN_LABEL.sub("", fold(_ACCENT_KEYS.sub("", text))).replace(";θ", "qθ")  # "qu" in the Greek layout
    if (isbn := isbn13(_ADD_ON.sub(r"\1", text.upper()))) in memory.vocabulary.words:
        return [isbn]

    def joined(number: re.Match[str]) -> str:
        digits = re.sub("[^0-9x]", "", number[0].replace("χ", "x"))
        digits = isbn13(digits) or digits
        return digits if len(digits) >= 6 and memory.vocabulary.starting(digits) else number[0]

    text = variants.as_indexed(_DECIMAL_COMMA.sub(r"\1.", text), memory.vocabulary.words)
    return words(_HYPHENATED.sub(joined, text))


def _term(memory: Memory, word: str, last: bool, generous: bool) -> Term:
    key = word, last, generous
    if key not in memory.recent:
        if len(memory.recent) > RECENT_WORDS:
            memory.recent.clear()
        meant = candidates(word, memory.vocabulary, last=last, generous=generous)
        memory.recent[key] = _look_up(memory, word, with_kindred(meant, memory.vocabulary))
    return memory.recent[key]


def _look_up(memory: Memory, word: str, meant: dict[Likeness, list[str]]) -> Term:
    by_cost = {}
    for likeness, known in meant.items():
        # One or two letters start a good part of all words, so only names and titles are tried.
        zones = ZONES[: TITLE + 1] if likeness == Likeness.START and len(word) < 3 else ZONES
        for zone in zones:
            with_word = memory.with_word[zone]
            if found := memory.union([with_word[one] for one in known if one in with_word]):
                by_cost[likeness + zone] = found
    return Term(word, meant, by_cost, reduce(or_, by_cost.values(), 0))


def _common(memory: Memory, terms: dict[str, Term], needed: list[str]) -> int:
    return reduce(and_, (terms[word].found for word in needed), memory.alive)


def _strays(memory: Memory, terms: dict[str, Term], needed: list[str]) -> list[str]:
    """The words to do without when no record has them all: the short ones, or else one among three or more."""
    distinct = list(dict.fromkeys(needed))
    short = [word for word in distinct if len(word) <= SMALL_WORD_LETTERS and word.isalpha()]
    options = [[word] for word in short] + [short]
    if len(distinct) >= 3:
        options += [[word] for word in sorted(distinct, key=lambda word: (bool(terms[word].found), len(word)))]
    for option in options:
        rest = [word for word in distinct if word not in option]
        if option and any(word not in short for word in rest) and _common(memory, terms, rest):
            return option
    return []


def _rank(found: int, terms: list[tuple[Term, bool]]) -> list[int]:
    """Split the records by the sum of what each word costs in them."""
    tiers = {0: found}
    for term, needed in terms:
        unplaced, split = found, defaultdict[int, int](int)
        for cost, records in (*term.by_cost.items(), (COST_OF_MISSING, found)):
            if here := unplaced & records:
                unplaced ^= here
                for so_far, tier in tiers.items():
                    if both := tier & here:
                        split[so_far + (cost if needed else min(cost, COST_OF_MISSING))] |= both
        tiers = split
    return [tiers[cost] for cost in sorted(tiers)]


def _meant(memory: Memory, term: Term, slot: int) -> str:
    """The word of that record that the typed word was taken for. An unfinished word stands as typed."""
    cost = next((cost for cost, records in term.by_cost.items() if records >> slot & 1), Likeness.START)
    likeness = Likeness(cost - cost % len(ZONES))
    if likeness == Likeness.START or memory.has_word(slot, term.typed):
        return term.typed
    return next(word for word in term.meant[likeness] if memory.has_word(slot, word))


def _under_initials(memory: Memory, terms: list[Term], best: int) -> int:
    """When the two words are the best match's author: the records that shorten that first name, as `ΒΕΝΕΖΗ, Η.`."""
    surname, given, *_ = *memory.authors[best].split(), "", ""
    for family, first in (terms, terms[::-1]):
        surnames = set(chain.from_iterable(family.meant.values()))
        if surname in surnames and any(given in known for known in first.meant.values()):
            names = ((slot, memory.authors[slot].split()) for slot in islice(bits.members(family.found), TITLES_LIFTED))
            return memory.pack(
                slot for slot, name in names if name[1:] and name[0] in surnames and given.startswith(name[1])
            )
    return 0


def _titles_first(memory: Memory, tiers: list[int], found: int, text: str, title: list[str]) -> list[int]:
    """Lift the records whose title is the query, and then, tier by tier, those whose title starts with its words."""
    phrase = " ".join(title)[:SORT_KEY_LENGTH]
    whole = found & memory.titled(phrase, phrase + " ", TITLES_LIFTED)
    mark = title_mark(text)
    to_the_letter = memory.pack(s for s in bits.members(whole) if memory.title_marks[s] == mark) if whole else 0
    starts = found & memory.titled(phrase, phrase + "\U0010ffff", TITLES_LIFTED) if len(title) > 1 else 0
    if not whole | starts:
        return tiers
    rest = [part & ~whole for tier in tiers for part in (tier & starts, tier & ~starts)]
    return [tier for tier in (to_the_letter, whole ^ to_the_letter, *rest) if tier]

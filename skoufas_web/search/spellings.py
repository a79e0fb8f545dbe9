"""Which of the catalog's words a reader may have meant by the one that was typed."""

import enum
import re
from collections.abc import Iterator
from itertools import islice, product

from rapidfuzz import process
from rapidfuzz.distance import OSA

from skoufas_web.search import variants
from skoufas_web.search.folding import sound_of_folded, twin
from skoufas_web.search.vocabulary import Vocabulary


class Likeness(enum.IntEnum):
    """How a word of the catalog is like the typed word. The value is what that costs in the ranking."""

    EXACT = 0
    START = 200
    SOUND = 240
    ENDING = 280
    SOUND_START = 400
    SLIP = 600
    KINDRED = 640


SHORTEST_GUESS = 4  # shorter words are like too many others
LONGEST_GUESS = 30
MOST_READINGS = 16
SHORTEST_MISSPELT = 9  # shorter words that differ in a letter are mostly two words
MOST_KINDRED = 4

# What a Latin letter or digit may stand for in Greeklish, besides what the sound key makes of it.
_GREEKLISH = {
    "th": "τη", "h": "η", "x": "χ", "u": "y", "y": "γι", "8": "θ", "9": "θ", "3": "ξ", "4": "ψ", "c": "σ", "j": "ξ",
}  # fmt: skip
_AMBIGUOUS = re.compile(r"(th|(?<!c)h|(?<![oae])u|y(?=[aeio])|c(?!h)|[x8934j])")

_LATIN_KEYS, _GREEK_KEYS = "abcdefghijklmnoprstuvxyz", "αβψδεφγηιξκλμνοπρστθωχυζ"
_GREEK_LAYOUT = str.maketrans(_LATIN_KEYS + "w", _GREEK_KEYS + "σ")
_LATIN_LAYOUT = str.maketrans(_GREEK_KEYS, _LATIN_KEYS)

# Greek case endings, and the English plural, as sound keys.
_ENDINGS = ("", "s", "a", "as", "an", "e", "es", "i", "is", "in", "o", "os", "on", "u", "us", "eos", "eon")


def candidates(word: str, vocabulary: Vocabulary, *, last: bool, generous: bool) -> dict[Likeness, list[str]]:
    """The catalog's words by likeness. The last word of a query may be unfinished, however short it is.

    Slips are tried when nothing is closer, or when the search has failed without them and is now `generous`.
    """
    as_seen = {word, twin(word)}
    unfinished = last or (len(word) >= 3 and word.isalpha())
    found = {
        Likeness.EXACT: [known for known in as_seen if known in vocabulary.words],
        Likeness.START: vocabulary.starting(word) if unfinished else [],
    }
    keys_held_down = len(word) > 2 * len(set(word)) + 1 and re.search(r"(.)\1\1", word)
    if len(word) > LONGEST_GUESS or keys_held_down or not any(map(str.isalpha, word)):
        return _without_repeats(found)

    long = len(word) >= SHORTEST_GUESS
    lost = generous or not any(found.values())
    readings = {*as_seen, *_greeklish(word), *(_other_layout(word) if long or lost else ())}
    sounds = set(sound_of_folded(" ".join(readings)).split())
    found[Likeness.SOUND] = [*vocabulary.sounding(sounds), *vocabulary.words.intersection(variants.alike(word))]
    if long:
        found[Likeness.ENDING] = vocabulary.sounding(form for sound in sounds for form in _other_endings(sound))
    if unfinished:
        starts = [sound for sound in sounds if len(sound) >= SHORTEST_GUESS or (last and lost and len(word) > 2)]
        found[Likeness.SOUND_START] = [known for sound in starts for known in vocabulary.starting_to_sound(sound)]
    if long and (generous or (lost and not found[Likeness.SOUND])):
        found[Likeness.SLIP] = _slips(word, vocabulary)
    return _without_repeats(found)


def with_kindred(found: dict[Likeness, list[str]], vocabulary: Vocabulary) -> dict[Likeness, list[str]]:
    """Add the other forms of a word that a slip led to, and the slips that the catalog itself has in a long word."""
    kindred = []
    for sound in map(sound_of_folded, found.get(Likeness.SLIP, [])[:MOST_KINDRED]):
        kindred += vocabulary.sounding([sound, *_other_endings(sound)])
    whole = (word for likeness in (Likeness.EXACT, Likeness.SOUND, Likeness.ENDING) for word in found.get(likeness, ()))
    for word in islice(whole, MOST_KINDRED):
        if len(word) >= SHORTEST_MISSPELT and word.isalpha():
            close = vocabulary.starting(word[:SHORTEST_GUESS])
            kindred += (one for one, *_ in process.extract(word, close, scorer=OSA.distance, score_cutoff=1))
    return _without_repeats(found | {Likeness.KINDRED: kindred}) if kindred else found


def _without_repeats(found: dict[Likeness, list[str]]) -> dict[Likeness, list[str]]:
    seen: set[str] = set()
    for likeness, known in found.items():
        found[likeness] = sorted(set(known) - seen)
        seen.update(known)
    return {likeness: known for likeness, known in found.items() if known}


def _greeklish(word: str) -> Iterator[str]:
    parts = _AMBIGUOUS.split(word)
    options = [(part, _GREEKLISH[part]) if at % 2 else (part,) for at, part in enumerate(parts)]
    yield "".join(choices[-1] for choices in options)
    yield from map("".join, islice(product(*options), MOST_READINGS))


def _other_layout(word: str) -> list[str]:
    """What the same keys give in the other layout. Folding has made σ of ς, which is on the W key."""
    if word.isascii():
        return [word.translate(_GREEK_LAYOUT)]
    latin = word.translate(_LATIN_LAYOUT)
    return [latin, latin.replace("s", "w", 1)]


def _other_endings(sound: str) -> Iterator[str]:
    stems = {sound.removesuffix(ending) for ending in _ENDINGS if sound.endswith(ending)}
    if len(stems) > 1:
        stems.remove(sound)
    return (stem + ending for stem in stems if len(stem) >= 3 for ending in _ENDINGS)


def _slips(word: str, vocabulary: Vocabulary) -> list[str]:
    """Words that are one slip away, in spelling or in sound. Trying every slip costs the same in any catalog."""
    for readings in ({word, next(_greeklish(word))}, _other_layout(word)):
        found: list[str] = []
        for reading in readings:
            alphabet = _LATIN_KEYS + "qw" if reading.isascii() else _GREEK_KEYS + reading
            found += vocabulary.words.intersection(_one_edit(reading, alphabet))
            if len(sound := sound_of_folded(reading)) > SHORTEST_GUESS:
                found += vocabulary.sounding(_one_edit(sound, "adefghiklmnoprstuvzθ"))
        if found or len(word) <= SHORTEST_GUESS + 1:
            return found
    # In Greeklish one slip can break a pair of letters, and so change two sounds: kazantsakis.
    return (
        vocabulary.sounding(sound_of_folded(" ".join(_one_edit(word, _LATIN_KEYS))).split()) if word.isascii() else []
    )


def _one_edit(word: str, alphabet: str) -> Iterator[str]:
    for at in range(len(word) + 1):
        before, here, after = word[:at], word[at : at + 1], word[at + 1 :]
        yield before + after
        yield before + after[:1] + here + after[1:]
        for letter in alphabet:
            yield before + letter + after
            yield before + letter + here + after

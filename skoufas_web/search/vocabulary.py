"""The words that the catalog has, looked up by their start and by their sound."""

from bisect import bisect_left, insort
from collections.abc import Iterable

from skoufas_web.search.folding import sound_of_folded


class Vocabulary:
    def __init__(self) -> None:
        self.words: set[str] = set()
        self.by_sound: dict[str, tuple[str, ...]] = {}
        self._sorted_words: list[str] = []
        self._sorted_sounds: list[str] = []

    def add(self, words: Iterable[str]) -> None:
        new = sorted(set(words) - self.words)
        self.words.update(new)
        spoken = [word for word in new if word.isalpha()]
        new_sounds = []
        for word, sound in zip(spoken, sound_of_folded(" ".join(spoken)).split(), strict=True):
            if sound not in self.by_sound:
                new_sounds.append(sound)
            self.by_sound[sound] = (*self.by_sound.get(sound, ()), word)
        _merge(self._sorted_words, new)
        _merge(self._sorted_sounds, new_sounds)

    def starting(self, start: str) -> list[str]:
        return _starting(self._sorted_words, start)

    def sounding(self, sounds: Iterable[str]) -> list[str]:
        return [word for sound in self.by_sound.keys() & sounds for word in self.by_sound[sound]]

    def starting_to_sound(self, start: str) -> list[str]:
        return self.sounding(_starting(self._sorted_sounds, start))


def _starting(ordered: list[str], start: str) -> list[str]:
    return ordered[bisect_left(ordered, start) : bisect_left(ordered, start + "\U0010ffff")]


def _merge(ordered: list[str], new: list[str]) -> None:
    if len(new) < 100:
        for item in new:
            insort(ordered, item)
    else:
        ordered += new
        ordered.sort()

"""A07 to A11: edition, publisher, place, year and pages."""

import re
from itertools import pairwise

from rapidfuzz import process
from rapidfuzz.distance import OSA

from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import HeadingData, HeadingKind
from skoufas_web.formats.skoufas.columns import PLACE_WIDTH, Cells
from skoufas_web.formats.skoufas.typing_habits import none_given, one_alphabet, tidy, with_zeros
from skoufas_web.formats.skoufas.vocabulary import Vocabulary

_EDITION = re.compile(r"[0-9]{1,2} ?[ΗηH]?|(?:[0-9]{1,3}[Ηη]?|[Α-Ω]{1,2})['. ]*(?:ΕΚΔ|εκδ)\w*\.?")
_YEAR = re.compile(r"1[4-9][0-9]{2}|20[0-9]{2}")
_ROMAN_YEAR = re.compile(r"(?:M(?:CM|DC{0,3})(?:XC|XL|L?X{0,3})|MMX{0,3})(?:IX|IV|V?I{0,3})")
_NUMERALS = {"M": 1000, "D": 500, "C": 100, "L": 50, "X": 10, "V": 5, "I": 1}
_GREEK_NUMERALS = str.maketrans("ΜΧΙ", "MXI")
_PAGES = re.compile(r"([0-9]{1,5})(?![0-9])")
_BROTHERS = re.compile(r"^Α(?:ΔΕ[ΛΡ])?Φ(?:ΟΙ|ΩΝ)\b")
_CONTRACTION = re.compile(r"(\w{2,})[/\\]+(\w{2,})")
_UMLAUT = re.compile(r"([OUY])H(?=[^AEIOUY\W])")
_TIMES_COMMONER = 10


def put_in_place(row: Cells) -> Cells:
    """Move back what was typed one column early: an edition in A06, a year in A09, pages in A10."""
    if row.translator and not row.edition and _EDITION.fullmatch(row.translator):
        row = row._replace(translator="", edition=row.translator)
    if not row.pages and row.year.endswith("Σ") and _PAGES.match(row.year):
        row = row._replace(year="", pages=row.year)
    if not row.year and _YEAR.fullmatch(row.place):
        row = row._replace(place="", year=row.place)
    return row


def read_year(cell: str) -> tuple[int | None, tuple[FindingData, ...]]:
    typed = cell.strip()
    if _YEAR.fullmatch(number := with_zeros(typed)):
        return int(number), ()
    if _ROMAN_YEAR.fullmatch(roman := typed.upper().translate(_GREEK_NUMERALS)):
        values = [_NUMERALS[letter] for letter in roman]
        return sum(-value if value < after else value for value, after in pairwise([*values, 0])), ()
    return None, () if none_given(typed) else (FindingData("bad_number", "year", typed),)


def read_pages(cell: str) -> int | None:
    found = _PAGES.search(with_zeros(cell))
    return (int(found[1]) or None) if found else None


def read_publisher(cell: str) -> tuple[HeadingData, ...]:
    """The forms of "Brothers" (ΑΔΕΛΦΩΝ, ΑΦΩΝ) become ΑΦΟΙ, as firms write it."""
    typed = tidy(cell)
    return () if none_given(typed) else _heading("publisher", _BROTHERS.sub("ΑΦΟΙ", typed), typed)


class Places:
    """Reads a place that was contracted, cut at the column's edge or mistyped, as the rest of the file spells it."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.common = [place for place, count in vocabulary.places.most_common(100) if count >= _TIMES_COMMONER]

    def read(self, cell: str, german: bool) -> tuple[HeadingData, ...]:
        typed = tidy(cell)
        if none_given(typed):
            return ()
        name = self._without_slip(one_alphabet(typed.upper()))
        if found := _CONTRACTION.fullmatch(name):
            name = self._word_like(found[1], found[2]) or name
        elif len(name) == PLACE_WIDTH:
            name = self._completed(name)
        if german:  # code page 737 has no umlaut, so an H stood for it
            name = _UMLAUT.sub(lambda found: "Ö" if found[1] == "O" else "Ü", name)
        return _heading("place", typed if name == typed.upper() and not typed.islower() else name, typed)

    def _without_slip(self, name: str) -> str:
        """A far commoner place that is one slip away, unless the file uses the name as a word of its own."""
        counts = self.vocabulary.places
        for place, _, _ in process.extract(name, self.common, scorer=OSA.distance, score_cutoff=1, limit=None):
            inflected = name.startswith(place)
            is_slip = inflected or (len(place) >= 5 and not self.vocabulary.words[name])
            if is_slip and len(name) >= 4 and counts[place] >= _TIMES_COMMONER * max(counts[name], 1):
                return place
        return name

    def _word_like(self, start: str, end: str = "") -> str:
        """The file's commonest word with that start and end, in the nominative if the file has that too."""
        words = self.vocabulary.words
        shortest = len(start + end) + 1
        fitting = [
            word for word in self.vocabulary.starting_with(start) if len(word) >= shortest and word.endswith(end)
        ]
        best = max(fitting, key=words.__getitem__, default="")
        return best[:-1] if best.endswith(("ΗΣ", "ΑΣ")) and best[:-1] in fitting else best

    def _completed(self, name: str) -> str:
        """A name that fills the column is cut, if the file has a longer word for it and hardly any other."""
        words, longer = self.vocabulary.words, self._word_like(name)
        if not longer or (name[-1] in "ΑΗΟΣ" and len(longer) == len(name) + 1) or words[name] > words[longer]:
            return name
        rivals = sum(words[word] for word in self.vocabulary.starting_with(name) if not word.startswith(longer[:-1]))
        return longer if rivals * _TIMES_COMMONER < words[longer] else name


def _heading(kind: HeadingKind, name: str, typed: str) -> tuple[HeadingData, ...]:
    return (HeadingData(kind, name, "" if name == typed else typed),)

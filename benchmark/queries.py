"""Searches for books that a catalog has, typed in the ways that people type Greek."""

import re
import unicodedata
from collections.abc import Callable
from itertools import cycle, islice
from pathlib import Path
from random import Random

import dbfread

from benchmark.files import ENCODING

_GREEK = "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"
_FIRST_ROWS = 14_000


def _in_latin(letters: str) -> Callable[[str], str]:
    table = str.maketrans(dict(zip(_GREEK, letters.split(), strict=True)))
    return lambda text: text.translate(table)


def _with_accents(text: str) -> str:
    return unicodedata.normalize("NFC", re.sub(r"([αεηιουω])(?=[^αεηιουω ]*\b)", "\\1\u0301", text.lower()))


def _by_ear(text: str) -> str:
    return re.sub("ΕΙ|ΟΙ|Η|(?<![ΑΕΟ])Υ", "Ι", text).replace("ΑΙ", "Ε").replace("Ω", "Ο").lower()


STYLES: dict[str, Callable[[str], str]] = {
    "as catalogued": str,
    "with accents": _with_accents,
    "look-alike letters": lambda text: text.translate(str.maketrans("ΑΕΚΜΟΤ", "AEKMOT")),
    "half typed": lambda text: text[: text.rindex(" ") + 5].lower(),
    "another case": lambda text: re.sub(r"(?<=[ΑΗ])Σ\b", "", text).replace("ΟΣ ", "ΟΥ ").lower(),
    "by ear": _by_ear,
    "a slip": lambda text: (text[:-4] + text[-3:]).lower(),
    "Greeklish": _in_latin("a v g d e z i th i k l m n x o p r s t y f ch ps o"),
    "Greeklish by shape": _in_latin("a b g d e z h 8 i k l m n 3 o p r s t u f x ps w"),
    "the wrong keyboard": _in_latin("a b g d e z h u i k l m n j o p r s t y f x c v"),
}


def of_catalog(catalog: Path, count: int) -> tuple[list[str], list[str]]:
    """Searches for a known book (a surname and two words of the title, each style in turn), and for a subject."""
    books, subjects = [], []
    for row in islice(dbfread.DBF(catalog, encoding=ENCODING), _FIRST_ROWS):
        surname, title = re.match("[Α-Ω]{5,}(?=,)", row["A01"]), re.findall(r"\b[Α-Ω]{6,}\b", row["A02"][:55])
        if surname and len(title) >= 2:
            books.append(" ".join([surname[0], *title[:2]]))
        subjects += re.findall("[Α-Ω]{6,}", row["A12"])[:1]
    rng = Random(count)
    typed = [style(book) for style, book in zip(cycle(STYLES.values()), rng.sample(books, count))]
    return typed, [subject.lower() for subject in rng.sample(subjects, count)]

"""Invented Greek words, drawn as a language's are: a few very often, and new ones for as long as the drawing lasts."""

from functools import cache
from random import Random

_ONSETS = [*"ΚΚΛΛΜΜΝΝΠΠΡΡΣΤΤΓΔΘΦΧΒΖΞΨ", "ΣΤ", "ΤΡ", "ΠΡ", "ΓΡ", "ΚΡ", "ΧΡ", "ΜΠ", "ΝΤ"]
_VOWELS = [*"ΑΑΑΑΟΟΟΙΙΙΕΕΗΥΩ", "ΟΥ", "ΕΙ", "ΑΙ"]
_WORD_ENDINGS = ("ΟΣ", "ΟΥ", "Α", "Η", "ΗΣ", "ΩΝ", "ΙΑ", "ΙΚΗ", "ΕΣ", "Ο")
_SURNAME_ENDINGS = ("ΟΣ", "ΗΣ", "ΑΣ", "ΟΥ", "ΑΚΗΣ", "ΙΔΗΣ", "ΟΠΟΥΛΟΣ")
_NAME_ENDINGS = ("ΟΣ", "ΗΣ", "ΑΣ", "Α", "Η")
_SMALL_WORDS = ("Η", "Ο", "ΤΟ", "ΚΑΙ", "ΤΗΣ", "ΤΟΥ", "ΤΩΝ", "ΣΤΗΝ", "ΟΙ", "ΤΑ")
_STEEPNESS = 1.3  # of the Zipf-Mandelbrot law; ten times the text then has six times the vocabulary


def rank(rng: Random, spread: float) -> int:
    """Which of endlessly many things comes up. The wider the spread, the less the commonest ones stand out."""
    return int(spread * (rng.paretovariate(_STEEPNESS - 1) - 1))


@cache
def _coined(number: int, endings: tuple[str, ...], most_syllables: int) -> str:
    rng = Random(f"{number}{endings}")
    syllables = (rng.choice(_ONSETS) + rng.choice(_VOWELS) for _ in range(rng.randint(2, most_syllables)))
    return "".join(syllables) + rng.choice(_ONSETS) + rng.choice(endings)


def word(number: int) -> str:
    return _coined(number, _WORD_ENDINGS, 3)


def surname(number: int) -> str:
    return _coined(number, _SURNAME_ENDINGS, 2)


def given_name(rng: Random) -> str:
    return _coined(rank(rng, 1), _NAME_ENDINGS, 2)


@cache
def person(number: int) -> tuple[str, str]:
    """A surname and a given name."""
    rng = Random(f"person {number}")
    return surname(rank(rng, 300)), given_name(rng)


@cache
def subject(number: int) -> str:
    rng = Random(f"subject {number}")
    return " ".join(word(rank(rng, 10)) for _ in range(rng.choice((1, 2, 2))))


def title(rng: Random) -> str:
    count = rng.choice((1, 2, 3, 3, 4, 4, 5, 6, 7))
    return " ".join(rng.choice(_SMALL_WORDS) if rng.random() < 0.3 else word(rank(rng, 80)) for _ in range(count))

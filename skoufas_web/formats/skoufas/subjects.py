"""What a book is about and belongs to: topics, series and language."""

import re
from functools import lru_cache

from skoufas_web.formats.records import HeadingData
from skoufas_web.formats.skoufas.typing_habits import GREEK_LETTER, LATIN_LETTER, one_alphabet, tidy

LANGUAGE_MARKS = {"GAL": "fr", "GER": "de", "AGL": "en"}

# A mark stands apart at the end of A01. In the last places of a full cell it may touch the name.
_MARK = re.compile(rf"(?:^| |(?<=^.{{37}}))({'|'.join(LANGUAGE_MARKS)})\.?$")
# The words that show a title's language. Those under "" are of other languages, or of several.
_TELLING_WORDS = {
    "en": r"THE|OF|AND|TO|FOR|WITH|FROM|ON|AT|BY|HOW|WHAT|WHO|YOUR?|MY|HIS|OUR|THEY|ARE|MORE|NOW|WITHOUT|BETWEEN|BOOK"
    r"|ENGLISH|GREEKS?|GREECE|HISTORY|WORLD|LIFE|LOVE|POEMS|STUDIES|\w{3,}(?:INGS|OLOGY|OGRAPHY|[^E]ITY|IETY|NESS|ICS|SHIP)",
    "fr": r"LES|DU|ET|UNE|AUX?|POUR|SUR|DANS|AVEC|EST|HISTOIRE|ETUDES",
    "de": r"DER|DAS|UND|FUR|UBER|ZU[RM]|EINE[RS]?|IST|IM|GESCHICHTE",
    "": r"DI|DELL[AE]?|DEL|IL|LOS|PER|VAN",
}
_BETWEEN_TOPICS = re.compile(r"[\[\]()]|(?<![0-9])-|-(?![0-9])")  # 1821-1829 stays whole


def read_topics(cell: str) -> tuple[HeadingData, ...]:
    return tuple(filter(None, map(_topic, _BETWEEN_TOPICS.split(cell))))


@lru_cache(maxsize=10_000)
def _topic(part: str) -> HeadingData | None:
    typed = tidy(part).strip(" ,;:")
    name = one_alphabet(typed)
    return HeadingData("topic", name, "" if name == typed else typed) if any(map(str.isalnum, name)) else None


def read_series(cell: str) -> tuple[str, str]:
    """The name and the number in `NAME;NUMBER`."""
    name, _, number = cell.partition(";")
    return tidy(name), tidy(number)


def split_language_mark(author_cell: str) -> tuple[str, str]:
    """A01 without its language mark, and the code of the marked language."""
    found = _MARK.search(author_cell)
    return (author_cell[: found.start()], LANGUAGE_MARKS[found[1]]) if found else (author_cell, "")


def language_of(title: str, subtitle: str) -> str:
    """What an unmarked book's title shows, if anything. A foreign title over a Greek subtitle shows nothing."""
    if _is_in_greek(title):
        return "el"
    words = f"{title} {subtitle}".upper()
    found = [code for code, telling in _TELLING_WORDS.items() if re.search(rf"\b(?:{telling})\b", words)]
    return found[0] if len(found) == 1 and not re.search("[Α-Ω]{3}", words) else ""


def _is_in_greek(title: str) -> bool:
    """Greek books have no mark. A title with no letters at all, such as `1984`, counts as Greek too."""
    return not LATIN_LETTER.search(title) or len(GREEK_LETTER.findall(title)) > len(LATIN_LETTER.findall(title))

"""What a book is about and belongs to: topics, series and language."""

import re
from functools import lru_cache

from skoufas_web.formats.records import HeadingData
from skoufas_web.formats.skoufas.typing_habits import GREEK_LETTER, LATIN_LETTER, one_alphabet, tidy

LANGUAGE_MARKS = {"GAL": "fr", "GER": "de", "AGL": "en"}

# A mark stands apart at the end of A01. In the last places of a full cell it may touch the name.
_MARK = re.compile(rf"(?:^| |(?<=^.{{37}}))({'|'.join(LANGUAGE_MARKS)})\.?$")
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


def is_in_greek(title: str) -> bool:
    """Greek books have no mark. A title with no letters at all, such as `1984`, counts as Greek too."""
    return not LATIN_LETTER.search(title) or len(GREEK_LETTER.findall(title)) > len(LATIN_LETTER.findall(title))

"""What the thirty columns hold."""

from typing import NamedTuple

NAMES = [f"A{number:02}" for number in range(1, 31)]
AUTHOR_WIDTH = 40
TITLE_WIDTH = 60
ENTRY_NUMBERS_WIDTH = TRANSLATOR_WIDTH = 20
PLACE_WIDTH = 10
LONGEST_CELL = 1000  # far more than any column holds


class Cells(NamedTuple):
    author: str  # A01
    title: str
    subtitle: str
    dewey: str
    entry_numbers: str  # A05
    translator: str
    edition: str
    publisher: str
    place: str
    year: str  # A10
    pages: str
    topic_1: str
    topic_2: str
    topic_3: str
    topic_4: str  # A15
    curator: str
    note_1: str
    material: str
    isbn: str
    note_2: str  # A20
    series: str
    keyword_1: str
    keyword_2: str
    keyword_3: str
    keyword_4: str  # A25
    keyword_5: str
    keyword_6: str
    keyword_7: str
    keyword_8: str
    note_3: str  # A30


TOPICS = slice(11, 15)
KEYWORDS = slice(21, 29)

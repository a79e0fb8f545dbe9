"""What the values of a column look like."""

import re
from collections.abc import Callable
from itertools import islice

from skoufas_web.formats import values
from skoufas_web.formats.columns.vocabulary import fold, words, words_in
from skoufas_web.formats.table import Table
from skoufas_web.formats.values.identifiers import standard_number
from skoufas_web.formats.values.languages import is_common_language
from skoufas_web.formats.values.statuses import is_status

ROWS_SAMPLED = 2000
CELLS_JUDGED = 200
LONGEST_JUDGED = 500
NAME_WORD = re.compile(r"[^\W\d_](?:[^\W\d_]|[.'’-])*")
PARTICLE = re.compile(r"d[aeiou]|del|della|de[nrs]|d[ao]s|l[ae]|ten|ter|v[ao]n|bin|al|el|y|e", re.IGNORECASE)
AUTHOR_MARK = r"[ /_(-]+(?![0-9]{3} ?[0-9])(?!\w{1,5}\.$)(?!\w[a-z]+ )\S.{0,12}"  # not a phone, `212 pp.` or a street
INITIALS = re.compile(r"(?:[^\W\d_]\.-?)+[^\W\d_]?|[^\W\d_]")


def _matches(pattern: str) -> Callable[[str], bool]:
    return lambda text: re.fullmatch(pattern, text) is not None


def _is_isbn(text: str) -> bool:
    number = standard_number(values.code(text).strip("[]"))
    return bool(number and number.kind == "isbn" and number.valid)


def _could_be_name(text: str) -> bool:
    """Two to five words with capitals, as a name has, and as some titles have."""
    parts = re.split(r"[;|/&]|\. (?=\w\w)| \(", text)[0].replace(",", " ").split()
    return (
        2 <= len(parts) <= 5
        and all(NAME_WORD.fullmatch(part) and (not part.islower() or PARTICLE.fullmatch(part)) for part in parts)
        and not any(len(part) > 2 and fold(part) in words("small") for part in parts[:-1])
    )


def _is_person(text: str) -> bool:
    """A name with a sign that no title has: a comma, initials, a surname in capitals, a well-known given name."""
    if not _could_be_name(text):
        return False
    parts = text.replace(",", " ").split()
    return (
        "," in text
        or any("." in part and INITIALS.fullmatch(part) for part in parts)
        or (len(parts[0]) > 2 and parts[0].isupper() and not text.isupper())
        or not words("given").isdisjoint(words_in(text))
    )


def _has_word(group: str) -> Callable[[str], bool]:
    return lambda text: not words(group).isdisjoint(words_in(text))


SHAPES: dict[str, Callable[[str], bool]] = {
    "isbn": _is_isbn,
    "long_number": lambda text: values.has_lost_digits(text) or bool(re.fullmatch(r"[0-9][0-9 -]{8,16}[0-9Xx]", text)),
    "year": _matches(r"[\[c©]{0,2}(?:1[4-9][0-9]|20[0-4])[0-9](?:[.,]0)?[?\]]{0,2}"),
    "date": _matches(r"(?:[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}([-/.])[0-9]{1,2}\1[0-9]{2,4})(?:[T ].*)?"),
    "dewey": _matches(rf"(?:[A-Z]{{1,3}} )?[0-9]{{3}}(?:\.(?!0$)[0-9]+(?:[ /_-].{{1,20}})?|{AUTHOR_MARK})"),
    "shelf_mark": _matches(r"(?=.*[ ./-])[^\W\d_]{1,4}[ ./-]+(?:[^\W\d_a-z]{3}|\w*[0-9]).{0,12}"),
    "number": _matches(r"[0-9]{1,4}(?:[.,]0)?"),
    "price": _matches(r"[€$£] ?[0-9.,]+|[0-9.,]+ ?[€$£]|[0-9]{1,2}[.,][0-9]{2}"),
    "code": _matches(r"(?:[^\W\d_]{1,5}[-/ ]?[0-9]+|[0-9]{4,})(?:[-/][0-9]+)?(?:[.,]0)?"),
    "email": _matches(r"[^@\s]+@[^@\s]+\.\w+"),
    "phone": _matches(r"(?![0-9]{4}-[0-9]{2}-|[0-9]{2}[-.][0-9]{2}[-.][0-9]{4})\+?(?:[ ().-]{0,2}[0-9]){7,14}"),
    "address": _matches(r"[0-9]{1,4}\w?,? [^\W\d_]{2}.*|[^\W\d_][^0-9]{3,},? [0-9]{1,4}\w?(?:[,/ ].*)?"),
    "link": values.is_link,
    "imprint": _matches(r"[^:0-9]{1,40}: ?[^:]+, ?\[?c?[0-9]{4}\]?\.?"),
    "person": _is_person,
    "name": _could_be_name,
    "given": lambda text: fold(text.split()[0]) in words("given") and len(text.split()) < 3,
    "word": lambda text: NAME_WORD.fullmatch(text) is not None,
    "text": lambda text: sum(map(str.isalpha, text)) > len(text) / 2 and not re.search(r"@|://|\.\w{3,4}$", text),
    "phrase": _has_word("small"),
    "publisher": _has_word("publishers"),
    "place": lambda text: fold(text) in words("places"),
    "genre": lambda text: len(text.split()) < 4 and _has_word("genres")(text),
    "language": is_common_language,
    "status": is_status,
    "digits": lambda text: any(map(str.isdigit, text)),
    "courtesy": lambda text: fold(text) in ("mr", "mrs", "ms", "miss", "dr", "mx", "rev", "prof"),
}


class Evidence:
    """The cells of one column that have a value, out of so many rows."""

    def __init__(self, cells: list[str]) -> None:
        self.cells = [cell for cell in map(values.unwrapped, cells) if not values.is_blank(cell)]
        self.filled = len(self.cells) / max(len(cells), 1)
        self.distinct = len(set(self.cells)) / max(len(self.cells), 1)
        self.judged = [cell[:LONGEST_JUDGED] for cell in self.cells[:: len(self.cells) // CELLS_JUDGED + 1]]
        self.length = sum(map(len, self.judged)) / max(len(self.judged), 1)
        self._shares: dict[str, float] = {}

    def share(self, shape: str) -> float:
        """The part of the values that has one of the SHAPES."""
        if shape not in self._shares:
            self._shares[shape] = sum(map(SHAPES[shape], self.judged)) / max(len(self.judged), 1)
        return self._shares[shape]

    def mostly(self, *shapes: str) -> bool:
        return sum(map(self.share, shapes)) >= 0.6

    @property
    def numbers(self) -> list[int]:
        return [int(values.code(cell)) for cell in self.judged if SHAPES["number"](cell)]

    @property
    def counts_rows(self) -> bool:
        """1, 2, 3 and so on, perhaps with gaps."""
        numbers = self.numbers
        rises = self.share("number") > 0.9 and numbers == sorted(set(numbers))
        return rises and numbers[0] <= 2 and not self.cells[0].startswith("0")

    @property
    def identifies(self) -> bool:
        """Whether these could be the numbers on labels or cards."""
        return self.distinct > 0.9 and self.mostly("code") and not self.mostly("isbn", "year", "date")


def gather(table: Table) -> dict[str, Evidence]:
    """The evidence of each column, from rows that are spread over the whole table."""
    step = (table.total or 0) // ROWS_SAMPLED + 1
    spread = islice(table.rows, 0, step * ROWS_SAMPLED, step)
    rows = [row.cells for row in spread if any(row.cells) and not row.deleted and not row.unreadable]
    return {column: Evidence([cells[index] for cells in rows]) for index, column in enumerate(table.columns)}

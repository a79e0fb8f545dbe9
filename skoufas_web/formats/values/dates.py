"""Dates as people and spreadsheets write them. Whether the day or the month is first is settled for a whole column."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

from skoufas_web import limits
from skoufas_web.formats.reading import Question, ReadOptions
from skoufas_web.formats.values.keys import header_key
from skoufas_web.messages import Message

TIME = re.compile(r"(?:T|,?\s+)[0-9]{1,2}:[0-9]{2}.*$")
NO_DATE = re.compile(r"|n/a|#n/a|null|\\n|[0\s./-]+", re.IGNORECASE)
YEAR_FIRST = re.compile(r"([0-9]{4})(?:[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{2})([0-9]{2})(?:[.,]0)?)")
YEAR_LAST = re.compile(r"([0-9]{1,2}) ?([-/.]) ?([0-9]{1,2}) ?\2 ?([0-9]{4}|[0-9]{2})\.?")
SERIAL = re.compile(r"([0-9]{5})(?:[.,][0-9]+)?")  # four digits are more likely a year
SPREADSHEET_EPOCH = date(1899, 12, 30)
MONTHS = (
    "jan ιαν ene gen янв sty oca ian", "feb φεβ fev фев lut sub", "mar μαρ мар maa mrt", "apr απρ abr avr апр kwi nis",
    "may μαι mai mag маи мая maj mei", "jun ιουν juin giu июн cze haz iun", "jul ιουλ juil lug июл lip tem iul",
    "aug αυγ ago aou авг sie agu", "sep σεπ set сен wrz eyl", "oct οκτ out ott okt окт paz eki",
    "nov νοε ноя lis kas noi", "dec δεκ dic dez дек gru ara",
)  # fmt: skip


def date_parser(
    column: str, cells: Iterable[str], order: str | None = None, *, past: bool = False
) -> Callable[[str], date | None]:
    """The parser for one column. Raises Question where neither its cells nor `order` say what comes first.

    With `past`, as for birth dates, a year of two digits is never a future one.
    """
    day_first = _is_day_first(column, cells, order)
    last_year = datetime.now(UTC).year + (0 if past else 30)

    @lru_cache(maxsize=20_000)
    def parse(text: str) -> date | None:
        text = TIME.sub("", text.strip()[:100])
        if NO_DATE.fullmatch(text):
            return None
        if match := YEAR_FIRST.fullmatch(text):
            return date(*(int(part) for part in match.groups() if part))
        if match := SERIAL.fullmatch(text):
            return SPREADSHEET_EPOCH + timedelta(days=int(match[1]))
        if match := YEAR_LAST.fullmatch(text):
            day, month = (match[1], match[3]) if day_first else (match[3], match[1])
            return date(_full_year(match[4], last_year), int(month), int(day))
        return _with_month_name(text, last_year)

    return parse


def settled_parser(
    column: str, cells: Iterable[str], options: ReadOptions, guesses: list[Message], *, past: bool
) -> Callable[[str], date | None]:
    """As `date_parser`, but with `options.guess` the day comes first, and that is told in `guesses`."""
    distinct = dict.fromkeys(cells)
    try:
        return date_parser(column, distinct, options.date_order, past=past)
    except Question:
        if not options.guess:
            raise
    guesses.append(Message("The dates in %(column)s are taken to have the day first.", column=column))
    return date_parser(column, distinct, "dmy", past=past)


def can_be_birthdate(day: date) -> bool:
    return 0 <= (datetime.now(UTC).date() - day).days <= limits.AGE_YEARS * 365.25


def _is_day_first(column: str, cells: Iterable[str], order: str | None) -> bool:
    proven: set[bool] = set()
    doubtful = None
    dotted = True
    for cell in dict.fromkeys(cells):
        if not (match := YEAR_LAST.fullmatch(TIME.sub("", cell.strip()[:100]))):
            continue
        first, second = int(match[1]), int(match[3])
        low, high = sorted((first, second))
        if not 1 <= low <= 12 or high > 31 or low == high:
            continue
        dotted = dotted and match[2] == "."
        if high > 12:
            proven.add(first > 12)
        doubtful = match if high <= 12 and not doubtful else doubtful
    if len(proven) == 1:
        return proven.pop()
    if order:
        return order == "dmy"
    if dotted and not proven:
        return True  # nobody writes the month first with dots
    if not proven and not doubtful:
        return True
    first, second, year = (int(doubtful[1]), int(doubtful[3]), doubtful[4]) if doubtful else (1, 2, "2000")
    choices = {"dmy": f"{year}-{second:02}-{first:02}", "mdy": f"{year}-{first:02}-{second:02}"}
    if proven:
        raise Question(
            "The column %(column)s has dates with the day first and dates with the month first. Which are right?",
            option="date_order",
            choices=choices,
            column=column,
        )
    raise Question(
        "In the column %(column)s, does a date such as %(value)s have the day or the month first?",
        option="date_order",
        choices=choices,
        column=column,
        value=doubtful[0] if doubtful else "",
    )


def _full_year(digits: str, last_year: int) -> int:
    return int(digits) if len(digits) == 4 else last_year - (last_year - int(digits)) % 100


def _with_month_name(text: str, last_year: int) -> date:
    """`4 March 1981`, `Wednesday, March 4th, 1981`, `04-Mar-81`, `4 Μαρτίου 1981`."""
    words = [header_key(word) for word in re.findall(r"[^\W\d_]+", text)]
    months = [number for number, names in enumerate(MONTHS, 1) for w in words if w.startswith(tuple(names.split()))]
    numbers = re.findall(r"[0-9]+", text)
    if len(months) != 1 or len(numbers) != 2:
        raise ValueError(text)
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    if len(year) not in (2, 4) or len(day) > 2:
        raise ValueError(text)
    return date(_full_year(year, last_year), months[0], int(day))

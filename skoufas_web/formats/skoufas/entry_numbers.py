"""Entry (accession) numbers: A05, and the columns that a long list of them runs on into."""

import re
from typing import NamedTuple

from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.skoufas.columns import ENTRY_NUMBERS_WIDTH, Cells
from skoufas_web.formats.skoufas.typing_habits import tidy, with_zeros
from skoufas_web.formats.values.identifiers import dewey_class, standard_number

_LIST = re.compile(r"[-, ]*[0-9][-, 0-9]*")
_PART = re.compile(r"[^-,;/\\+& \[\]()]+")
_NUMBER = re.compile(r"[0-9]+")
_MOST_DIGITS = 5  # as in a copy's barcode
_SHORTHAND_REACH = 100


class EntryNumbers(NamedTuple):
    numbers: list[str]
    findings: list[FindingData]
    rest: Cells  # the row, without the cells that the numbers ran on into


def read_entry_numbers(row: Cells) -> EntryNumbers:
    text = row.entry_numbers
    if _NUMBER.fullmatch(text) and len(text) <= _MOST_DIGITS and not _LIST.fullmatch(row.translator):
        return EntryNumbers([text.lstrip("0") or text], [], row)  # nearly every row
    row = _swapped_with_dewey(row)
    text, row = _whole_list(row)
    if not text:
        return EntryNumbers([], [FindingData("missing_entry_number", "entry_number")], row)
    parts = [part.strip(".'") for part in _PART.findall(with_zeros(text))]
    numbers = [part for part in parts if _NUMBER.fullmatch(part)]
    if len(numbers) < len(parts) and all(len(number) <= 3 for number in numbers):  # a call number, a name
        numbers, strays = [], [text]
    else:
        strays = [part for part in parts if part not in numbers] if parts else [text]
    findings = [FindingData("non_numeric_entry_number", "entry_number", stray, _number_in(stray)) for stray in strays]
    numbers = list(dict.fromkeys(number.lstrip("0") or number for number in _spelled_out(numbers, "," in text)))
    findings += [FindingData("odd_entry_number", "entry_number", odd) for odd in numbers if _is_odd(odd, numbers)]
    return EntryNumbers(numbers, findings, row)


def _swapped_with_dewey(row: Cells) -> Cells:
    """A number of four or five digits in A04 is the entry number, when A05 is empty or holds the Dewey number."""
    misplaced = dewey_class(row.entry_numbers) and not _LIST.fullmatch(row.entry_numbers)
    if re.fullmatch(r"[0-9]{4,5}(?:[-, ]+[0-9]+)*", row.dewey.strip()) and (misplaced or not row.entry_numbers):
        return row._replace(dewey=row.entry_numbers, entry_numbers=row.dewey)
    return row


def _whole_list(row: Cells) -> tuple[str, Cells]:
    text, more = row.entry_numbers, row.translator
    crowded = len(text) > ENTRY_NUMBERS_WIDTH - _MOST_DIGITS
    if not _LIST.fullmatch(more) or not (crowded or len(more) > 2):
        return tidy(text), row
    text += more if len(text) == ENTRY_NUMBERS_WIDTH and _is_cut(text, more) else f"-{more}"
    row = row._replace(translator="")
    if len(more) > ENTRY_NUMBERS_WIDTH - _MOST_DIGITS and len(row.edition) > 2 and _LIST.fullmatch(row.edition):
        text, row = f"{text}-{row.edition}", row._replace(edition="")
        if _LIST.fullmatch(row.publisher):
            text, row = f"{text}-{row.publisher}", row._replace(publisher="")
        last = row.material + row.isbn
        if _LIST.fullmatch(last) and not ((found := standard_number(last)) and found.valid):
            text, row = f"{text}-{last}", row._replace(material="", isbn="")
    return tidy(text).lstrip("-"), row


def _is_cut(text: str, more: str) -> bool:
    """Whether the digits on both sides of the column's edge make one number, no longer than the one before it."""
    *before, head = re.split("[-, ]", text)
    tail = re.split("[-, ]", more)[0]
    return bool(before) and len(head + tail) <= len(before[-1])


def _spelled_out(numbers: list[str], has_comma: bool) -> list[str]:
    """`21452,53-56` is 21452, 21453 and 21456. One short number after a dash is an old number of its own."""
    spelled, base = [], ""
    for number in numbers:
        longer = base[: -len(number)] + number
        if len(number) <= len(base) - 2 and 0 < int(longer) - int(base) < _SHORTHAND_REACH:
            spelled.append(longer)
        else:
            spelled.append(number)
            base = number
    shortened = sum(typed != number for typed, number in zip(numbers, spelled, strict=True))
    return spelled if has_comma or shortened > 1 else numbers


def _is_odd(number: str, numbers: list[str]) -> bool:
    """Too long (two numbers run together), or a stub after long ones (cut off, or shorthand)."""
    return len(number) > _MOST_DIGITS or (len(number) <= 2 and len(numbers[0]) >= 4)


def _number_in(text: str) -> str:
    found = re.search(r"(?<![0-9.])[0-9]{4,5}(?![0-9.])", text)
    return found[0] if found else ""

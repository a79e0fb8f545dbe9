"""Rewrite the cells of someone else's sheet as ours would have them. What a column does is settled from all of it.

A known export may state a column's habits: `comma_lists`, `series_in_title`, `sorting_brackets`, `needs_series`.
"""

import html
import re
from collections.abc import Callable, Collection
from functools import lru_cache, partial

from skoufas_web.formats import values
from skoufas_web.formats.columns import people
from skoufas_web.formats.columns.evidence import Evidence
from skoufas_web.formats.columns.vocabulary import imprint_parts, stands_for
from skoufas_web.formats.palm import cells, fields
from skoufas_web.formats.palm.writer import name_cell
from skoufas_web.formats.values.keys import header_key
from skoufas_web.formats.values.names import parse_name, people_in

Parts = dict[str, str]  # by target
Convert = Callable[[str], Parts]

LISTS = ("topic", "genre", "collection", "language")
ANGLED = re.compile(r"<([^<>]+)>")
MARKUP = re.compile(r"</(?:p|div|li)>|<br ?/?>", re.IGNORECASE)
ENTITY = re.compile(r"&(?:amp|quot|apos|nbsp|#[0-9]{2,4}|[a-zA-Z](?:acute|grave|uml|tilde|circ|cedil));")
PLACE_FIRST = re.compile(
    r"(?:(?P<place>[^:]+?) ?: ?)?(?P<publisher>[^:]*?)(?:[,;.]? ?\[?[c©]?(?P<year>[0-9]{4})\]?\.?)?"
)
YEAR_IN_BRACKETS = re.compile(r"(?P<publisher>[^()]*?) ?\((?P<year>[0-9]{4})\)(?:, Edition: (?P<edition>[^,]+))?.*")
IN_SERIES = re.compile(r"(?P<title>.+) \((?P<series>[^()#]+?),? #(?P<series_number>[0-9.-]+)\)")
COLLATION = re.compile(r"(?:[ivxlc]+[ ,.+]+)?([0-9]{1,5}) ?[^\W\d_]+\.? ?[:;,].*", re.IGNORECASE)
PAGE_RANGE = re.compile(r"(?:pp?\. ?)?[0-9]+ ?[-–] ?[0-9]+")


def settle(column: str, target: str, seen: Evidence, habits: Collection[str] = ()) -> Convert | None:
    """How to rewrite the column's cells. None where they can stay as they are."""
    steps: list[Callable[[str], str]] = []
    if any(ENTITY.search(cell) for cell in seen.cells) and target not in fields.LONG_TEXTS:
        steps.append(partial(ENTITY.sub, lambda entity: html.unescape(entity[0])))
    if target in fields.LONG_TEXTS and any(map(MARKUP.search, seen.cells)):
        steps.append(_without_markup)
    elif target in (*LISTS, *fields.ROLES, "copy_barcode", "copy_entry_number") and _mostly(
        seen, r"[^<>]*(<[^<>]+> ?\|?)+"
    ):
        steps.append(_unangled)
        seen = Evidence([_unangled(cell) for cell in seen.judged])
    elif "sorting_brackets" in habits:
        steps.append(partial(ANGLED.sub, r"\1"))
    if target in LISTS and ("comma_lists" in habits or _has_comma_lists(column, seen)):
        steps.append(partial(re.compile(r", ?").sub, "|"))
    split = _splitter(column, target, seen, habits)
    if not steps and not split:
        return None

    @lru_cache(maxsize=2000)
    def convert(cell: str) -> Parts:
        if cells.read(cell).details:
            return {target: cell}
        for step in steps:
            cell = step(cell)
        return split(cell) if split and cell else {target: cell}

    return convert


def _splitter(column: str, target: str, seen: Evidence, habits: Collection[str]) -> Convert | None:
    if target in fields.ROLES:
        usual = people.Habits(comma_lists=True) if "comma_lists" in habits else people.habits_of(column, seen)
        return lambda cell: {target: _names(cell, usual)}
    if target == "imprint" and not seen.mostly("imprint") and (order := imprint_parts(column)):
        return partial(_in_order, order)
    if target == "imprint" or (target == "publisher" and seen.mostly("imprint")):
        return _imprint
    if target == "copy_note" and seen.mostly("number") and target not in stands_for(column, "catalog"):
        return lambda cell: {target: f"{column}: {cell}"}
    if target == "pages":
        return _pages
    if target == "year":
        return lambda cell: {} if cell.startswith("0101-") else {"year": cell}  # Calibre's date for none
    if "series_in_title" in habits:
        return lambda cell: found.groupdict() if (found := IN_SERIES.fullmatch(cell)) else {target: cell}
    return None


def _mostly(seen: Evidence, pattern: str) -> bool:
    starts = (cell[: cell.rfind(">") + 1] for cell in seen.judged)
    return sum(re.fullmatch(pattern, cell) is not None for cell in starts) > len(seen.judged) / 2


def _unangled(cell: str) -> str:
    return "|".join(ANGLED.findall(cell)) or cell


def _has_comma_lists(column: str, seen: Evidence) -> bool:
    """`Crete, History` may be one heading. It is two where the column is of tags, or its parts also stand alone."""
    if any(re.search(r"[|;]", cell) for cell in seen.cells):
        return False
    parts = {part.strip().casefold() for cell in seen.cells if "," in cell for part in cell.split(",")}
    alone = parts & {cell.casefold() for cell in seen.cells}
    return header_key(column) in ("tags", "keywords") or len(alone) > len(parts) / 4


def _without_markup(cell: str) -> str:
    if not MARKUP.search(cell):
        return cell
    text = re.sub(r"</?[a-zA-Z][^<>]*>", "", MARKUP.sub("\n", cell))
    return re.sub(r"\n\s*\n", "\n\n", html.unescape(text).replace("\xa0", " ")).strip()


def _names(cell: str, habits: people.Habits) -> str:
    """The cell stays as it was typed where it would be read the same."""
    listed = cells.read_several(cell, cells.BAR_OR_SEMICOLON)
    if any(value.details for value in listed):
        return cell
    found = people.people(";".join(value.text for value in listed), habits)
    as_typed = [(parse_name(text), "") for value in listed for text in people_in(value.text)]
    return cell if found == as_typed else "|".join(name_cell(name, remark) for name, remark in found)


def _imprint(cell: str) -> Parts:
    found = YEAR_IN_BRACKETS.fullmatch(cell) or PLACE_FIRST.fullmatch(cell) if len(cell) < 500 else None
    return {part: text.strip() for part, text in found.groupdict().items() if text} if found else {"publisher": cell}


def _in_order(order: list[str], cell: str) -> Parts:
    """An imprint whose header says what it has: `Verlag/Ort`, `Luogo e anno`."""
    year = re.search(r"\b[12][0-9]{3}\b", cell) if "year" in order else None
    names = [part for part in order if part != "year"]
    rest = re.split(r"[,:;/]", cell.replace(year[0], "") if year else cell, maxsplit=len(names) - 1 or -1)
    texts = [text.strip(" ,:;/()") for text in (rest if len(names) > 1 else [", ".join(rest)])]
    if len(texts) < len(names):
        names = ["publisher"]
    return {part: text for part, text in zip(names, texts, strict=True) if text} | ({"year": year[0]} if year else {})


def _pages(cell: str) -> Parts:
    if PAGE_RANGE.fullmatch(cell):
        return {"pages_text": cell}
    found = None if values.is_blank(cell) else COLLATION.fullmatch(cell)
    return {"pages": found[1], "pages_text": cell} if found else {"pages": cell}

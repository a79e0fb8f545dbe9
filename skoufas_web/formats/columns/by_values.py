"""Guess from its values what a column holds, where its header says nothing."""

from collections.abc import Callable
from itertools import pairwise

from skoufas_web.formats.columns.evidence import Evidence

Score = Callable[[Evidence], float]  # 0 or less for a column that does not fit


def _share(shape: str, least: float = 0.6) -> Score:
    return lambda seen: seen.share(shape) if seen.share(shape) >= least else 0


def _title(seen: Evidence) -> float:
    """The fullest and most varied text that is neither names nor a summary."""
    if not seen.mostly("text") or seen.filled < 0.5 or seen.mostly("code", "dewey"):
        return 0
    unlike = seen.share("person") * 1.5 + seen.share("publisher") + seen.share("place") + seen.share("genre") / 2
    length = min(seen.length, 30) / 60 if seen.length < 120 else -1
    return max(2 * seen.filled + seen.distinct + seen.share("phrase") / 2 + length - unlike, 0.01)


def _person(seen: Evidence) -> float:
    if seen.share("publisher") > seen.share("person") or seen.mostly("place", "genre"):
        return 0
    return seen.share("person") + seen.share("name") if seen.share("person") >= 0.3 or seen.share("name") > 0.8 else 0


def _year(seen: Evidence) -> float:
    """Entry numbers may pass through the same range, but they rise and never repeat."""
    return seen.mostly("year") and (len(seen.cells) < 10 or seen.numbers != sorted(set(seen.numbers)))


def _call_number(seen: Evidence) -> float:
    return seen.share("dewey") >= 0.4 or (seen.mostly("shelf_mark") and not seen.mostly("code"))


def _phone(seen: Evidence) -> float:
    """Card numbers are as long, but differ only in their last digits."""
    return seen.mostly("phone") and (not seen.mostly("code") or len({cell[:-4] for cell in seen.judged}) > 1)


def _pages(seen: Evidence) -> float:
    numbers = sorted(seen.numbers)
    if not seen.mostly("number") or seen.counts_rows or not 24 <= numbers[len(numbers) // 2] <= 900:
        return 0
    is_sequence = len(numbers) > 2 and numbers[-1] - numbers[0] < 2 * len(numbers) and seen.distinct == 1
    return not is_sequence and sum(cell.startswith("0") for cell in seen.judged) < len(numbers) / 4


def _copies(seen: Evidence) -> float:
    numbers = seen.numbers
    few = seen.share("number") > 0.9 and not seen.counts_rows and max(numbers) <= 30
    return few and numbers.count(1) >= len(numbers) / 3


def _birthdate(seen: Evidence) -> float:
    """Of several columns of dates, the one that reaches furthest back."""
    years = [int(part) for cell in seen.judged for part in (cell[:4], cell[-4:]) if part.isdecimal() and len(part) == 4]
    return seen.mostly("date") and 2016 - min(years, default=2016)


def _label(seen: Evidence) -> float:
    return seen.identifies and not seen.counts_rows


# In the order in which they choose: what is easiest to tell goes first.
SCORES: dict[str, dict[str, Score]] = {
    "catalog": {
        "isbn": lambda seen: seen.share("isbn") >= 0.4 and seen.mostly("long_number", "isbn"),
        "year": _year,
        "call_number": _call_number,
        "imprint": _share("imprint"),
        "language": _share("language", 0.8),
        "place": _share("place", 0.5),
        "title": _title,
        "author": _person,
        "publisher": _share("publisher", 0.2),
        "topic": _share("genre", 0.4),
        "price_cents": _share("price"),
        "copy_barcode": _label,
        "pages": _pages,
        "copy_count": _copies,
    },
    "patrons": {
        "email": _share("email"),
        "birthdate": _birthdate,
        "phone": _phone,
        "card": _label,
        "address": _share("address"),
        "city": _share("place", 0.4),
        "full_name": _person,
        "first_name": _share("given", 0.3),
        "last_name": lambda seen: seen.mostly("word", "name") and seen.filled + seen.distinct,
    },
    "loans": {},
}
RIVALS = (
    {"author", "author_surname"},
    {"copy_barcode", "copy_old_barcode", "copy_entry_number"},
    {"full_name", "full_name_reversed", "first_name"},
    {"full_name", "full_name_reversed", "last_name"},
)


def guess(unknown: dict[str, Evidence], kind: str, taken: set[str]) -> dict[str, str]:
    """Targets for some of the columns. None is one that is `taken`, or that says the same as one that is."""
    found: dict[str, str] = {}
    for target, score in SCORES[kind].items():
        have = taken | set(found.values())
        if target in have or any(target in rivals and rivals & have for rivals in RIVALS):
            continue
        scores = {column: score(seen) for column, seen in unknown.items() if seen.cells and column not in found}
        if scores and scores[best := max(scores, key=scores.__getitem__)] > 0:
            found[best] = target
        elif target == "publisher":  # it may be any word, but it follows the place
            after = [b for a, b in pairwise(unknown) if found.get(a) == "place" and b not in found]
            found |= {column: target for column in after if unknown[column].mostly("text")}
    return found


def fits(target: str, seen: Evidence, *, unless_checked: bool = True) -> bool:
    """Whether the values bear out a weak header. `unless_checked` answers for a target that has no look of its own."""
    match target:
        case "title":
            return seen.mostly("text")
        case "year":
            return seen.mostly("year")
        case "edition":
            return seen.mostly("digits") and not seen.mostly("year")
        case "publisher" | "place" | "author" | "author_surname" | "author_given" | "group" | "genre" | "topic":
            return not seen.mostly("digits")
        case "call_number":
            is_named = not unless_checked and seen.length < 20 and not seen.counts_rows and not seen.mostly("word")
            return is_named or seen.mostly("dewey") or (seen.mostly("shelf_mark") and seen.distinct > 0.8)
        case "copy_barcode" | "card":
            return bool(_label(seen))
        case "copy_entry_number":
            return seen.distinct > 0.9 and seen.mostly("digits")
        case "copy_count" | "pages":
            return seen.mostly("number")
        case "copy_note":  # the first, second or third copy of its book
            return seen.mostly("number") and max(seen.numbers) < 100
        case "copy_status":
            return seen.mostly("status")
        case "imprint" if not unless_checked:
            return seen.mostly("text") and seen.mostly("digits")
        case "imprint" | "email" | "phone":
            return seen.mostly(target)
        case "birthdate" | "enrolled_on" | "expires_on" | "lent_on" | "due_on" | "returned_on":
            return unless_checked or seen.mostly("date")
        case "translator" | "illustrator" | "curator" | "donor" | "notes" | "subtitle" | "address" | "series":
            return unless_checked or seen.mostly("text")
    return unless_checked

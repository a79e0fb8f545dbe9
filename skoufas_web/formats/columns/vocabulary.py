"""The headers and everyday words of each language, read from `languages/*.toml`.

A file has a table for each kind of sheet, from a target to its headers, and a table of `words`. A header that starts
with `?` is weak: it counts only where no other column claims the target and the values agree.
"""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from skoufas_web.formats.columns.targets import BY_KIND
from skoufas_web.formats.values.keys import header_key

CORRECTION_HEADERS = ("field", "astyped", "corrected")
DBF_NAME_LENGTH = 10
LONGEST_HEADER = 60
ABBREVIATIONS = {
    " number ": re.compile(
        r"#|№|\bn\.?[º°]|\bn\.(?= ?\w{3})|\b(?:no|nr|nro|n[uú]m|n[uú]m[eé]ro|numer|nomor|număr|номер)\b|nummer\b", re.I
    ),
    "αριθμός": re.compile(r"\bαρ(?:ιθμ?)?\b", re.IGNORECASE),
    "ημερομηνία": re.compile(r"\bημ(?:ερ(?:ομ)?)?(?:/ν[ίι]α)?\b", re.IGNORECASE),
}
ABBREVIATED = 2  # the distance of such a claim
IMPRINT = {"place", "publisher", "year"}
WORD = re.compile(r"[^\W_]+")


class Claim(NamedTuple):
    """What a header may stand for. `distance` counts how much of the header had to be left aside."""

    target: str
    language: str
    weak: bool = False
    distance: int = 0


def fold(text: str) -> str:
    return header_key(text).replace("ı", "i")


@cache
def words(group: str) -> frozenset[str]:
    """One list of `words`, from all the languages together."""
    lists = (language.get("words", {}).get(group, "") for language in _languages().values())
    return frozenset(fold(word) or word.strip() for listed in lists for word in listed.split(",") if word.strip())


def words_in(text: str) -> list[str]:
    return [fold(word) for word in WORD.findall(text)]


def claims(columns: list[str], kind: str) -> dict[str, list[Claim]]:
    """Each column's claims, the likeliest first. Where languages disagree, that of the other headers decides."""
    found = {column: claims_of(column, kind) for column in columns}
    if prefix := _shared_prefix(columns):
        found = {column: found[column] or claims_of(column.removeprefix(prefix), kind) for column in columns}
    for column in columns:
        if all(claim.weak for claim in found[column]):
            found[column] += _abbreviated(column.removeprefix(prefix), kind)
    votes = Counter(language for each in found.values() for language in {claim.language for claim in each})

    def rank(claim: Claim) -> tuple[bool, int, bool, bool]:
        return claim.distance == ABBREVIATED, -votes[claim.language], claim.language != "en", claim.weak

    return {column: sorted(each, key=rank) for column, each in found.items()}


@lru_cache(maxsize=4096)
def claims_of(column: str, kind: str) -> tuple[Claim, ...]:
    """`Author 2`, `Price (EUR)`, `book_author`, `Title / Τίτλος` and a name cut short by DBF count too."""
    if len(column) > 2 * LONGEST_HEADER:
        return ()
    index, subject = _index(kind), words("person" if kind == "patrons" else "book")
    plain = re.split(r"[(\[]", column)[0]
    if kind == "catalog" and imprint_parts(plain):
        return (Claim("imprint", "en"),)
    exact = [fold(column), _spelled(column), _spelled(column).rstrip("0123456789"), _spelled(plain)]
    loose = [_bag(plain), _bag(plain, words("naming") if kind == "catalog" else frozenset())]
    if kind != "loans":  # there, whose number it is makes all the difference
        loose += [_bag(plain, subject), _bag(plain, subject | words("naming"))]
    loose += [_spelled(part) for part in column.split("/") if len(part) > 3]
    for distance, keys in enumerate((exact, loose)):
        if found := next((index[key] for key in keys if key in index), None):
            return tuple(claim._replace(distance=distance) for claim in found)
    return ()


def _abbreviated(column: str, kind: str) -> tuple[Claim, ...]:
    """Weak claims of a header whose words are cut short, as `Ersch.-Jahr` or `Wydawn.`. The values must decide."""
    typed = [word.rstrip("0123456789") for word in _bag(column[:LONGEST_HEADER]).split()]
    typed = [word for word in typed if word != "number" and len(word) > 1]

    def starts_one(word: str, known: Iterable[str]) -> bool:
        return any(whole.startswith(word) for whole in known)

    return tuple(
        Claim(target, code, True, ABBREVIATED)
        for (code, target), headers in _words_of_headers(kind).items()
        if typed and all(starts_one(word, chain(*headers)) for word in typed)
        if any(all(any(starts_one(word, [whole]) for word in typed) for whole in header) for header in headers)
        if "." in column or min(map(len, typed)) > 3
    )


def imprint_parts(column: str) -> list[str]:
    """In their order, where a header names two or three of place, publisher and year: `Verlag/Ort`."""
    parts = re.split(rf"[/,:&+]| (?:{'|'.join(words('and'))}) ", column.lower())
    claimed = [{claim.target for claim in claims_of(part, "catalog")} & IMPRINT for part in parts if len(parts) > 1]
    found = [min(targets) for targets in claimed if targets]
    return found if len(set(found)) == len(parts) else []


def stands_for(column: str, kind: str) -> set[str]:
    """The targets that a header firmly claims."""
    return {claim.target for claim in claims_of(column, kind) if not claim.weak}


def is_known_header(text: str) -> bool:
    if len(text) > LONGEST_HEADER:
        return False
    return header_key(text) in CORRECTION_HEADERS or any(claims_of(text, kind) for kind in BY_KIND)


def _shared_prefix(columns: list[str]) -> str:
    """The `tb_` of `tb_title` and `tb_author`."""
    starts = Counter(found[0] for column in columns if (found := re.match(r"[^\W_]+[_.]", column)))
    return next((start for start, count in starts.most_common(1) if count > max(len(columns) / 2, 1)), "")


def _in_full(header: str) -> str:
    header = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header)
    for word, short in ABBREVIATIONS.items():
        header = short.sub(word, header)
    return header


def _spelled(header: str) -> str:
    return fold(_in_full(header))


def _bag(header: str, without: frozenset[str] = frozenset()) -> str:
    """The words that count, in any order."""
    kept = (word for word in words_in(_in_full(header)) if word not in without and word not in words("links"))
    return " ".join(sorted(word for word in kept if not word.isdigit()))


@cache
def _languages() -> dict[str, dict[str, dict[str, str]]]:
    files = sorted(Path(__file__).with_name("languages").glob("*.toml"))
    return {file.stem: tomllib.loads(file.read_text("utf-8")) for file in files}


@cache
def _words_of_headers(kind: str) -> dict[tuple[str, str], list[list[str]]]:
    """By language and target, the words of each header."""
    return {
        (code, target): [bag for bag in bags if bag]
        for code, language in _languages().items()
        for target, headers in language.get(kind, {}).items()
        for bags in [[_bag(one, frozenset(["number"])).split() for one in headers.split(",")]]
    }


@cache
def _index(kind: str) -> dict[str, list[Claim]]:
    whole: dict[str, list[Claim]] = {}
    bags: dict[str, list[Claim]] = {}
    cut_short: dict[str, list[Claim]] = {}
    for code, language in _languages().items():
        for target, headers in language.get(kind, {}).items():
            for header in map(str.strip, headers.split(",")):
                claim = Claim(target, code, header.startswith("?"))
                for key in {fold(header), _spelled(header)}:
                    whole.setdefault(key, []).append(claim)
                bags.setdefault(_bag(header), []).append(claim)
                cut_short.setdefault(fold(header)[:DBF_NAME_LENGTH], []).append(claim)
    clear = {key: found for key, found in cut_short.items() if len({claim.target for claim in found}) == 1}
    return {key: found for key, found in (clear | bags | whole).items() if key}

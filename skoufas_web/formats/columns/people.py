"""The people in a cell. The order of their names, and what a comma means, are settled from the whole column."""

import re
from collections import Counter
from typing import NamedTuple

from skoufas_web.formats.columns.evidence import INITIALS, PARTICLE, Evidence
from skoufas_web.formats.columns.vocabulary import fold, stands_for, words, words_in
from skoufas_web.formats.records import Name
from skoufas_web.formats.values.names import is_organisation, parse_name, people_in, person

SEPARATOR = re.compile(r"[|;\n]| / |(?<=[^\W\d_]{2})/(?=\w+\.? )")
BEFORE_CAPITALS = re.compile(r"(?<=[^\W\d_]{2})\. (?=[^\W\d_a-z]{2,} )")  # MARTEL Olivier. DUVIGNAUD Jean
AND_OTHERS = re.compile(r",? \[?(?:et al\.?|and others|κ\.ά\.|и др\.|dkk\.?|u\. ?a\.|y otros|e outros)\]?$")
PAIR = re.compile(r"(\S+) (?:and|&|και|und|et|и) (.+)")
REMARK = re.compile(r"(.+?) ?\(([^()0-9]{2,30})\)\.?")
PATRONYMIC = re.compile(r"\w+(?:[вь]ич|вна|ична|івна)", re.IGNORECASE)
NO_GIVEN_NAME = re.compile(r"(?:[JS]r|II|III|IV|Inc|Ltd|eds?|Ph\.?D)\.?|[0-9].*", re.IGNORECASE)


class Habits(NamedTuple):
    surname_first: bool = False
    comma_lists: bool = False  # `Ann Lee, Bob Ray` is two people


def habits_of(column: str, seen: Evidence) -> Habits:
    """The header may state the order, as in `Autore (cognome nome)`."""
    stated = "full_name_reversed" in stands_for(column.partition("(")[2], "patrons")
    names = [name.strip() for cell in seen.judged for name in SEPARATOR.split(cell) if not _is_body(name)]
    orders = Counter(_shows_surname_first(name.split()) for name in names if "," not in name and " " in name)
    direct = sum("," not in name and " " in name for name in names)
    inverted = sum(name.count(",") == 1 and not _could_be_list(name) for name in names)
    surname_first = stated or orders[True] > 2 * orders[False]
    return Habits(surname_first, direct > inverted and not surname_first)


def people(cell: str, habits: Habits) -> list[tuple[Name, str]]:
    """Each name, with the remark that follows it in brackets."""
    found = []
    for part in SEPARATOR.split(BEFORE_CAPITALS.sub(";", cell) if habits.surname_first else cell):
        for text in _listed(AND_OTHERS.sub("", part.strip()), habits):
            remark = None if _is_body(text) else REMARK.fullmatch(text)
            found.append((one_name(remark[1] if remark else text, habits), remark[2] if remark else ""))
    return list(dict.fromkeys(found))


def one_name(text: str, habits: Habits) -> Name:
    if _is_body(text):
        return Name(" ".join(text.split()), organisation=True)
    parts = text.split()
    if "," in text or len(parts) < 2:
        return parse_name(text)
    shown = _shows_surname_first(parts)
    if (habits.surname_first and shown is not False) or (shown and _ends_in_initials(parts)):
        return surname_first(text)
    if len(parts) > 3 and parts[-2] == "y":
        return person(" ".join(parts[-3:]), " ".join(parts[:-3]))
    if len(parts) > 2 and _is_first_surname(parts[-2]):
        return person(" ".join(parts[-2:]), " ".join(parts[:-2]))
    if (capitals := _capitals(parts[::-1])) > 1:  # Ursula LE GUIN
        return person(" ".join(parts[-capitals:]), " ".join(parts[:-capitals]))
    return parse_name(text)


def surname_first(text: str) -> Name:
    parts = text.split()
    length = _surname_length(parts)
    return person(" ".join(parts[:length]), " ".join(parts[length:]))


def _is_body(text: str) -> bool:
    if is_organisation(text) or fold(text) in words("bodies"):
        return True
    if "," in text:
        return False
    return not words("bodies").isdisjoint(words_in(text)) or bool(re.search(r"\w \w.* \([A-Z]{3,}\)$", text))


def _listed(text: str, habits: Habits) -> list[str]:
    if not text or _is_body(text):
        return [text] if text else []
    joined = _joined_by_and(text)
    lists_are_usual = habits.comma_lists or (len(joined) > 1 and "," not in joined[-1])
    found: list[str] = []
    for each in joined:
        parts = [part.strip() for part in each.split(",") if part.strip()]
        if _is_list(parts, lists_are_usual):
            found += parts
        elif len(parts) > 3 and len(parts) % 2 == 0 and not any(map(NO_GIVEN_NAME.fullmatch, parts)):
            found += [", ".join(parts[index : index + 2]) for index in range(0, len(parts), 2)]  # Lee, Ann, Ray, Bob
        else:
            found.append(each)
    return found


def _is_list(parts: list[str], lists_are_usual: bool) -> bool:
    """Whether what stands between the commas is whole names."""
    if not _could_be_list(",".join(parts)):  # Smith, Jones, Brown
        return len(parts) > 2 and not any(
            " " in p or "." in p or _is_given(p) or NO_GIVEN_NAME.fullmatch(p) for p in parts
        )
    if len(parts) > 2 or all(_ends_in_initials(part.split()) for part in parts):
        return True
    return (lists_are_usual or _starts_with_given(parts[0])) and _has_surname(parts[1])


def _joined_by_and(text: str) -> list[str]:
    """`Ortega y Gasset, José` is one name, since the word does not stand between two whole ones."""
    parts = re.split(rf" (?:{'|'.join(map(re.escape, sorted(words('and') | {'și'})))}) ", text)
    if len(parts) > 1 and all(" " in part for part in parts) and ("," in parts[0] or "," not in parts[-1]):
        return [part.strip(" ,") for part in parts]
    if "," not in text and (pair := PAIR.fullmatch(text)):  # Ann and Bob Ray, or Marx & Engels
        shared = pair[2].split()[-1] if " " in pair[2] and _is_given(pair[1]) else ""
        return [f"{pair[1]} {shared}".strip(), pair[2]]
    return people_in(text)


def _could_be_list(text: str) -> bool:
    parts = [part.split() for part in text.split(",") if part.strip()]
    return len(parts) > 1 and all(len(part) > 1 and not all(map(INITIALS.fullmatch, part)) for part in parts)


def _is_given(word: str) -> bool:
    return fold(word.partition("-")[0]) in words("given")


def _starts_with_given(text: str) -> bool:
    return _is_given(text.split()[0]) or "." in text.split()[0]


def _has_surname(text: str) -> bool:
    last = text.split()[-1]
    return not (_is_given(last) or INITIALS.fullmatch(last) or PARTICLE.fullmatch(last) or PATRONYMIC.fullmatch(last))


def _is_first_surname(word: str) -> bool:
    """Spanish names end in two surnames."""
    return fold(word) in words("first_surnames") or (len(word) > 4 and word.lower().endswith("ez"))


def _capitals(parts: list[str]) -> int:
    """How many words at the start are in capitals, unless all are."""
    count = next((index for index, part in enumerate(parts) if not part.isupper() or INITIALS.fullmatch(part)), 0)
    return count if any(len(part) > 2 for part in parts[:count]) else 0


def _ends_in_initials(parts: list[str]) -> bool:
    return "." in parts[-1] and bool(INITIALS.fullmatch(parts[-1])) and not INITIALS.fullmatch(parts[0])


def _shows_surname_first(parts: list[str]) -> bool | None:
    """None where the name itself does not show its order."""
    if _capitals(parts) or (_ends_in_initials(parts) and not _is_given(parts[0])):
        return True
    if _capitals(parts[::-1]) or INITIALS.fullmatch(parts[0]):
        return False
    if len(parts) == 3 and PATRONYMIC.fullmatch(parts[2]) and not PATRONYMIC.fullmatch(parts[1]):
        return True
    first, last = _is_given(parts[0]), _is_given(parts[-1])
    return last if first != last else None


def _surname_length(parts: list[str]) -> int:
    if capitals := _capitals(parts):
        return capitals
    if len(parts) > 2 and _is_first_surname(parts[0]) and not _is_given(parts[1]):
        return 2
    start = next((index for index, part in enumerate(parts[:-1]) if not PARTICLE.fullmatch(part)), 0) + 1
    if len(parts) > start + 1 and not _is_given(parts[start]) and _is_given(parts[start + 1]):
        return start + (not INITIALS.fullmatch(parts[start]))
    return start

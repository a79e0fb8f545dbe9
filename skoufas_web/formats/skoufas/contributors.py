"""Translators (A06), curators (A16) and donors (in the notes): mostly `NAME SURNAME`, often in the genitive."""

import re

from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import Name
from skoufas_web.formats.skoufas.columns import TRANSLATOR_WIDTH
from skoufas_web.formats.skoufas.people import People, is_initial, split_people, words_of
from skoufas_web.formats.skoufas.typing_habits import GREEK_LETTER, none_given, one_alphabet, tidy
from skoufas_web.formats.values.names import is_organisation, parse_inverted

_NOT_A_NAME = re.compile(r"[^\w .,'’/&-]|[0-9]")
_AND = re.compile(r" ?& ?| Κ(?:ΑΙ|ΙΑΙ?) ")
_FAMILY_OF = re.compile(r"^(?:ΟΙΚ\.|ΟΙΚΟΓΕΝΕΙΑΣ?\b) ?")
_FIRM = re.compile(r"^(?:\w+ΙΚΑ|\w*[ΒΓΔΖΘΚΜΞΠΡΤΦΧΨ]) \w+$")  # an adjective or a foreign word, then another word


def read_names(cell: str, people: People) -> list[Name]:
    text = one_alphabet(tidy(cell).strip(" ,-"))
    if none_given(text):
        return []
    if _NOT_A_NAME.search(text):
        return [parse_inverted(text)]
    parts = split_people(text, people)
    return [people.name(part) if "," in part else people.nominative(people.name(part)) for part in parts]


def read_translators(cell: str, people: People) -> tuple[list[Name], tuple[FindingData, ...]]:
    """The names, and a finding if they are not clearly whole names."""
    typed, names = tidy(cell), read_names(cell, people)
    if not names:
        return [], ()
    if _NOT_A_NAME.search(typed) or max(map(len, words_of(typed))) < 3:
        return names, (FindingData("doubtful_translator", "translator", typed),)
    if len(cell) >= TRANSLATOR_WIDTH and (whole := _completed(names[-1], typed, people)):
        proposal = "|".join(map(str, [*names[:-1], whole])) if whole != names[-1] else ""
        return names, (FindingData("doubtful_translator", "translator", typed, proposal),)
    if len(names) == 1 and not names[0].given and not names[0].organisation:  # a surname alone, or two people
        return names, (FindingData("doubtful_translator", "translator", typed, _two_surnames(typed)),)
    return names, ()


def _two_surnames(typed: str) -> str:
    return typed.replace("-", "|") if re.fullmatch(r"\w+-\w+", typed) else ""


def _completed(name: Name, typed: str, people: People) -> Name | None:
    """For a name that fills the column: None if it looks whole, else the name with its last word made whole."""
    last, vocabulary = words_of(typed)[-1], people.vocabulary
    if vocabulary.surnames[last] > 1 or vocabulary.given_names[last] > 1 or re.search(r"(?:Σ|ΟΥ|[ΑΗ.])$", last):
        return None
    longer = [word for word in vocabulary.starting_with(last) if vocabulary.surnames[word] and word != last]
    if name.given and not is_initial(name.given) and GREEK_LETTER.search(last):
        is_man = name.given.endswith("Σ")  # and then so does his surname
        longer = [word for word in longer if word.endswith("Σ") == is_man]
        if last.endswith(("ΠΟΥΛ", "ΠΟΥΛΟ")):
            longer = [last.removesuffix("Ο") + ("ΟΣ" if is_man else "ΟΥ")]
    return name._replace(surname=longer[0]) if len(longer) == 1 and name.surname == last else name


def read_donors(text: str, people: People) -> list[Name]:
    """`ΑΝΝΑΣ ΚΑΙ ΕΛΕΝΗΣ ΖΕΡΒΑ` is two people with one surname."""
    parts = [part for part in _AND.split(_FAMILY_OF.sub("", text)) if part.strip(" ,.-")]
    if not parts:
        return []
    if is_organisation(parts[0]):
        return [parse_inverted(text)]
    *others, last = parts
    shared = people.name(last)
    if shared.given:
        others = [part if len(words_of(part)) > 1 else f"{part} {shared.surname}" for part in others]
    return [name for part in (*others, last) for name in _donor(part, people)]


def _donor(text: str, people: People) -> list[Name]:
    first = next(iter(words_of(text)), "")
    if not GREEK_LETTER.search(text) or (_FIRM.match(text) and people.leaning(first) < 0.5 and len(first) > 2):
        return [parse_inverted(text)]
    return read_names(text, people)

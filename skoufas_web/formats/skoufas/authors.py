"""A01: the author, as `SURNAME,NAME`.

An author's words are never changed, reordered or shared out between people: where a rule sees something better, it
goes in a finding, for a person to accept.
"""

import re

from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import Name
from skoufas_web.formats.skoufas.columns import AUTHOR_WIDTH
from skoufas_web.formats.skoufas.people import LINKING_WORD, People, forenames, is_initial, split_people, words_of
from skoufas_web.formats.skoufas.typing_habits import none_given, one_alphabet, tidy
from skoufas_web.formats.values.names import is_organisation, parse_inverted, person

_TYPED_OVER = re.compile(r"[0-9]{3,}")
_STRAY = re.compile(r"[^\w ,.'’/\\&()-]|[0-9]")
_SURNAME_FIRST = re.compile(r"((?:(?:V[AO]N|D[AEIU]|DE[LR]|L[AE]|MA?C|ΒΑΝ|ΦΟΝ|ΝΤΕ) )*[\w'-]{3,})[ ._]+(\w.*)")


def read_author(text: str, as_typed: str, people: People) -> tuple[Name | None, tuple[FindingData, ...]]:
    """`text` is the cell without its language mark."""
    is_cut = len(text) >= AUTHOR_WIDTH
    text = tidy(text).strip(" ,")
    if none_given(text):
        return None, ()

    def odd(name: Name, *proposed: Name) -> tuple[Name, tuple[FindingData, ...]]:
        return name, (FindingData("odd_author", "author", as_typed, "|".join(map(str, proposed))),)

    if is_organisation(text):
        body = Name(text, organisation=True)
        return odd(body) if is_cut else (body, ())
    if found := _TYPED_OVER.match(text):
        return odd(_as_written(text, people), *_typed_over(text, found.end(), people))
    if len(parts := split_people(text, people)) > 1:
        return odd(parse_inverted(text), *(people.name(part, surname_first=True) for part in parts))
    name = _as_written(text, people)
    if "," not in text and people.starts_with_given_name(text):
        return odd(Name(text), people.name(text))
    if (unmixed := one_alphabet(text)) != text:
        return odd(name, _as_written(unmixed, people))
    return odd(name) if is_cut or _STRAY.search(text) else (name, ())


def _as_written(text: str, people: People) -> Name:
    """With no comma, the first word is the surname if the rest can be a given name; else it is all one name."""
    surname, comma, rest = text.partition(",")
    if comma:
        return person(surname.strip(), forenames(rest))
    found = _SURNAME_FIRST.fullmatch(text)
    if not found or LINKING_WORD.search(text):
        return Name(text)
    words = words_of(found[2])
    is_person = words and (is_initial(words[0]) or people.can_be_given_name(words[0]) or people.is_surname(found[1]))
    return person(found[1], forenames(found[2])) if is_person or (text.isascii() and len(words) <= 2) else Name(text)


def _typed_over(text: str, lost: int, people: People) -> list[Name]:
    """The one author in the file who fits what is left when digits were typed over the first letters."""
    fitting = {cell for cell in people.vocabulary.authors if cell[lost:] == text[lost:] and cell[:lost].isalpha()}
    return [_as_written(cell, people) for cell in fitting] if len(fitting) == 1 and len(text) > lost + 3 else []

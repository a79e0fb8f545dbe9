"""Names typed in either order and in either case of Greek: which word is the surname, and what is its nominative."""

import re

from skoufas_web.formats.records import Name
from skoufas_web.formats.skoufas.vocabulary import Vocabulary
from skoufas_web.formats.values.names import is_organisation, person

LINKING_WORD = re.compile(r"(?:^| )(?:Ο|Η|ΟΙ|ΤΟ|ΤΑ|ΤΟΥ|ΤΗΣ|ΤΩΝ|ΚΑΙ|ΓΙΑ|THE|OF|AND|&) \w\w")
_WORD = re.compile(r"[^\s.,]+\.?")
_SURNAME_ENDING = re.compile(
    r"..(?:ΠΟΥΛΟ[ΣΥ]?|[ΙΑ]Δ(?:ΗΣ?|ΟΥ)|..ΑΚΗΣ?|ΟΓΛΟΥ|ΑΤΟ[ΣΥ]|ΑΚΟ[ΣΥ]|ΕΛΛ?ΗΣ?)$|^(?:ΠΑΠΑ|ΧΑΤΖΗ|ΚΑΡΑ)..|-"
)
_PARTICLES = {"ΒΑΝ", "ΦΟΝ", "ΝΤΕ", "VAN", "VON", "DE", "DU", "DEL"}
_MANY_MEN = 10  # ΑΛΚΗ may be a woman, or the genitive of ΑΛΚΗΣ: it takes this many men of that name to tell
_AND = re.compile(r" ?& ?| ΚΑΙ | AND ")
_PLAINLY_ONE = re.compile(r"\w+(?:, ?| )?[\w.]*")


def words_of(text: str) -> list[str]:
    return _WORD.findall(text)


def is_initial(word: str) -> bool:
    return len(word) == 1 or (word.endswith(".") and len(word) <= 7) or "/" in word


def forenames(text: str) -> str:
    """`Κ.Θ` is `Κ. Θ.`, so that one person's initials are always written alike."""
    return " ".join(f"{word}." if len(word) == 1 and word.isalpha() else word for word in words_of(text))


def split_people(text: str, people: "People") -> list[str]:
    """The several people in a cell. A hyphen parts them only if both sides are whole names, or there are three."""
    if _PLAINLY_ONE.fullmatch(text):
        return [text]
    parts = [part.strip(" ,") for part in _AND.split(text)]
    if len(parts) > 1:
        surname, comma, _ = parts[0].partition(",")  # `SURNAME,ANNA & MARIA` share it
        shared = [f"{surname},{part}" if comma and len(words_of(part)) == 1 else part for part in parts]
        return shared if all(parts) and not LINKING_WORD.search(" ".join(parts)) else [text]
    parts = [part.strip(" ,") for part in text.split("-")]
    sizes = {len(set(words_of(part)) - _PARTICLES) for part in parts}
    if len(parts) > 1 and (min(sizes) > 1 or (len(parts) > 2 and sizes == {1})):
        return parts
    parts = [part.strip() for part in text.split(",") if part.strip()]
    if len(parts) > 1 and all(len(words_of(part)) > 1 and max(map(len, words_of(part))) > 4 for part in parts):
        return parts
    if len(parts) > 2 and all(len(part) > 3 and not is_initial(part) for part in parts):
        if sum(map(people.is_surname, parts[1:])) > 1 and not any(map(people.can_be_given_name, parts[1:])):
            return parts
        if len(parts) % 2 == 0:
            return [",".join(pair) for pair in zip(parts[::2], parts[1::2], strict=True)]
    return [text]


class People:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary

    def leaning(self, word: str) -> float:
        """Above 0 for what is more likely a given name, in any of its cases; below 0 for a surname."""
        if is_initial(word):
            return 2
        known = self.vocabulary.leaning
        other_cases = (word + "Σ", word.removesuffix("Σ"), word[:-1] + "Σ" if word.endswith("ΟΥ") else word)
        leaning = known(word) or next(filter(None, map(known, other_cases)), 0) / 2
        if word.endswith("ΟΥ") and leaning > 0:  # the genitive of a given name is also a surname
            leaning /= 4
        return leaning - 0.6 if leaning < 0.5 and _SURNAME_ENDING.search(word) else leaning

    def can_be_given_name(self, word: str) -> bool:
        return self.leaning(word) > 0

    def is_surname(self, word: str) -> bool:
        return self.leaning(word) < 0

    def starts_with_given_name(self, text: str) -> bool:
        words = words_of(text)
        if len(words) < 2 or LINKING_WORD.search(text) or len(words[-1]) < 4:
            return False
        first, last = self.leaning(words[0]), self.leaning(words[-1])
        return (len(words[0]) <= 3 if is_initial(words[0]) else first > 0.7) and last <= 0

    def name(self, text: str, *, surname_first: bool = False) -> Name:
        """One person's name. `surname_first` says which order to take when nothing shows it."""
        surname, comma, rest = text.partition(",")
        words = words_of(text)
        if is_organisation(text):
            return Name(text, organisation=True)
        if comma and surname.strip():
            return person(surname.strip(), forenames(rest))
        if len(words) < 2 or LINKING_WORD.search(text) or all(len(word) <= 3 for word in words):
            return Name(text)
        if self._starts_with_surname(words[0], words[-1], usually=surname_first):
            return person(words[0].rstrip("."), forenames(" ".join(words[1:])))
        start = len(words) - 1
        while start > 1 and (words[start - 1] in _PARTICLES or self.is_surname(words[start - 1])):
            start -= 1
        return person(" ".join(words[start:]), forenames(" ".join(words[:start])))

    def _starts_with_surname(self, first: str, last: str, *, usually: bool) -> bool:
        if len(last.rstrip(".")) <= 2:
            return True
        lead = self.leaning(first) - self.leaning(last)
        if usually:
            return lead < 0.3
        if _SURNAME_ENDING.search(last) and not is_initial(last):
            return lead < -1
        return lead < -0.3 and (self.leaning(last) > 0.3 or (bool(_SURNAME_ENDING.search(first)) and "-" not in first))

    def nominative(self, name: Name) -> Name:
        """A name that is in the genitive ("gift of …", "translation of …"), if the file shows its nominative."""
        given, names, male = name.given, self.vocabulary.given_names, self.vocabulary.male_names
        if "/" in given and given.endswith("ΟΥ"):
            return name._replace(surname=self._male_surname(name.surname), given=given[:-1] + "Σ")
        forms = (given[:-1] + "Σ", given[:-2] + "ΗΣ") if given.endswith("ΟΥ") else (given + "Σ",)
        best = max(forms, key=male.__getitem__)
        is_sure = given.endswith("ΟΥ") or self.vocabulary.surnames[name.surname + "Σ"] or male[best] >= _MANY_MEN
        if male[best] and is_sure and not name.surname.endswith("Ο"):
            return name._replace(surname=self._male_surname(name.surname), given=best)
        if given.endswith(("ΑΣ", "ΗΣ")) and not male[given] and names[given[:-1]] and not name.surname.endswith("Σ"):
            return name._replace(given=given[:-1])  # a woman's surname does not change
        return name

    def _male_surname(self, surname: str) -> str:
        if surname.endswith(("Α", "Η")):
            return surname + "Σ"
        if surname.endswith(("ΙΔΟΥ", "ΙΑΔΟΥ")):
            return surname[:-2] + "ΗΣ"
        changed = surname[:-1] + "Σ"
        is_attested = self.vocabulary.surnames[changed] and not self.vocabulary.male_names[changed]
        return changed if surname.endswith("ΠΟΥΛΟΥ") or (surname.endswith("ΟΥ") and is_attested) else surname

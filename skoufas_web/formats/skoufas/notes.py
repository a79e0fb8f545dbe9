"""A17, A20 and A30: free notes that also tell of donors, copies, volumes, discs and offprints."""

import re
from typing import NamedTuple

from skoufas_web.formats.skoufas.typing_habits import TO_GREEK, tidy

_COPIES = re.compile(r"(?<![0-9])([0-9]{1,2})'? ?(?:Α[ΝΜ]?|Ν) ?Τ?[ΙΥ]?[ΤΠ]?[ΥΙ][ΠΡ][ΑΟΣ]?\b")
_NUMERAL = r"(?:[0-9]{1,3}(?:ΟΣ|[Α-Δ])?|[ΙΚΛΜΝ]?(?:ΣΤ|[Α-Θ])|[ΙΚΛΜΝVΧ]{1,5})(?!\w)'?"
_NUMERALS = rf"{_NUMERAL}(?:(?:[-,.&+ ]+|[ ]ΚΑΙ[ ])(?![0-9]+ ?ΑΝ){_NUMERAL})*"
_NUMBER_WORD = "ΔΥΟ|ΤΡΕΙΣ|ΤΡΙΑ|ΤΕΣΣΕΡ(?:ΙΣ|Α)|ΠΕΝΤΕ|ΕΞΙ|ΕΠΤΑ|ΟΚΤΩ|ΕΝΝΕΑ|ΔΕΚΑ|(?:ΠΡΩΤ|ΔΕΥΤΕΡ|ΤΡΙΤ|ΤΕΤΑΡΤ|ΠΕΜΠΤ|ΕΚΤ)ΟΣ"
_COUNT = rf"(?:{_NUMERALS}|(?:{_NUMBER_WORD})\b)"
_VOLUME = r"(?<![Α-Ω])(?:(?:ΤΟΜΟ[ΣΙ]|ΤΕΥΧ(?:ΟΣ|Η))(?![Α-Ω])|ΤΟΜ\.|Τ\.[ΜΧ]\b\.?)"
_VOLUMES = re.compile(rf"{_VOLUME} ?(?![0-9]+ ?ΑΝ){_COUNT}|(?<!\w){_COUNT} ?{_VOLUME}")
_DISC = re.compile(r"(?:ΠΕΡΙ\w+ )?(?<![^\W\d])(CD|DVD)\b")
_OFFPRINT = re.compile(r"\bΑΝΑΤΥΠΟΝ?\b")
_GIFT = re.compile(r"\b(?:ΔΩΡΕΑ[ΣΝ]?\b|ΔΩΡΕΑ|Δ[ΩΕΡ]{3,4}Α\b|ΔΩΡΑ?Ε\b)")  # ΔΩΡΕΑ, and its slips
_OWNED_BY = re.compile(r"(?:^|(?<=ΑΝΤΙΤΥΠΟ ))ΒΙ[ΒΛ]{1,2}ΙΟΘΗΚΗ \w+(?=\)?$)")  # a person's library, given whole
_AFTER_DONOR = re.compile(r" - | , |[()]|\b[0-9]+ ΒΙΒΛΙΑ")
_BLANK = "\0"  # stands in the place of what has been read


class Note(NamedTuple):
    text: str  # the whole note, unless the other fields say all that it does
    donors: tuple[str, ...]
    copies: int
    volumes: str
    discs: frozenset[str]
    offprint: bool

    @property
    def is_free_text(self) -> bool:
        return not any(self[1:])


def read_note(cell: str) -> Note:
    typed = tidy(re.sub(r"(?<=\S) {3,}", " - ", cell))  # a wide gap parts two notes
    upper = typed.upper() if len(typed.upper()) == len(typed) else typed
    greek = upper.translate(TO_GREEK)  # every form of the text has its letters in the same places
    copies, volumes = list(_COPIES.finditer(greek)), list(_VOLUMES.finditer(greek))
    discs, offprint = list(_DISC.finditer(greek)), list(_OFFPRINT.finditer(greek))
    if offprint:  # the volume is that of the journal that it was printed from
        volumes = []
    rest = upper
    for found in (*copies, *volumes, *discs, *offprint):
        rest = rest[: found.start()] + _BLANK * len(found[0]) + rest[found.end() :]
    donors, rest = _take_donors(upper, rest)
    return Note(
        text=typed if re.search(r"\w", rest) else "",
        donors=donors,
        copies=sum(int(found[1]) for found in (copies if "&" in rest else copies[:1])),
        volumes=", ".join(typed[found.start() : found.end()] for found in volumes),
        discs=frozenset(found[1] for found in discs),
        offprint=bool(offprint),
    )


def _take_donors(text: str, rest: str) -> tuple[tuple[str, ...], str]:
    """The words after each "gift of", and what is then left of the note."""
    if found := _OWNED_BY.search(text):
        return (re.sub(r"^\w+", "ΒΙΒΛΙΟΘΗΚΗ", found[0]),), rest.replace(found[0], "")
    left, *gifts = _GIFT.split(rest)
    donors = []
    for gift in gifts:
        donor = _AFTER_DONOR.split(gift.partition(_BLANK)[0])[0].strip(" -,:\\")
        donors += [donor] if donor else []
        left += gift.replace(donor, "", 1)
    return tuple(donors), left if donors else rest

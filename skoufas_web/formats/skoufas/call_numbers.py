"""A04: the Dewey number and the author mark."""

import re

from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.skoufas.typing_habits import tidy, with_zeros

_USUAL = re.compile(r"([0-9]{3}(?:\.[0-9]+)?)[., ]*([^\W\d_](?:[^\W\d_]|[.,' -])*)?")
_NO_AUTHOR = re.compile(r"[XΧ]\W*[SΣ]\W*")
_PARTS = re.compile(r"[^\W\d_]*([0-9][-0-9. ]*)(.*)")


def read_call_number(cell: str) -> tuple[str, tuple[FindingData, ...]]:
    """`938.493ΑΓΓ` is `938.493 ΑΓΓ`. One that is not a Dewey number and a mark stays as typed, with a finding."""
    typed = tidy(cell)
    if not typed:
        return "", ()
    if found := _USUAL.fullmatch(typed) or _USUAL.fullmatch(_without_slips(typed)):
        return _joined(found[1], found[2] or ""), ()
    return typed, (FindingData("odd_dewey", "dewey", typed, _proposal(_without_slips(typed))),)


def _without_slips(text: str) -> str:
    """O and 0 are put right on each side, and a decimal comma becomes a point."""
    text = re.sub(r"^([0-9]{2})[OΟ]", r"\g<1>0", with_zeros(text))
    text = re.sub(r"(?<=[Α-Ω]{2})0$", "Ο", text)
    return re.sub(r"(?<=[0-9]),(?=[0-9])", ".", text)


def _joined(number: str, mark: str) -> str:
    return f"{number} {'Χ.Σ' if _NO_AUTHOR.fullmatch(mark) else mark}".strip()


def _proposal(text: str) -> str:
    """The same digits with the point after the third, and the mark's letters."""
    found = _PARTS.fullmatch(text)
    digits = re.sub("[^0-9]", "", found[1]) if found else ""
    if not found or len(digits) < 3 or text.isdigit():
        return ""
    return _joined(f"{digits[:3]}.{digits[3:]}".rstrip("."), re.sub("[0-9]", "", found[2]).strip())

"""What a scanned code may be on file. Scanners add signs and drop zeros, and press keys of another keyboard."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from skoufas_web.formats.values.identifiers import isbn13

SURE_LENGTH = 5  # a shorter code fits something by chance too easily
MOST_CHECK_SIGNS = 2

_GREEK_KEYS = str.maketrans(
    ";ςερτυθιοπασδφγηξκλζχψωβνμ:΅ΕΡΤΥΘΙΟΠΑΣΔΦΓΗΞΚΛΖΧΨΩΒΝΜ", "qwertyuiopasdfghjklzxcvbnmQWERTYUIOPASDFGHJKLZXCVBNM"
)
# Layouts whose top row gives no digits: French and Belgian AZERTY, Czech, and a scanner set for those on any other.
_TOP_ROWS = (
    str.maketrans("&é\"'(-è_çà§!ÉÈÇÀ)qaQAwzWZ,?", "1234567890682790-aqAQzwZWmM"),
    str.maketrans("+ěščřžýáíéĚŠČŘŽÝÁÍÉ=yzYZ", "1234567890234567890-zyZY"),
    str.maketrans("!@#$%^&*()", "1234567890"),
)
_SYMBOLOGY = re.compile(r"\][A-Za-z][0-9A-Za-z](.+)")
_CODE_39 = re.compile(r"\*(.+)\*")
_CODABAR = re.compile(r"[A-D]([0-9$:/.+-]+)[A-DTNE*]", re.IGNORECASE)
_ADD_ON = re.compile(r"(97[789][0-9]{10})[ -]?(?:[0-9]{2}|[0-9]{5})")
_OLD_LABEL = re.compile(r"(.*?)(#+)(\?*)")


def as_keyed(typed: str) -> list[str]:
    """As typed; then as if a Greek layout, or Caps Lock, had been the other way."""
    text = unicodedata.normalize("NFC", typed).strip()
    latin = text.translate(_GREEK_KEYS)
    with_w = text.replace("Σ", "W").translate(_GREEK_KEYS)  # outside Windows, a capital S and W arrive alike
    return list(dict.fromkeys((text, latin, with_w, text.upper(), latin.upper(), latin.swapcase()))) if text else []


def readings(typed: str, old_labels: Iterable[str] = ()) -> dict[str, bool]:
    """Every code that this may be, and whether that reading is sure enough to act on unasked."""
    found = dict.fromkeys(as_keyed(typed), True)

    def add(text: str, sure: bool) -> None:
        found[text] = sure or found.get(text, False)

    for text in list(found)[:1]:
        for row in _TOP_ROWS:
            if re.search("[0-9]", keyed := text.translate(row)) and not re.search("[0-9]", text):
                add(keyed, len(keyed) >= SURE_LENGTH)
    for wrapping in (_SYMBOLOGY, _CODE_39, _CODABAR, _ADD_ON):
        for text, sure in list(found.items()):
            if inside := wrapping.fullmatch(text):
                add(inside[1], sure and (wrapping is not _CODABAR or len(inside[1]) >= SURE_LENGTH))
    for text, sure in list(found.items()):
        if re.fullmatch("0?[0-9]{12}", text):  # an EAN that starts with a zero is also a UPC, which has twelve digits
            add(text[1:] if len(text) == 13 else "0" + text, sure)
    on_labels = list(found.items())
    for shape in old_labels:
        for text, sure in on_labels:
            for number, fits_well in _under(shape, text):
                add(number, sure and fits_well)
    return found


def entry_number(code: str) -> str:
    """Entry numbers are kept without leading zeros."""
    return padded[1] if (padded := re.fullmatch("0+([0-9]+)", code)) else code


def book_numbers(typed: str) -> list[str]:
    """The ISBNs, of thirteen digits, that this may be."""
    return list(dict.fromkeys(filter(None, map(isbn13, readings(typed)))))


def shape_of_label(scanned: str, on_file: str) -> str | None:
    """How a label is made: its prefix, a # for each sign of the number on file, and a ? for each check sign.

    Zeros before the number are padding. Where the number stands in the label twice, the shorter prefix is the likelier.
    """
    shapes = []
    for text in readings(scanned) if on_file else ():
        for checks in range(MOST_CHECK_SIGNS + 1):
            if (body := text[: len(text) - checks]).endswith(on_file) and text != on_file:
                prefix = body.removesuffix(on_file).rstrip("0")
                shapes.append((len(prefix), checks, prefix + "#" * (len(body) - len(prefix)) + "?" * checks))
    return next((shape for *_, shape in sorted(shapes) if on_file in readings(scanned, [shape])), None)


def _under(shape: str, text: str) -> Iterator[tuple[str, bool]]:
    """The number on such a label, with ever fewer of its zeros. One of another length than the example is a doubt."""
    if not (parts := _OLD_LABEL.fullmatch(shape)) or not text.startswith(parts[1]):
        return
    number = text[len(parts[1]) : len(text) - len(parts[3])]
    fits_well = len(text) == len(shape) >= SURE_LENGTH or bool(parts[1].strip("0123456789"))
    while number:
        yield number, fits_well
        number = number[1:] if number[0] == "0" else ""

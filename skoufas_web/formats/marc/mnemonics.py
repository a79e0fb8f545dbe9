"""The names in braces that a .mrk file has for accents and signs."""

import re
from html.entities import name2codepoint

from skoufas_web.formats.marc import iso_sets, marc8

_ACCENTS = {
    "grave": "\u0300", "acute": "\u0301", "circ": "\u0302", "tilde": "\u0303", "macr": "\u0304", "breve": "\u0306",
    "dot": "\u0307", "uml": "\u0308", "diaer": "\u0308", "hooka": "\u0309", "ring": "\u030a", "dblac": "\u030b",
    "caron": "\u030c", "candra": "\u0310", "commaa": "\u0313", "rcommaa": "\u0315", "rcedil": "\u031c",
    "dotb": "\u0323", "dbldotb": "\u0324", "ringb": "\u0325", "commab": "\u0326", "cedil": "\u0327", "ogon": "\u0328",
    "breveb": "\u032e", "under": "\u0332", "dblunder": "\u0333", "ldbltil": "\u0360", "llig": "\u0361",
    "rdbltil": "", "rlig": "",
}  # fmt: skip
# Those that HTML has by the same name, such as `aelig` and `eacute`, are not listed.
_SIGNS = {
    "dollar": "$", "lcub": "{", "rcub": "}", "bsol": "\\", "esc": "\x1b", "Dstrok": "Đ", "dstrok": "đ", "Lstrok": "Ł",
    "lstrok": "ł", "Ostrok": "Ø", "ostrok": "ø", "Ohorn": "Ơ", "ohorn": "ơ", "Uhorn": "Ư", "uhorn": "ư", "inodot": "ı",
    "flat": "♭", "sharp": "♯", "hardsign": "ʺ", "softsign": "ʹ", "mllhring": "ʻ", "ayn": "ʻ", "mlrhring": "ʼ",
    "alif": "ʼ", "phono": "℗", "scriptl": "ℓ",
}  # fmt: skip
_KNOWN = {name: chr(number) for name, number in name2codepoint.items()} | _SIGNS | _ACCENTS
_NAME = re.compile(r"\{(\w{2,10})\}")
_ACCENTED = re.compile(r"(?:\{(?:" + "|".join(_ACCENTS) + r")\}){1,5}(?:\{\w{2,10}\}|.)?|\{\w{2,10}\}")
_NUMBERED = re.compile(r"\{U\+([0-9A-Fa-f]{4,5})\}")


def decode(text: str) -> str:
    """A name that is not known stays as it is."""
    if "{" in text:
        text = _ACCENTED.sub(_spelled, _NUMBERED.sub(r"&#x\1;", text))
    if "\x1b" in text and text.isascii():
        return marc8.decode(text.encode())
    return marc8.without_references(text)


def _spelled(found: re.Match[str]) -> str:
    return iso_sets.accents_after(_NAME.sub(lambda name: _KNOWN.get(name[1], name[0]), found[0]))

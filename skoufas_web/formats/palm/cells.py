"""How values stand in a cell.

`|` separates several. A value that would otherwise be read as something else is followed by details in braces:
`N/A {exact}`, `Arta Town {organisation}`, `Smith {given: Mary Ann}`. Only in such a value are characters written as
`%7C`, so a sheet that knows nothing of this is read as it stands.
"""

import re
from typing import NamedTuple
from urllib.parse import quote, unquote

from skoufas_web.formats.values import BLANKS
from skoufas_web.formats.values.text import regular

KEYS = (
    "exact|untitled|organisation|given|middle|role|parent|name|url|source|alternative|reference|link|call_number|note"
)
DETAIL = rf"(?:{KEYS})(?:: ?[^{{}};]*)?"
WITH_DETAILS = re.compile(rf"(?P<text>[^{{}}]*)\{{(?P<details>{DETAIL}(?:; ?{DETAIL})*)\}}")
BAR = re.compile(r"\|")
BAR_OR_SEMICOLON = re.compile(r"\||;(?![^{}|]{0,2000}+\})")  # but not a semicolon between braces
CONTROLS = r"\x00-\x08\x0b-\x1f\x7f"
TO_ESCAPE = re.compile(rf"[{{}}|;{CONTROLS}\xa0\u200b\ufeff\u0300-\u036f]|%(?=[0-9A-Fa-f]{{2}})|\A\s|\s\Z")
HAS_CONTROL = re.compile(f"[{CONTROLS}]").search
PLACEHOLDERS = BLANKS | {"/", "-", "–", "—", "?"}  # what people type in a list that has nothing in it


class Value(NamedTuple):
    """With any details at all, the text is taken exactly as it stands."""

    text: str
    details: dict[str, str]


NOTHING = Value("", {})


def read(text: str) -> Value:
    text = text.strip()
    if text.endswith("}") and (match := WITH_DETAILS.fullmatch(text)):
        pairs = (detail.partition(":") for detail in match["details"].split(";"))
        return Value(unquote(match["text"].strip()), {key.strip(): unquote(value.strip()) for key, _, value in pairs})
    return NOTHING if text.lower() in BLANKS else Value(text, {})


def read_aligned(cell: str, separator: re.Pattern[str] = BAR) -> list[Value]:
    """The values of a cell whose places match those of another cell, so that blanks count."""
    return [read(part) for part in separator.split(cell)] if cell else []


def read_several(cell: str, separator: re.Pattern[str] = BAR) -> list[Value]:
    return [value for value in read_aligned(cell, separator) if value.details or value.text not in PLACEHOLDERS]


def is_plain(text: str) -> bool:
    """Whether `read` gives this text back."""
    return (
        not (len(text) < 5 and text.lower() in BLANKS)
        and text == text.strip()
        and not HAS_CONTROL(text)
        and (text.isascii() or text == regular(text))
        and not (text.endswith("}") and WITH_DETAILS.fullmatch(text))
    )


def write(text: str) -> str:
    return text if not text or is_plain(text) else exact(text)


def write_one_of_several(text: str, separator: re.Pattern[str] = BAR) -> str:
    plain = is_plain(text) and text not in PLACEHOLDERS and not separator.search(text) and "}" not in text
    return text if plain else exact(text)


def exact(text: str, **details: str) -> str:
    """The text with its details. A detail with an empty value is only named."""
    written = "; ".join(f"{key}: {_escape(value)}" if value else key for key, value in details.items())
    return f"{_escape(text)} {{{written or 'exact'}}}".lstrip(" ")


def _escape(text: str) -> str:
    return TO_ESCAPE.sub(lambda match: quote(match[0], safe=""), text)

"""What MySQL's two ways of writing out a table have in common."""

import re

from skoufas_web.formats.table import Table

_ESCAPED = {"0": "", "b": "", "n": "\n", "r": "\r", "t": "\t", "Z": ""}
_ESCAPES = {quote: re.compile(rf"\\(.)|{quote * 2 or '(?!)'}", re.DOTALL) for quote in ("", "'", '"')}


class StoredTable(Table):
    """A table just as a database held it. Its passwords are hashes, whatever they look like."""


def unescaped(text: str, quote: str) -> str:
    """Undo backslashes, and the doubling of the quote that the text stood in."""
    return _ESCAPES[quote].sub(lambda found: _ESCAPED.get(found[1], found[1]) if found[1] else quote, text)

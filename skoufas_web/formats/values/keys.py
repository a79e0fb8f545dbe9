"""What two spellings of a column's name share."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def header_key(name: str) -> str:
    """A column name without its case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())

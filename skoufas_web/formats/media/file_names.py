"""File names as sheets and archives write them, reduced to what two spellings of one name share."""

import re
import unicodedata
from typing import NamedTuple

_EXTENSION = re.compile(r"(?:\.(?:pdf|png|jpe?g|gif|webp|bmp|tiff?|mp3|m4[ab]|aac|og[ag]|opus|wav|flac))+$")


class FileName(NamedTuple):
    parts: tuple[str, ...]  # the folders, then the name without its extension
    extension: str


def parse(path: str) -> FileName:
    """Case, spacing, Unicode form and the kind of slash make no difference. `Level 1.2` has no extension."""
    plain = unicodedata.normalize("NFKC", unicodedata.normalize("NFKD", path).casefold())
    steps = (" ".join(step.split()) for step in re.split(r"[/\\]", plain))
    *folders, name = [step for step in steps if step.strip(".")] or [""]
    stem = _EXTENSION.sub("", name)
    return FileName((*folders, stem.strip()), name[len(stem) :])


def key(path: str) -> str:
    """Equal for all names that may mean one file, and short enough for an index."""
    return parse(path).parts[-1][:200]

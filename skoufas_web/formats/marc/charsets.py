"""What a MARC file is really encoded in, which is often not what it says."""

import re
from dataclasses import dataclass

from skoufas_web import limits
from skoufas_web.formats.marc import marc8
from skoufas_web.formats.values import text

LARGEST_RECORD = 10 * limits.MEGABYTE  # far past what ISO 2709 allows, because some programs ignore that

_SAMPLE_BYTES = 100_000
_NOT_ASCII = re.compile(rb"[\x1b\x80-\xff]")
_VALUES = re.compile(rb"\x1f.|\x1e|<[^<>]*>")  # what parts them, in either form of MARC


@dataclass
class Survey:
    """Counts the pieces of a file that are in UTF-8 and those that are not, and keeps a sample of the latter."""

    total: int = 0
    utf8: int = 0
    legacy: int = 0
    sample: bytes = b""

    def add(self, piece: bytes) -> None:
        self.total += 1
        if not _NOT_ASCII.search(piece):
            return
        if is_mostly_utf8(piece):
            self.utf8 += 1
        elif not piece.isascii() or marc8.ESCAPE.search(piece):
            self.legacy += 1
            if len(self.sample) < _SAMPLE_BYTES:
                self.sample += b"".join(value + b"\n" for value in _VALUES.split(piece) if _NOT_ASCII.search(value))


def is_mostly_utf8(data: bytes) -> bool:
    """Whether more characters are right as UTF-8 than wrong, so that one damaged byte does not spoil the rest."""
    decoded = data.decode(errors="ignore")
    wrong = len(data) - len(decoded.encode())
    right = len(decoded) - len(decoded.encode("ascii", errors="ignore"))
    return right > wrong


def guessed(sample: bytes) -> str:
    """The code page of the sample. Raises Question when it is in doubt."""
    return text.guess_encoding(sample)


def checked(name: str) -> str:
    """The usual name of an encoding that someone has typed."""
    if re.fullmatch(r"marc[-_ ]?8|ansel", name.strip(), re.IGNORECASE):
        return marc8.NAME
    return text.encoding_name(name)

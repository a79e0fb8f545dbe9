"""What a MARC file is really encoded in, which is often not what it says."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from skoufas_web import limits
from skoufas_web.formats.marc import iso_sets, marc8
from skoufas_web.formats.marc.record import Record
from skoufas_web.formats.reading import Question
from skoufas_web.formats.values import text
from skoufas_web.messages import Message

HEAD_BYTES = 8192
LARGEST_RECORD = 10 * limits.MEGABYTE  # far past what ISO 2709 allows, because some programs ignore that
MARC_SETS = (marc8.NAME, iso_sets.LATIN, iso_sets.GREEK)

_SAMPLE_BYTES = 100_000
_NOT_ASCII = re.compile(rb"[\x1b\x80-\xff]")
_VALUES = re.compile(rb"\x1f.|[\x1e\r\n]|<[^<>]*>|[$_][a-z0-9]")  # what parts them, in any form of MARC
_CODED_SETS = re.compile(rb"\x1e..\x1fa[0-9 |-]{8}[ -~]{18}(?:01)?(03|05)")  # UNIMARC's field 100
_UNIMARC_TITLE = re.compile(rb".{24}(?:[0-9]{12})*?200[0-9]{9}")


class Found(NamedTuple):
    """What the reader of each form of MARC gives."""

    records: Iterator[Record]
    total: int | None
    encoding: str
    doubt: Message | None = None


@dataclass
class Survey:
    """Counts the pieces of a file that are in UTF-8 and those that are not, and keeps samples of the latter."""

    total: int = 0
    utf8: int = 0
    legacy: int = 0
    unimarc: bool = False
    samples: dict[str, bytes] = field(default_factory=dict)  # by the ISO set that they name, if any

    def add(self, piece: bytes) -> None:
        self.total += 1
        if not _NOT_ASCII.search(piece):
            return
        if is_mostly_utf8(piece):
            self.utf8 += 1
        elif not piece.isascii() or marc8.ESCAPE.search(piece):
            self.legacy += 1
            sample = self.samples.get(named := named_set(piece), b"")
            if len(sample) < _SAMPLE_BYTES:
                self.unimarc = self.unimarc or bool(_UNIMARC_TITLE.match(piece[:2000]))
                values = _VALUES.split(piece[: 3 * _SAMPLE_BYTES])
                self.samples[named] = sample + b"".join(value + b"\n" for value in values if _NOT_ASCII.search(value))

    def true_sets(self) -> list[str]:
        """The ISO sets that records name and are really in."""
        return [name for name, sample in self.samples.items() if name and iso_sets.fits(sample, name)]

    def legacy_encoding(self) -> str:
        """Of the pieces that are neither in UTF-8 nor in the set that they name. Raises Question when in doubt."""
        true_sets = self.true_sets()
        sample = b"".join(sample for name, sample in self.samples.items() if name not in true_sets)
        if not sample:
            return true_sets[0] if true_sets else "utf-8"
        if marc8.fits(sample):
            return marc8.NAME
        unnamed = [name for name in iso_sets.BY_CODE.values() if self.unimarc and iso_sets.fits(sample, name)]
        return unnamed[0] if unnamed else text.guess_encoding(sample)

    def encoding(self) -> str:
        """Of a file that has only one."""
        return "utf-8" if self.utf8 >= self.legacy else self.legacy_encoding()

    def doubt(self, named: str) -> Message | None:
        """A warning, if the bytes speak against the encoding that the admin named."""
        sample = b"".join(self.samples.values())
        try:
            likely = self.legacy_encoding()
        except Question as question:
            likely = named if named in question.choices else next(iter(question.choices))
        if named == likely or not (self.utf8 or sample) or (named == "utf-8" and self.utf8 > self.legacy):
            return None
        if sample and decode(sample, named) == decode(sample, likely):
            return None
        return Message(
            "The text is read as %(named)s, but it looks like %(found)s. Check the letters before you go on.",
            named=named,
            found=likely,
        )


def is_mostly_utf8(data: bytes) -> bool:
    """Whether more characters are right as UTF-8 than wrong, so that one damaged byte does not spoil the rest."""
    decoded = data.decode(errors="ignore")
    wrong = len(data) - len(decoded.encode())
    right = len(decoded) - len(decoded.encode("ascii", errors="ignore"))
    return right > wrong


def named_set(record: bytes) -> str:
    found = _CODED_SETS.search(record)
    return iso_sets.BY_CODE[found[1].decode()] if found else ""


def decode(value: bytes, encoding: str) -> str:
    if encoding not in MARC_SETS:
        return value.decode(encoding, errors="replace")
    return marc8.decode(value) if encoding == marc8.NAME else iso_sets.decode(value, encoding)


def checked(name: str) -> str:
    """The usual name of an encoding that someone has typed."""
    if re.fullmatch(r"marc[-_ ]?8|ansel", name.strip(), re.IGNORECASE):
        return marc8.NAME
    if found := re.fullmatch(r"(?:iso)?[-_ ]?(542[68])", name.strip(), re.IGNORECASE):
        return f"iso{found[1]}"
    return text.encoding_name(name)

"""The rows of a file as they are held until they are written. There may be very many, so they are kept small."""

import zlib
from functools import lru_cache
from typing import Any, NamedTuple

from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import BookData
from skoufas_web.messages import Message

_ROWS_TO_A_BLOCK = 250
# Nothing changes a line in place, so all of them share their empty lists.
_NO_ITEMS: list[Any] = []
_NO_EXTRAS: dict[str, str] = {}


class _Block:
    """The cells of some rows, as a line of JSON each."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self.packed = b""

    def pack(self) -> None:
        self.packed, self.texts = zlib.compress("\n".join(self.texts).encode("utf-16-le", "surrogatepass"), 1), []


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> list[str]:
    return zlib.decompress(packed).decode("utf-16-le", "surrogatepass").split("\n")


class Line(NamedTuple):
    """A row that is not blank."""

    position: int
    block: _Block
    at: int
    fingerprint: str
    data: Any
    findings: list[FindingData]
    skipped: Message | None

    @property
    def raw(self) -> str:
        """Its cells, as JSON."""
        return (self.block.texts or _unpacked(self.block.packed))[self.at]


class Lines(list[Line]):
    USUAL = 25_000  # up to here, saving memory is not worth its time

    def add(
        self, position: int, raw: str, fingerprint: str, data: Any, found: list[FindingData], skipped: Message | None
    ) -> None:
        at = len(self) % _ROWS_TO_A_BLOCK
        block = self[-1].block if at else _Block()
        block.texts.append(raw)
        if at == _ROWS_TO_A_BLOCK - 1 and len(self) > self.USUAL:
            block.pack()
        if type(data) is BookData:
            _share_empty_lists(data)
        self.append(Line(position, block, at, fingerprint, data, found or _NO_ITEMS, skipped))


def _share_empty_lists(book: BookData) -> None:
    book.extras = book.extras or _NO_EXTRAS
    book.credits, book.headings = book.credits or _NO_ITEMS, book.headings or _NO_ITEMS
    book.relations, book.files = book.relations or _NO_ITEMS, book.files or _NO_ITEMS
    book.references, book.writings = book.references or _NO_ITEMS, book.writings or _NO_ITEMS
    book.copies = book.copies or _NO_ITEMS

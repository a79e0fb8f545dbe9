"""The memo file that stands beside a DBF and holds its long texts."""

import struct
from pathlib import Path
from typing import BinaryIO

from skoufas_web import limits

_MOST_BYTES = 4 * limits.CELL_CHARACTERS + 1  # enough for the caller to see that a text is past the limit
_DBASE_IV_MARK = b"\xff\xff\x08\x00"


def find_memo_file(path: Path) -> Path | None:
    wanted = {f"{path.stem}{suffix}".casefold() for suffix in (".fpt", ".dbt")}
    beside = (other for other in sorted(path.parent.iterdir()) if other.name.casefold() in wanted)
    return next((other for other in beside if other.is_file() and other != path), None)


def block_number(cell: bytes) -> int:
    """Where a cell says that its text is; 0 for no text. Raises ValueError for a cell that is no pointer."""
    if not cell.strip(b" \0"):
        return 0
    return int.from_bytes(cell, "little") if len(cell) == 4 else int(cell.strip(b" \0"))


class MemoFile:
    """FoxPro, dBASE III and dBASE IV memos. dbfread believes the lengths in a damaged file, so this reads them."""

    def __init__(self, file: BinaryIO, *, foxpro: bool) -> None:
        self.file, self.foxpro = file, foxpro
        header = file.read(22)
        self.size = file.seek(0, 2)
        self.block_size = int.from_bytes(header[6:8], "big") if foxpro else int.from_bytes(header[20:22], "little")
        if not foxpro and (not self.block_size or self.block_size % 64):
            self.block_size = 512

    def text(self, block: int) -> bytes:
        """The text at a block; nothing for a picture. Raises ValueError when the file does not hold it whole."""
        start = block * self.block_size
        if not 0 < start < self.size:
            raise ValueError(block)
        self.file.seek(start)
        head = self.file.read(8)
        if self.foxpro:
            kind, length = struct.unpack(">II", head.ljust(8, b"\xff"))
        elif head.startswith(_DBASE_IV_MARK):
            kind, length = 1, int.from_bytes(head[4:], "little") - 8
        else:
            return self._up_to_end_mark(head)
        if not 0 <= length <= self.size - start - 8:
            raise ValueError(block)
        return self.file.read(min(length, _MOST_BYTES)) if kind == 1 else b""

    def _up_to_end_mark(self, text: bytes) -> bytes:
        while b"\x1a" not in text and len(text) < _MOST_BYTES and (more := self.file.read(len(text) + 512)):
            text += more
        return text.partition(b"\x1a")[0]

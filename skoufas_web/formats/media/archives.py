"""The files in a zip, as names and content. Nothing is unpacked under a name that the archive gives."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from skoufas_web import limits
from skoufas_web.formats.reading import Question
from skoufas_web.formats.values.text import guess_encoding
from skoufas_web.messages import Refusal

MEMBERS = 20_000
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_CLUTTER = re.compile(r"(?:^|[/\\])(?:__MACOSX[/\\].*|\._.*|\.DS_Store|Thumbs\.db|desktop\.ini|)$", re.IGNORECASE)
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


def is_zip(stream: IO[bytes]) -> bool:
    start = stream.read(4)
    stream.seek(0)
    return start in (b"PK\x03\x04", b"PK\x05\x06")


def chunks(stream: IO[bytes]) -> Iterator[bytes]:
    while chunk := stream.read(limits.MEGABYTE):
        yield chunk


def members(stream: IO[bytes]) -> Iterator[tuple[str, Iterator[bytes]]]:
    """The sizes that an archive states can be trusted, since `zipfile` never reads past them."""
    try:
        archive = zipfile.ZipFile(stream)
    except DAMAGE:
        raise Refusal("This zip is damaged or cut short.", code="damaged") from None
    files = [info for info in archive.infolist() if not _CLUTTER.search(info.filename)]
    if not files:
        raise Refusal("This zip holds no files.", code="empty")
    if len(files) > MEMBERS:
        raise Refusal("A zip may hold up to %(most)s files.", code="too_large", most=MEMBERS)
    if sum(info.file_size for info in files) > limits.UNPACKED_BYTES:
        most = limits.UNPACKED_BYTES // limits.MEGABYTE
        raise Refusal("A zip may hold up to %(most)s MB when unpacked.", code="too_large", most=most)
    yield from zip(_names(files), (_content(archive, info) for info in files), strict=True)


def _names(files: list[zipfile.ZipInfo]) -> list[str]:
    """Windows writes names in its own code page and macOS in UTF-8, and neither says so."""
    unmarked = {
        info: info.filename.encode("cp437")
        for info in files
        if not info.flag_bits & _UTF8_NAME and info.filename == info.orig_filename
    }
    try:
        encoding = guess_encoding(b"\n".join(unmarked.values()))
    except Question:
        encoding = "cp437"
    return [unmarked[info].decode(encoding, "replace") if info in unmarked else info.filename for info in files]


def _content(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Iterator[bytes]:
    if info.flag_bits & _ENCRYPTED:
        raise Refusal("This file is locked with a password.", code="locked")
    if info.compress_type not in (
        zipfile.ZIP_STORED,
        zipfile.ZIP_DEFLATED,
    ):  # the others unpack with no bound on memory
        raise Refusal("This file is packed in an unusual way. Make the zip again with the usual settings.")
    try:
        with archive.open(info) as content:
            yield from chunks(content)
    except DAMAGE:
        raise Refusal("This file is damaged inside the zip.", code="damaged") from None

"""The files of a zip or gzip that is imported, put in a folder of their own under names that we give them."""

import gzip
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from skoufas_web import limits
from skoufas_web.formats.media import archives, wrong_files
from skoufas_web.messages import Refusal

DATA_FILES = 200
MEMO_SUFFIXES = (".dbt", ".fpt")
WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml", "word/document.xml"}

Members = dict[str, Path | Refusal]


def unpack(path: Path, head: bytes) -> tuple[TemporaryDirectory[str], Members] | None:
    """The folder, which goes when nothing holds it, and each file or why it is of no use. None for a document."""
    is_gzip = head.startswith(b"\x1f\x8b")
    if not is_gzip and (wrong_files.refusal(head) or not _is_archive(path)):
        return None
    folder = TemporaryDirectory(prefix="skoufas-", ignore_cleanup_errors=True)
    if is_gzip:
        with closing(_gunzipped(path)) as content:  # Windows deletes no file that a refusal has left open
            return folder, {"": _write(content, Path(folder.name, "0"))}
    with path.open("rb") as file:
        return folder, _unzip(archives.members(file), Path(folder.name))


def _is_archive(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return WORKBOOK_PARTS.isdisjoint(archive.namelist())
    except archives.DAMAGE:
        return False  # the reader of workbooks says what is wrong


def _unzip(files: Iterator[tuple[str, Iterator[bytes]]], folder: Path) -> Members:
    members: Members = {}
    numbers: dict[str, int] = {}  # a DBF and its memo file get the same one
    written = size = 0
    for name, content in files:
        stem, dot, suffix = name.casefold().rpartition(".")
        is_memo = dot + suffix in MEMO_SUFFIXES
        if is_memo or suffix == "dbf":
            target = folder / f"{numbers.setdefault(stem, len(numbers))}.{suffix}"
        else:
            target = folder / f"file-{written}"
        member = _write(content, target)
        written += isinstance(member, Path)
        if written > DATA_FILES:
            raise Refusal("A zip may hold up to %(most)s files.", code="too_large", most=DATA_FILES)
        size += member.stat().st_size if isinstance(member, Path) else 0
        if size > limits.UPLOAD_BYTES:
            raise _too_large()
        if not is_memo or isinstance(member, Refusal):
            members[name if name not in members else f"{name} ({len(members)})"] = member
    if not members:
        raise wrong_files.unknown()
    return members


def _write(content: Iterator[bytes], target: Path) -> Path | Refusal:
    try:
        start = next(content, b"")
        if refusal := wrong_files.refusal(start[:4096]):
            return refusal
        with target.open("wb") as file:
            for chunk in chain([start], content):
                file.write(chunk)
                if file.tell() > limits.UPLOAD_BYTES:
                    raise _too_large()
    except Refusal as refusal:
        target.unlink(missing_ok=True)
        return refusal
    except OSError as error:
        raise Refusal("The file cannot be unpacked: %(why)s.", code="unreadable", why=error.strerror) from error
    return target


def _too_large() -> Refusal:
    most = limits.UPLOAD_BYTES // limits.MEGABYTE
    return Refusal("The file unpacks to more than %(limit)s MB.", code="too_large", limit=most)


def _gunzipped(path: Path) -> Generator[bytes, None, None]:
    try:
        with gzip.open(path) as file:
            while chunk := file.read(limits.MEGABYTE):
                yield chunk
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise Refusal("This gzip file is damaged or cut short.", code="damaged") from None

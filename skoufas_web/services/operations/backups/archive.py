"""The backup file, a zip: `manifest.json`, `tables/NAME.jsonl` with a list of rows on each line, and `files/DIGEST`.

Every release reads what the earlier ones wrote. The manifest names the revision of the schema that its tables have.
A thin backup lists uploads that it does not hold: they are in the folder `files` beside it.
"""

import functools
import hashlib
import io
import json
import re
import shutil
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from flask import current_app

from skoufas_web.messages import Refusal
from skoufas_web.models.bulk import as_json
from skoufas_web.services.operations.backups import tables

FORMAT = 1
MANIFEST = "manifest.json"
DIGEST = re.compile(r"[0-9a-f]{64}")
UNREADABLE = (
    BadZipFile, zlib.error, EOFError, OSError, RuntimeError, LookupError, ValueError, TypeError, AttributeError,
)  # fmt: skip

Opener = Callable[[], IO[bytes]]


class Summary(NamedTuple):
    """What a folder of backups must know of each, even of one that is encrypted."""

    rows: int  # of the main tables
    files: list[str]


def uploads() -> dict[str, Path]:
    folder = Path(current_app.instance_path, "uploads", "files")
    return {path.name: path for path in folder.glob("*") if DIGEST.fullmatch(path.name)}


def write(stream: IO[bytes], listing: Callable[[], Mapping[str, Path]] = uploads) -> None:
    """The caller holds the database still, with a snapshot or a transaction."""
    files = listing()  # before the first read too: one that is deleted just after it must fail, not be left out
    present = {table.name: table for table in tables.present()}
    [[(revision,)]] = tables.read(present.pop("alembic_version"))
    files, listed = {**files, **listing()}, {}
    with _new_zip(stream) as archive:
        for digest, path in files.items():
            archive.write(path, f"files/{digest}", ZIP_STORED)
        for name, table in present.items():
            count = 0
            with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as member:
                for rows in tables.read(table):
                    member.write(f"{as_json(rows)}\n".encode())
                    count += len(rows)
            listed[name] = {"columns": table.columns.keys(), "rows": count}
        manifest = {
            "skoufas_backup": FORMAT,
            "revision": revision,
            "made_at": datetime.now(UTC).isoformat(timespec="seconds"),
            "tables": listed,
            "last_ids": tables.last_ids(),
            "files": sorted(files),
        }
        archive.writestr(MANIFEST, json.dumps(manifest))


def _new_zip(stream: IO[bytes]) -> ZipFile:
    return ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False)


class Backup:
    def __init__(self, archive: ZipFile, path: Path) -> None:
        self._archive, self.path = archive, path
        manifest = json.loads(archive.read(MANIFEST))
        if manifest["skoufas_backup"] != FORMAT:
            raise _newer()
        self.revision: str = manifest["revision"]
        self.made_at = datetime.fromisoformat(manifest["made_at"])
        self.columns = {name: list(table["columns"]) for name, table in manifest["tables"].items()}
        self.counts = {name: table["rows"] for name, table in manifest["tables"].items()}
        self.last_ids = {name: int(last) for name, last in manifest["last_ids"].items()}
        self.files: list[str] = list(manifest["files"])
        if not all(map(DIGEST.fullmatch, self.files)):
            raise ValueError(self.files)
        self.held = set(self.files) & {name.removeprefix("files/") for name in archive.namelist()}
        self.summary = Summary(sum(self.counts.get(name, 0) for name in tables.MAIN), self.files)
        self.table_bytes = sum(one.compress_size for one in archive.infolist() if one.filename.startswith("tables/"))
        self._found: dict[str, tuple[Opener | None, bool]] = {}

    def read_through(self) -> None:
        """The zip checks each member's CRC as its end is read."""
        for name, columns in self.columns.items():
            widths = [len(row) == len(columns) for row in self.rows(name)]
            if len(widths) != self.counts[name] or not all(widths):
                raise ValueError(name)
        for digest in self.files:
            self._find(digest)

    def rows(self, table: str) -> Iterator[list[Any]]:
        with self._archive.open(f"tables/{table}.jsonl") as member:
            for line in member:
                yield from json.loads(line)

    def _find(self, digest: str) -> tuple[Opener | None, bool]:
        """The best copy of an upload that can be had, and whether it is sound."""
        if digest not in self._found:
            folders = self.path.parent, Path(current_app.instance_path, "uploads")
            paths = [path for folder in folders if (path := folder / "files" / digest).is_file()]
            openers: list[Opener] = [functools.partial(io.FileIO, path) for path in paths]
            if digest in self.held:
                openers.insert(0, functools.partial(self._archive.open, f"files/{digest}"))
            sound = next((opener for opener in openers if _digest(opener) == digest), None)
            self._found[digest] = sound or next(iter(openers), None), bool(sound)
        return self._found[digest]

    def has(self, digest: str) -> bool:
        return digest in self.files and bool(self._find(digest)[0])

    def is_sound(self, digest: str) -> bool:
        return digest in self.files and self._find(digest)[1]

    def size_of(self, digest: str) -> int:
        return self._archive.getinfo(f"files/{digest}").file_size if digest in self.held else 0

    def open_file(self, digest: str) -> IO[bytes]:
        if not (opener := self._find(digest)[0]):
            raise FileNotFoundError(digest)
        return opener()

    def copy_file(self, digest: str, stream: IO[bytes]) -> None:
        with self.open_file(digest) as source:
            shutil.copyfileobj(source, stream)

    def rewrite(self, stream: IO[bytes], *, thin: bool) -> None:
        """The same backup with none of its uploads, or with all that can be found."""
        with _new_zip(stream) as archive:
            for name in self._archive.namelist():
                if not name.startswith("files/"):
                    with self._archive.open(name) as source, archive.open(name, "w", force_zip64=True) as member:
                        shutil.copyfileobj(source, member)
            for digest in () if thin else filter(self.has, self.files):
                with archive.open(f"files/{digest}", "w", force_zip64=True) as member:
                    self.copy_file(digest, member)


def _digest(opener: Opener) -> str:
    with opener() as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()  # type: ignore[call-overload]


@contextmanager
def opened(path: Path) -> Iterator[Backup]:
    """Only the manifest is read."""
    with path.open("rb") as stream:
        is_zip = stream.read(4) == b"PK\x03\x04"
        try:
            archive = ZipFile(stream) if is_zip else None
            if not archive or MANIFEST not in archive.namelist():
                raise Refusal("%(file)s is not a Skoufas backup.", code="not_a_backup", file=path.name)
            backup = Backup(archive, path)
        except UNREADABLE as error:
            raise damaged(path) from error
        yield backup


@contextmanager
def verified(path: Path, revisions: list[str]) -> Iterator[Backup]:
    """A backup that has been read through and found whole. `revisions` are those that this release knows."""
    with opened(path) as backup:
        if backup.revision not in revisions:
            raise _newer()
        try:
            backup.read_through()
        except UNREADABLE as error:
            raise damaged(path) from error
        yield backup


def summary(path: Path) -> Summary | None:
    with suppress(Refusal, OSError), opened(path) as backup:
        return backup.summary
    return None


def _newer() -> Refusal:
    return Refusal("This backup was made by a newer Skoufas. Upgrade Skoufas, then restore it.", code="newer")


def damaged(path: Path) -> Refusal:
    return Refusal("%(file)s is damaged or cut short, so nothing was restored.", code="damaged", file=path.name)

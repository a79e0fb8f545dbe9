"""The backup file, a zip: `manifest.json`, `tables/NAME.jsonl` with a list of rows on each line, and `files/DIGEST`.

Every release reads what the earlier ones wrote. The manifest names the revision of the schema that its tables have.
"""

import json
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from skoufas_web import instance
from skoufas_web.messages import Refusal
from skoufas_web.models.bulk import as_json
from skoufas_web.services.operations.backups import tables

FORMAT = 1
MANIFEST = "manifest.json"
_DIGEST = re.compile(r"[0-9a-f]{64}")


def uploads() -> dict[str, Path]:
    return {path.name: path for path in instance.folder("uploads", "files").iterdir() if _DIGEST.fullmatch(path.name)}


def write(stream: IO[bytes]) -> None:
    """The caller holds the database still, with a snapshot or a transaction."""
    files = uploads()  # before the first read too: one that is deleted just after it must fail, not be left out
    present = {table.name: table for table in tables.present()}
    [[(revision,)]] = tables.read(present.pop("alembic_version"))
    files, listed = files | uploads(), {}
    with ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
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


class Backup:
    """A backup file that has been read through and found whole."""

    def __init__(self, archive: ZipFile, revisions: list[str]) -> None:
        self._archive = archive
        manifest = json.loads(archive.read(MANIFEST))
        if manifest["skoufas_backup"] != FORMAT or manifest["revision"] not in revisions:
            raise Refusal("This backup was made by a newer Skoufas. Upgrade Skoufas, then restore it.", code="newer")
        self.revision: str = manifest["revision"]
        self.made_at = datetime.fromisoformat(manifest["made_at"])
        self.columns = {name: list(table["columns"]) for name, table in manifest["tables"].items()}
        self.counts = {name: table["rows"] for name, table in manifest["tables"].items()}
        self.last_ids = {name: int(last) for name, last in manifest["last_ids"].items()}
        self.files: list[str] = list(manifest["files"])
        self._read_through()

    def _read_through(self) -> None:
        """The zip checks each member's CRC as its end is read."""
        for name, columns in self.columns.items():
            widths = [len(row) == len(columns) for row in self.rows(name)]
            if len(widths) != self.counts[name] or not all(widths):
                raise ValueError(name)
        for digest in self.files:
            if not _DIGEST.fullmatch(digest):
                raise ValueError(digest)
            with self._archive.open(f"files/{digest}") as member:
                while member.read(1 << 20):
                    pass

    def rows(self, table: str) -> Iterator[list[Any]]:
        with self._archive.open(f"tables/{table}.jsonl") as member:
            for line in member:
                yield from json.loads(line)

    def copy_file(self, digest: str, stream: IO[bytes]) -> None:
        with self._archive.open(f"files/{digest}") as member:
            shutil.copyfileobj(member, stream)


@contextmanager
def verified(path: Path, revisions: list[str]) -> Iterator[Backup]:
    """`revisions` are those that this release knows."""
    with path.open("rb") as stream:
        is_zip = stream.read(4) == b"PK\x03\x04"
        try:
            archive = ZipFile(stream) if is_zip else None
            if not archive or MANIFEST not in archive.namelist():
                raise Refusal("%(file)s is not a Skoufas backup.", code="not_a_backup", file=path.name)
            backup = Backup(archive, revisions)
        except (
            BadZipFile, zlib.error, EOFError, OSError, RuntimeError, LookupError, ValueError, TypeError, AttributeError,
        ) as error:  # fmt: skip
            raise damaged(path) from error
        yield backup


def damaged(path: Path) -> Refusal:
    return Refusal("%(file)s is damaged or cut short, so nothing was restored.", code="damaged", file=path.name)

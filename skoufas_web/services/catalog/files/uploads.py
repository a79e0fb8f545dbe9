"""Taking files in and out of the library's folder. On disk a file is named by its digest, never by its own name."""

import hashlib
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from sqlalchemy import select

from skoufas_web import instance
from skoufas_web.formats.media import archives, file_names, file_types
from skoufas_web.formats.records import FileData
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.files import StoredFile
from skoufas_web.services.catalog.files import matching
from skoufas_web.services.common import audit

NAME_CHARACTERS = 1000
_OWN_COVER = re.compile(r"cover-[0-9a-f]{16}\.\w+")


@dataclass
class Report:
    stored: list[int] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    refused: list[tuple[str, Message]] = field(default_factory=list)


def path_of(digest: str) -> Path:
    return instance.folder("uploads", "files") / digest


def take(files: Iterable[tuple[str, IO[bytes]]]) -> Report:
    """Store each file, and each file in a zip. One that cannot be taken is reported and does not stop the rest."""
    report = Report()
    ready: dict[tuple[str, file_names.FileName], tuple[StoredFile, Path]] = {}
    with _workspace() as folder:
        for name, chunks in _unpacked(files, report):
            try:
                upload, draft = _receive(name, chunks, folder)
            except Refusal as refusal:
                report.refused.append((name, refusal.message))
                continue
            first, _ = ready.setdefault((upload.kind, file_names.parse(name)), (upload, draft))
            if first.digest != upload.digest:
                report.refused.append((name, Message("Another file in this upload has the same name.")))
        _store(list(ready.values()), report)
    return report


def take_as(name: str, kind: str, stream: IO[bytes], own_name: str = "") -> str:
    """Store one file of a known kind under the name that a record gives it. With no name, it gets one of its own."""
    with _workspace() as folder:
        upload, draft = _receive(own_name or "cover", archives.chunks(stream), folder)
        if upload.kind != kind:
            wanted = {"document": N_("Choose a PDF."), "thumbnail": N_("Choose a picture.")}
            text = wanted.get(kind, N_("Choose a sound recording."))
            raise Refusal(text, code="wrong_type")
        upload.name = name or f"cover-{upload.digest[:16]}{file_types.EXTENSIONS[upload.media_type]}"
        _store([(upload, draft)], Report())
    return upload.name


def remove(upload: StoredFile) -> None:
    with transaction(Lock.CATALOG):
        if still_there := db.session.scalar(select(StoredFile).filter_by(id=upload.id)):
            audit.log(N_("Deleted a file"), still_there, name=still_there.name)
            db.session.delete(still_there)
    _discard([upload.digest])


def drop_unused_covers(files: Iterable[FileData]) -> None:
    """Of a record's former files, delete the covers that were chosen in its form and that no record names now."""
    if keys := [file_names.key(file.name) for file in files if _OWN_COVER.fullmatch(file.name)]:
        for unused in matching.load(keys).unmatched():
            remove(db.session.get_one(StoredFile, unused.id))


@contextmanager
def _workspace() -> Iterator[Path]:
    """A folder on the same disk as the files, so that a finished one moves into place whole."""
    try:
        with tempfile.TemporaryDirectory(dir=instance.folder("uploads", "incoming")) as folder:
            yield Path(folder)
    except OSError as error:
        raise Refusal("Nothing was saved: the disk reports “%(cause)s”.", cause=error.strerror) from error


def _unpacked(files: Iterable[tuple[str, IO[bytes]]], report: Report) -> Iterator[tuple[str, Iterator[bytes]]]:
    for name, stream in files:
        try:
            yield from archives.members(stream) if archives.is_zip(stream) else [(name, archives.chunks(stream))]
        except Refusal as refusal:
            report.refused.append((name, refusal.message))


def _receive(name: str, chunks: Iterator[bytes], folder: Path) -> tuple[StoredFile, Path]:
    if len(name) > NAME_CHARACTERS or "\0" in name or not file_names.key(name):
        raise Refusal("This name cannot be used. Give the file a short, plain name.", code="bad_name")
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        file.writelines(chunks)
    draft = Path(file.name)
    kind, media_type = file_types.prepare(draft, name)
    with draft.open("r+b") as ready:
        digest = hashlib.file_digest(ready, "sha256").hexdigest()
        os.fsync(ready.fileno())
    return StoredFile(kind=kind, name=name, digest=digest, media_type=media_type, size=draft.stat().st_size), draft


def _store(ready: list[tuple[StoredFile, Path]], report: Report) -> None:
    """A file takes the place of an earlier one of the same kind and path."""
    if not ready:
        return
    outdated = []
    with transaction(Lock.CATALOG):
        stored = {(one.kind, file_names.parse(one.name)): one for one in db.session.scalars(select(StoredFile))}
        for upload, draft in ready:
            if not path_of(upload.digest).exists():
                draft.replace(path_of(upload.digest))
            if earlier := stored.get((upload.kind, file_names.parse(upload.name))):
                db.session.delete(earlier)
                if earlier.digest != upload.digest:
                    outdated.append(earlier.digest)
                    report.replaced.append(upload.name)
            db.session.add(upload)
        audit.log(N_("Uploaded files"), count=len(ready), replaced=report.replaced)
    report.stored = [upload.id for upload, _ in ready]
    _discard(outdated)


@transaction(Lock.CATALOG)
def _discard(digests: list[str]) -> None:
    """Delete content that no name leads to any more. It runs after the commit, so a failure there loses nothing."""
    for digest in digests:
        if not db.session.scalar(select(StoredFile.id).filter_by(digest=digest).limit(1)):
            path_of(digest).unlink(missing_ok=True)

"""Making backups, and the folder of those that Skoufas makes by itself."""

import re
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Literal, NamedTuple

from skoufas_web import instance
from skoufas_web.messages import Refusal
from skoufas_web.models.database import snapshot
from skoufas_web.services.common import settings
from skoufas_web.services.operations.backups import archive

Occasion = Literal["daily", "before-upgrade", "before-restore"]
OTHERS_KEPT = 3  # of each occasion but the daily one
_STAMP = "%Y%m%d-%H%M%SZ"
_NAME = re.compile(r"(daily|before-upgrade|before-restore)-(\d{8}-\d{6}Z)(-\d+)?\.zip")


class Kept(NamedTuple):
    made_at: datetime
    path: Path
    occasion: str
    size: int


def folder() -> Path:
    return instance.folder("backups")


def write(stream: IO[bytes]) -> None:
    """Back up the library as it stands at one moment, while others go on changing it."""
    try:
        with snapshot():
            archive.write(stream)
    except FileNotFoundError:  # an upload was deleted meanwhile, so that moment cannot be had any more
        stream.seek(0)
        stream.truncate()
        with snapshot():
            archive.write(stream)


def save(path: Path) -> None:
    if path.is_dir():
        raise Refusal("%(path)s is a folder. Name a file, such as library.zip.", path=str(path))
    if path.exists() and not path.is_file():
        raise Refusal("%(path)s is a device or a pipe. Name a file, such as library.zip.", path=str(path))
    path = path.resolve()  # a link to another disk stays a link, and that disk gets the backup
    if path.parent == instance.folder() and path.name.startswith(("library.sqlite3", "secret_key")):
        raise Refusal("%(path)s is one of the library's own files. Name another.", path=str(path))
    with instance.whole_file(path) as stream:
        write(stream)


def before(occasion: Occasion) -> Path:
    """Back up from inside the transaction that is about to change the whole library."""
    path = _new_path(occasion)
    with instance.whole_file(path) as stream:
        archive.write(stream)
    return path


def daily() -> None:
    """Old backups go only once the new one is whole."""
    for draft in folder().glob(f"*{instance.DRAFT}"):
        if time.time() - draft.stat().st_mtime > 3600:  # left by a process that was killed
            draft.unlink(missing_ok=True)
    save(newest := _new_path("daily"))
    room = {"daily": settings.current().backups_kept - 1}
    for one in kept():
        if one.path != newest:
            room[one.occasion] = room.get(one.occasion, OTHERS_KEPT) - 1
            if room[one.occasion] < 0:
                one.path.unlink(missing_ok=True)


def kept() -> list[Kept]:
    """Newest first. Files with other names are not ours to list or delete."""
    found = []
    for path in folder().iterdir():
        if match := _NAME.fullmatch(path.name):
            with suppress(FileNotFoundError, ValueError):
                made_at = datetime.strptime(match[2], _STAMP).replace(tzinfo=UTC)
                found.append(Kept(made_at, path, match[1], path.stat().st_size))
    return sorted(found, reverse=True)


def stamp() -> str:
    return datetime.now(UTC).strftime(_STAMP)


def _new_path(occasion: Occasion) -> Path:
    stem = f"{occasion}-{stamp()}"
    taken = len(list(folder().glob(f"{stem}*.zip")))
    return folder() / (f"{stem}-{taken + 1}.zip" if taken else f"{stem}.zip")

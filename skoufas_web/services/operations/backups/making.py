"""Making backups, and the folder of those that Skoufas makes by itself."""

from pathlib import Path
from typing import IO

from flask import current_app

from skoufas_web import instance
from skoufas_web.messages import Refusal
from skoufas_web.models.database import snapshot
from skoufas_web.services.operations.backups import archive
from skoufas_web.services.operations.backups.shelf import Kept, Occasion, Shelf


def folder() -> Path:
    return instance.folder("backups")


def shelf() -> Shelf:
    return Shelf(folder())


def kept() -> list[Kept]:
    return Shelf(Path(current_app.instance_path, "backups")).kept()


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


def target(path: Path) -> Path:
    """Where a backup of that name would be written."""
    if path.is_dir():
        raise Refusal("%(path)s is a folder. Name a file, such as library.zip.", path=str(path))
    if path.exists() and not path.is_file():
        raise Refusal("%(path)s is a device or a pipe. Name a file, such as library.zip.", path=str(path))
    path = path.resolve()  # a link to another disk stays a link, and that disk gets the backup
    if path.parent == instance.folder() and path.name.startswith(("library.sqlite3", "secret_key")):
        raise Refusal("%(path)s is one of the library's own files. Name another.", path=str(path))
    return path


def save(path: Path) -> None:
    with instance.whole_file(target(path)) as stream:
        write(stream)


def before(occasion: Occasion) -> Path:
    """Back up from inside the transaction that is about to change the whole library."""
    path = shelf().new_path(occasion)
    with instance.whole_file(path) as stream:
        archive.write(stream)
    return path

"""Further places for backups: another disk, a stick, a synchronised folder.

Each gets a folder with a name of its own. The place is present when that folder is, so nothing is ever written under
the name of a disk that is not plugged in.
"""

import os
import secrets
import string
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from flask import current_app
from sqlalchemy import select, update

from skoufas_web import instance
from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, alone, cause, db, transaction
from skoufas_web.models.library import BackupPlace
from skoufas_web.services.common import audit, clock, settings
from skoufas_web.services.operations import daily
from skoufas_web.services.operations.backups import age, archive, making
from skoufas_web.services.operations.backups.shelf import Shelf

PREFIX = "skoufas-backups-"
SHORTEST_PASSPHRASE = 12
_MOUNTS = ("media/*", "media/*/*", "run/media/*/*", "mnt/*", "Volumes/*")


def every() -> list[BackupPlace]:
    return list(db.session.scalars(select(BackupPlace).order_by(BackupPlace.id)))


def disks() -> list[Path]:
    """Those that are plugged in, where the system usually puts them."""
    if os.name == "nt":
        return [Path(f"{letter}:/") for letter in string.ascii_uppercase[3:] if _is_folder(Path(f"{letter}:/"))]
    found: list[Path] = []
    for pattern in _MOUNTS:
        with suppress(OSError):
            found += filter(os.path.ismount, Path("/").glob(pattern))
    return sorted(found)


def _is_folder(path: Path) -> bool:
    with suppress(OSError):
        return path.is_dir()
    return False


def where(place: BackupPlace) -> Path | None:
    """Its folder, if it is present. A stick may come back under another letter or name."""
    named = Path(place.folder)
    if _is_folder(named):
        return named
    return next(filter(_is_folder, (disk / named.name for disk in disks())), None)


def shelves_in(folder: Path) -> list[Shelf]:
    with suppress(OSError):
        return [Shelf(path) for path in (folder, *sorted(folder.glob(f"{PREFIX}*")))]
    return []


def is_on_this_disk(path: Path) -> bool:
    with suppress(OSError):
        return path.stat().st_dev == Path(current_app.instance_path).stat().st_dev
    return False


def typed_path(typed: str) -> Path:
    """Windows copies a path with quotes around it."""
    return Path(os.path.expanduser(typed.strip().strip('"')))  # noqa: PTH111 (Path's own raises on an unknown user)


def add(typed: str, passphrase: str = "") -> BackupPlace:
    parent = typed_path(typed)
    if not parent.is_absolute() or not _is_folder(parent):
        raise Refusal(
            "The computer that runs Skoufas has no folder %(path)s. Plug the disk in, and give the whole path.",
            field="folder",
            path=typed,
        )
    if parent.resolve().is_relative_to(current_app.instance_path):
        raise Refusal("That is inside the library's own folder, and would be lost with it.", field="folder")
    if 0 < len(passphrase) < SHORTEST_PASSPHRASE:
        raise Refusal("A passphrase has at least %(count)s characters.", field="passphrase", count=SHORTEST_PASSPHRASE)
    keys = age.new_keys(passphrase) if passphrase else None
    folder = parent / f"{PREFIX}{secrets.token_hex(3)}"
    place = BackupPlace(folder=str(folder), public_key="", locked_key="")
    if keys:
        place.public_key, place.locked_key = keys.public, keys.locked.hex()
    try:
        folder.mkdir(mode=0o700)
        _leave_key(place, folder)
    except OSError as error:
        raise Refusal("Skoufas cannot write there: %(cause)s", field="folder", cause=cause(error)) from error
    with transaction(Lock.SIGN_IN):
        db.session.add(place)
        audit.log(N_("Added a place for backups"), file=place.folder)
    return place


@transaction(Lock.SIGN_IN)
def remove(place: BackupPlace) -> None:
    """The copies that are there stay."""
    audit.log(N_("Removed a place for backups"), file=place.folder)
    db.session.delete(place)


def recovery_key(place: BackupPlace, passphrase: str) -> str:
    return str(age.unlock(bytes.fromhex(place.locked_key), passphrase))


def _leave_key(place: BackupPlace, folder: Path) -> None:
    path, locked = folder / age.KEY_FILE, bytes.fromhex(place.locked_key)
    if locked and not (path.exists() and path.read_bytes() == locked):
        with instance.whole_file(path) as stream:
            stream.write(locked)


@alone()
def serve(*, asked: bool = False) -> list[str]:
    """Give the newest backup to each place that is present and lacks it. Returns what went wrong."""
    own = [one for one in making.kept() if one.occasion in ("daily", "unverified") and not one.is_from_the_future]
    wanted = [*[one for one in own if one.occasion == "daily"][:1], *own[:1]]
    failures = []
    for place in every():
        is_resting = place.problem and place.tried_at and abs(clock.now() - place.tried_at) < daily.AGAIN_AFTER
        if (is_resting and not asked) or not (folder := where(place)):
            continue
        shelf = Shelf(folder, place.public_key)
        for one in wanted:
            try:
                if not shelf.path_of(one.path.name).exists():
                    _copy(one.path, place, shelf)
                elif place.copied_at and place.copied_at >= one.made_at and not place.problem:
                    continue
                _note(place, copied_at=one.made_at, problem="")
            except (Refusal, *archive.UNREADABLE) as error:
                _note(place, problem=cause(error))
                failures.append(f"{place.folder}: {cause(error)}")
                break
    return failures


def _copy(path: Path, place: BackupPlace, shelf: Shelf) -> None:
    for folder in (shelf.folder, shelf.folder / "files"):
        instance.sweep(folder, at_once=True)
    _leave_key(place, shelf.folder)
    shelf.put(path)
    if not clock.doubt():
        shelf.rotate(settings.current().backups_kept)


@transaction(Lock.SIGN_IN)
def _note(place: BackupPlace, **values: str | datetime) -> None:
    db.session.execute(update(BackupPlace).filter_by(id=place.id).values(tried_at=clock.now(), **values))

"""The note that `skoufas service install` leaves, by which every later command finds that library."""

import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import platformdirs

from skoufas_web import instance
from skoufas_web.messages import Refusal

_URL_FILE = "database.url"  # it holds a password, so it lies in the library's private folder and not in the note


class Note(NamedTuple):
    folder: str
    user: str  # whom the service runs as, where the system's manager starts it
    checkout: str


def path() -> Path:
    if sys.platform == "linux":
        return platformdirs.site_config_path("skoufas") / "service.json"
    return platformdirs.user_config_path("skoufas", appauthor=False) / "service.json"


def read() -> Note | None:
    """A checkout keeps its own library, unless the service was installed from it."""
    try:
        note = Note(**json.loads(path().read_bytes()))
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        return None
    except (ValueError, TypeError) as error:
        raise Refusal("%(path)s is damaged. Delete it, and install the service again.", path=str(path())) from error
    return note if str(instance.checkout() or "") in ("", note.checkout) else None


def write(folder: Path, user: str) -> None:
    if url := os.environ.get("SKOUFAS_DATABASE_URL"):
        with instance.whole_file(folder / _URL_FILE) as file:
            file.write(url.encode())
        if sys.platform != "win32":
            os.chown(folder / _URL_FILE, folder.stat().st_uid, -1)
    else:
        (folder / _URL_FILE).unlink(missing_ok=True)
    if not path().parent.exists():
        path().parent.mkdir(parents=True)
        path().parent.chmod(0o755)
    with instance.whole_file(path()) as file:
        file.write(json.dumps(Note(str(folder), user, str(instance.checkout() or ""))._asdict()).encode())
    path().chmod(0o644)


def adopt(*, as_its_user: bool) -> None:
    """Fill in what the environment does not say. Root becomes the library's user, whose server must write its files."""
    named = os.environ.get("SKOUFAS_INSTANCE")
    if not (note := read()) or (named and Path(named).resolve() != Path(note.folder)):
        return
    os.environ["SKOUFAS_INSTANCE"] = note.folder
    if sys.platform != "win32" and as_its_user and note.user and os.geteuid() == 0:
        import pwd

        with suppress(KeyError):
            user = pwd.getpwnam(note.user)
            os.initgroups(user.pw_name, user.pw_gid)
            os.setgid(user.pw_gid)
            os.setuid(user.pw_uid)
    with suppress(FileNotFoundError, PermissionError):  # another user is stopped by the folder itself
        os.environ.setdefault("SKOUFAS_DATABASE_URL", Path(note.folder, _URL_FILE).read_text("utf-8"))

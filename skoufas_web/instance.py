"""The folder that holds a library: its database, secret key, uploads and backups."""

import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import platformdirs
from flask import current_app

from skoufas_web.messages import Refusal

DRAFT = ".partial"
NOT_OURS = (".gitignore", "lost+found")  # what a folder may hold before it holds a library


def default_folder() -> Path:
    if named := os.environ.get("SKOUFAS_INSTANCE"):
        return Path(named)
    if root := checkout():
        return root / "instance"
    return platformdirs.user_data_path("skoufas", appauthor=False)


def checkout() -> Path | None:
    """None where Skoufas is installed as a package."""
    root = Path(__file__).parent.parent
    return root if (root / "pyproject.toml").exists() else None


def make(folder: Path) -> None:
    """A new library's folder is private, even one that git or the admin has made. One in use stays as it was set."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with suppress(OSError):  # another's folder, or a file system with no modes
        if all(path.name in NOT_OURS for path in folder.iterdir()):
            folder.chmod(0o700)


def secret_key(folder: Path) -> str:
    """Made on first use. The file appears whole or not at all, so servers that start together agree on it."""
    path = folder / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as draft:
            draft.write(secrets.token_hex(32))
            draft.flush()
            os.fsync(draft.fileno())
        try:
            os.link(draft.name, path)
        except FileExistsError:
            pass
        except OSError:  # a file system with no links
            Path(draft.name).replace(path)
        Path(draft.name).unlink(missing_ok=True)
    if not (key := path.read_text("utf-8", "replace").strip()):
        raise Refusal("%(path)s is empty. Delete it, and Skoufas makes a new key.", path=str(path))
    return key


def folder(*parts: str) -> Path:
    """A folder inside the running library's own, such as `folder("uploads", "files")`. It is made if need be."""
    path = Path(current_app.instance_path, *parts)
    if path.is_dir():
        return path
    for link in (path, *path.parents):
        if link.is_symlink() and not link.exists():
            raise Refusal(
                "%(link)s leads to %(disk)s, which is not there. Plug that disk in, or remove the link.",
                code="absent",
                link=str(link),
                disk=str(link.readlink()),
            )
    path.mkdir(parents=True, exist_ok=True)
    return path


def draft_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.{secrets.token_hex(4)}{DRAFT}")


@contextmanager
def whole_file(path: Path, mode: int = 0o600) -> Iterator[IO[bytes]]:
    """Write a file that by default only its owner may read. It gets its name once all of it is on the disk."""
    draft = draft_of(path)
    try:
        draft.touch(mode)
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        publish(draft, path)
    except OSError as error:
        if error.errno and error.filename in (None, str(draft)):
            error.filename = str(path)
        raise
    finally:
        with suppress(OSError):
            draft.unlink()


def publish(draft: Path, path: Path) -> None:
    """Rename, in a way that outlasts a power cut."""
    draft.replace(path)
    with suppress(OSError):  # Windows cannot open a folder, and needs no such step
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def sweep(folder: Path, pattern: str = "*", *, at_once: bool = False) -> None:
    """Delete the drafts that killed processes left. One under an hour old may be in use, unless the caller knows."""
    for draft in folder.glob(pattern + DRAFT):
        with suppress(OSError):
            if at_once or abs(time.time() - draft.stat().st_mtime) > 3600:
                shutil.rmtree(draft) if draft.is_dir() else draft.unlink()

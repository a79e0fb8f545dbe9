"""A backup on its way to being restored: found or uploaded, decrypted, and looked into before anyone decides."""

import re
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import IO, NamedTuple

from skoufas_web import instance
from skoufas_web.messages import Refusal
from skoufas_web.services.operations import places, rehearsal, schema, scratch
from skoufas_web.services.operations.backups import age, archive, making
from skoufas_web.services.operations.backups.shelf import Kept


class Staged(NamedTuple):
    token: str
    name: str
    made_at: datetime
    counts: dict[str, int]
    verdict: rehearsal.Verdict


def on_offer(typed: str = "") -> list[Kept]:
    """The backups in the library's own folder, on the disks that are plugged in, and in a folder that is named."""
    folders = [*places.disks(), *([places.typed_path(typed)] if typed else [])]
    with suppress(Refusal, OSError):
        folders.append(making.folder())
    found = {one for folder in folders for shelf in places.shelves_in(folder) for one in shelf.kept()}
    return sorted(found, key=lambda one: (not one.is_from_the_future, one), reverse=True)


@contextmanager
def unlocked(path: Path, secret: str) -> Iterator[Path]:
    """The backup itself or, if it is encrypted, a plain copy for as long as the block runs."""
    if not age.is_encrypted(path):
        yield path
        return
    key = age.identity(secret, path.parent)
    with scratch.folder(path.stat().st_size) as folder:
        if not age.decrypt(path, plain := folder / path.name.removesuffix(age.SUFFIX), key):
            raise Refusal("%(file)s is damaged, or that key belongs to other backups.", code="locked", file=path.name)
        (folder / "files").mkdir()
        with archive.opened(plain) as backup:
            for digest in backup.files:
                if (locked := path.parent / "files" / f"{digest}{age.SUFFIX}").is_file():
                    age.decrypt(locked, folder / "files" / digest, key)
        yield plain


def stage(path: Path, secret: str = "") -> Staged:
    """Make one whole, plain file of it, so that what is restored is what was shown, even if the stick is pulled."""
    instance.sweep(instance.folder("uploads"))
    token = secrets.token_hex(16)
    with unlocked(path, secret) as plain, archive.verified(plain, schema.revisions()) as backup:
        verdict = rehearsal.rehearse(backup)
        _folder(token).mkdir(mode=0o700)
        with (_folder(token) / plain.name).open("wb") as stream:
            backup.rewrite(stream, thin=False)
        return Staged(token, path.name, backup.made_at, backup.counts, verdict)


def stage_uploads(files: Sequence[tuple[str, IO[bytes]]], secret: str = "") -> Staged:
    """A backup, with its key.age and any of its uploads, as someone picked them in a browser."""
    with scratch.folder(0) as folder:
        (folder / "files").mkdir()
        backups = []
        for sent_name, source in files:
            name = re.sub(r"[^\w.-]", "_", sent_name, flags=re.ASCII)[-100:].strip(".")
            if archive.DIGEST.fullmatch(name.removesuffix(age.SUFFIX)):
                path = folder / "files" / name
            elif re.fullmatch(r"key[\d_]*\.age", name):
                path = folder / age.KEY_FILE
            elif name.endswith(f"{age.SUFFIX}.json"):
                continue
            else:
                backups.append(path := folder / (name if "." in name else f"{name}.zip"))
            with path.open("wb") as stream:
                shutil.copyfileobj(source, stream)
        if len(backups) != 1:
            raise Refusal("Choose one backup. If it is encrypted, choose the file key.age with it.")
        return stage(backups[0], secret)


def _folder(token: str) -> Path:
    return instance.folder("uploads") / f"restore-{token}{instance.DRAFT}"


@contextmanager
def taken(token: str) -> Iterator[Path]:
    """The staged file, which is deleted once the block has succeeded."""
    if not re.fullmatch(r"[0-9a-f]{32}", token) or not (path := next(_folder(token).glob("*"), None)):
        raise Refusal("That was too long ago, or has been done already. Choose the backup again.")
    yield path
    shutil.rmtree(path.parent, ignore_errors=True)

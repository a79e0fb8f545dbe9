"""A folder of the backups that Skoufas makes by itself: the library's own, or one in a further place.

Uploads are kept once, in `files`, however many backups list them.
"""

import json
import re
import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Literal, NamedTuple

from skoufas_web import instance
from skoufas_web.messages import Refusal
from skoufas_web.services.common import clock
from skoufas_web.services.operations.backups import age, archive

Occasion = Literal["daily", "unverified", "before-upgrade", "before-restore"]
OTHERS_KEPT = 3  # of each occasion but the daily one
_STAMP = "%Y%m%d-%H%M%SZ"
_NAME = re.compile(r"(daily|unverified|before-upgrade|before-restore)-(\d{8}-\d{6}Z)(?:-(\d+))?\.zip(\.age)?")


class Kept(NamedTuple):
    made_at: datetime
    number: int  # within one second
    path: Path
    occasion: str
    size: int

    @property
    def is_from_the_future(self) -> bool:
        return self.made_at > clock.now() + clock.LONGEST_STEP_BACK


def stamp() -> str:
    return clock.now().strftime(_STAMP)


@dataclass(frozen=True)
class Shelf:
    folder: Path
    public_key: str = ""  # with one, what is put here is encrypted

    def kept(self) -> list[Kept]:
        """Newest first, and last those that a wrong clock has dated ahead. Files with other names are not ours."""
        found = []
        for path in self.folder.glob("*.zip*"):
            if match := _NAME.fullmatch(path.name):
                with suppress(FileNotFoundError, ValueError):
                    made_at = datetime.strptime(match[2], _STAMP).replace(tzinfo=UTC)
                    found.append(Kept(made_at, int(match[3] or 1), path, match[1], path.stat().st_size))
        return sorted(found, key=lambda one: (not one.is_from_the_future, one), reverse=True)

    def new_path(self, occasion: Occasion) -> Path:
        stem = f"{occasion}-{stamp()}"
        taken = max((one.number for one in self.kept() if one.path.name.startswith(stem)), default=0)
        return self.folder / (f"{stem}-{taken + 1}.zip" if taken else f"{stem}.zip")

    def path_of(self, name: str) -> Path:
        return self.folder / (name + age.SUFFIX if self.public_key else name)

    def put(self, path: Path) -> None:
        """Store a thin copy of a backup. One that is on this shelf already gives way to its copy."""
        target = self.path_of(path.name)
        with tempfile.TemporaryFile(dir=path.parent) as thin:
            with archive.opened(path) as backup:
                for digest in backup.files:
                    if not self._has_upload(digest, backup) and backup.is_sound(digest):
                        (self.folder / "files").mkdir(mode=0o700, exist_ok=True)
                        with backup.open_file(digest) as source:
                            self._write(source, self.path_of(f"files/{digest}"))
                backup.rewrite(thin, thin=True)
            if self.public_key:
                with instance.whole_file(_note_of(target)) as note:
                    note.write(json.dumps(backup.summary._asdict()).encode())
            thin.seek(0)
            self._write(thin, target)

    def _has_upload(self, digest: str, backup: archive.Backup) -> bool:
        """A copy that is shorter than the upload was cut short."""
        path = self.path_of(f"files/{digest}")
        return path.is_file() and path.stat().st_size >= backup.size_of(digest)

    def _write(self, source: IO[bytes], path: Path) -> None:
        with instance.whole_file(path) as target:
            if self.public_key:
                age.encrypt(source, target, self.public_key)
            else:
                shutil.copyfileobj(source, target)

    def thin_out(self, newest: Path) -> None:
        """The newest backup stays one whole file, for anyone who copies it away."""
        for one in self.kept():
            if one.path != newest and one.occasion in ("daily", "unverified"):
                with suppress(Refusal, *archive.UNREADABLE):  # it then stays as it is
                    with archive.opened(one.path) as backup:
                        can_be_thinner = backup.held and all(map(backup.is_sound, backup.held))
                    if can_be_thinner:
                        self.put(one.path)

    def rotate(self, daily_kept: int) -> None:
        """Only a verified backup takes the place of a verified one, and never of one over twice its size."""
        kept = self.kept()
        summaries = {one: _summary(one.path) for one in kept}
        rows = {one: summary.rows if summary else 0 for one, summary in summaries.items()}
        for occasion in {one.occasion for one in kept}:
            alike = [one for one in kept if one.occasion == occasion]
            spare = alike[OTHERS_KEPT:]
            if occasion == "daily":  # days are counted, so that backing up again and again pushes no day out
                days = list(dict.fromkeys(one.made_at.date() for one in alike))[:daily_kept]
                spare = [one for one in alike if one.made_at.date() not in days]
                if (fullest := max(alike, key=rows.__getitem__)) in spare and rows[fullest] > 2 * rows[alike[0]]:
                    spare.remove(fullest)
            for one in spare:
                one.path.unlink(missing_ok=True)
                _note_of(one.path).unlink(missing_ok=True)
                del summaries[one]
        if all(summaries.values()):  # or one that cannot be read just now would lose its uploads
            wanted = {digest for summary in summaries.values() if summary for digest in summary.files}
            for path in self.folder.glob("files/*"):
                if archive.DIGEST.fullmatch(path.stem) and path.stem not in wanted:
                    path.unlink(missing_ok=True)


def _note_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")


def _summary(path: Path) -> archive.Summary | None:
    if path.suffix != age.SUFFIX:
        return archive.summary(path)
    with suppress(OSError, ValueError, TypeError):
        return archive.Summary(**json.loads(_note_of(path).read_bytes()))
    return None

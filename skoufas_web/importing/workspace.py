"""An import's folder among the uploads: its file, its progress, and a lock that shows that it is alive.

SQLite cannot commit progress while the import writes, and servers share no memory, so these are files.
"""

import json
import os
import shutil
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import IO
from urllib.parse import quote

from skoufas_web import instance

_SECONDS_BETWEEN_REPORTS = 0.2


def root() -> Path:
    return instance.folder("uploads", "imports")


class Workspace:
    def __init__(self, import_id: int) -> None:
        self.folder = root() / str(import_id)
        self.file = self.folder / "upload.data"
        self._lock_file, self._progress_file = self.folder / "lock", self.folder / "progress"
        self._lock: sqlite3.Connection | None = None
        self._reported = 0.0

    def save(self, stream: IO[bytes], suffix: str = ".data") -> None:
        """Keep the uploaded file or, with its suffix, the memo file that belongs beside it."""
        self.folder.mkdir(mode=0o700, exist_ok=True)
        with self.file.with_suffix(suffix).open("wb") as kept:
            shutil.copyfileobj(stream, kept)

    def lock(self) -> bool:
        """Whether we got it. The lock is an empty SQLite file's, which works everywhere and ends with its process."""
        self.folder.mkdir(mode=0o700, exist_ok=True)
        connection = sqlite3.connect(self._lock_file, timeout=0.5, check_same_thread=False)
        try:
            connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            connection.close()
            return False
        self._lock = connection
        return True

    def unlock(self) -> None:
        if self._lock:
            self._lock.close()
            self._lock = None

    def is_locked(self) -> bool:
        uri = f"file:{quote(os.fsencode(self._lock_file), safe='')}?mode=ro"  # SQLite refuses a UNC path's usual URI
        try:
            with closing(sqlite3.connect(uri, timeout=0, uri=True)) as connection:
                connection.execute("PRAGMA schema_version")
        except sqlite3.OperationalError as error:
            return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        return False

    def report(self, stage: str, done: float) -> None:
        """An import does not fail for want of a progress bar."""
        if time.monotonic() - self._reported >= _SECONDS_BETWEEN_REPORTS:
            self._reported = time.monotonic()
            with suppress(OSError):
                draft = self._progress_file.with_suffix(".new")
                draft.write_text(json.dumps([stage, done]), "utf-8")
                draft.replace(self._progress_file)

    def progress(self) -> tuple[str, float]:
        try:
            stage, done = json.loads(self._progress_file.read_text("utf-8"))
        except (OSError, ValueError):
            return "", 0
        return stage, done

    def discard_file(self) -> None:
        """The file may hold passwords, so it goes as soon as it has been read."""
        for path in self.folder.glob("upload.*"):
            with suppress(OSError):
                path.unlink()

    def clear(self) -> None:
        self.unlock()
        shutil.rmtree(self.folder, ignore_errors=True)

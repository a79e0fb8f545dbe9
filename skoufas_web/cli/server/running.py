"""How other processes find a library's server and stop it: by files in its folder, which work on every system."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from skoufas_web.messages import Refusal

STOP_SECONDS = 60
_LOCK = "server.lock"  # an empty SQLite file, for locks that work on every system and die with their process
_ADDRESS, _STOP = "server.address", "server.stop"


def mark(folder: Path, address: str) -> sqlite3.Connection:
    """The library counts as served while the result is open. It waits for a restore that is under way."""
    if not os.access(folder, os.W_OK):
        raise Refusal("The library's folder %(path)s cannot be written to.", path=str(folder))
    with suppress(OSError):  # a server starts on a full disk too
        (folder / _STOP).unlink(missing_ok=True)
        (folder / _ADDRESS).write_text(address, "utf-8")
    lock = sqlite3.connect(folder / _LOCK, timeout=3600, check_same_thread=False)
    lock.execute("BEGIN")
    lock.execute("SELECT count(*) FROM sqlite_master").fetchall()
    return lock


@contextmanager
def no_server(folder: Path) -> Iterator[bool]:
    """Whether there is none. If so, none starts during the block."""
    if not (folder / _LOCK).exists():
        yield True
        return
    with closing(sqlite3.connect(folder / _LOCK, timeout=0)) as lock:
        with suppress(sqlite3.OperationalError):
            lock.execute("BEGIN EXCLUSIVE")
        yield lock.in_transaction


def is_served(folder: Path) -> bool:
    with no_server(folder) as none:
        return not none


def last_address(folder: Path) -> str:
    with suppress(OSError, ValueError):
        return (folder / _ADDRESS).read_text("utf-8")
    return ""


def watch(folder: Path, stop: threading.Event) -> None:
    """A server's side of `stop_all`."""
    while not stop.wait(0.3):
        if (folder / _STOP).exists():
            stop.set()


def stop_all(folder: Path) -> bool:
    """Returns once no server has the library open, and says whether one had."""
    if not is_served(folder):
        return False
    (folder / _STOP).touch()
    deadline = time.monotonic() + STOP_SECONDS
    try:
        while is_served(folder):
            if time.monotonic() > deadline:
                raise Refusal("Skoufas is still running. Try again in a minute, or restart the computer.")
            time.sleep(0.1)
    finally:
        (folder / _STOP).unlink(missing_ok=True)
    return True

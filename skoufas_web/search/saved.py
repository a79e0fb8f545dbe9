"""A large catalog's Memory in a file, which is read several times as fast as the documents are inverted.

The file is only a head start. It is in no backup, and one that is missing, damaged, from other code or from another
state of the database is passed over. It holds plain values, so reading it runs nothing.
"""

import hashlib
import json
import marshal
import os
import sys
import zlib
from array import array
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from flask import current_app

from skoufas_web.search.memory import Memory

NAME = "search.cache"


class Saved(NamedTuple):
    memory: Memory
    number: int  # of the last change that it has
    stamp: str


def _code() -> str:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(f"{sys.version} {sys.byteorder}".encode() + sources).hexdigest()


def write(saved: Saved) -> None:
    memory, path = saved.memory, Path(current_app.instance_path, NAME)
    whole = {name: value for name, value in vars(memory).items() if name not in Memory.WORKED_OUT}
    lists = [dict(one) for one in (whole.pop("with_term"), *whole.pop("with_word"))]
    body = marshal.dumps((vars(whole.pop("vocabulary")), lists, whole))  # an array is written as its bytes
    head = json.dumps([_code(), saved.number, saved.stamp, zlib.crc32(body)])
    draft = path.with_suffix(f".{os.getpid()}")
    with suppress(OSError):
        try:
            draft.write_bytes(f"{head}\n".encode() + body)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def read(is_known: Callable[[int, str], bool]) -> Saved | None:
    """`is_known` says whether the database has a change with that number and stamp."""
    with suppress(OSError, ValueError, TypeError), Path(current_app.instance_path, NAME).open("rb") as file:
        code, number, stamp, checksum = json.loads(file.readline(1000))
        if code == _code() and is_known(number, stamp) and zlib.crc32(body := file.read()) == checksum:
            return Saved(_memory(*marshal.loads(body)), number, stamp)
    return None


def _memory(vocabulary: dict[str, Any], lists: list[dict[str, bytes]], whole: dict[str, Any]) -> Memory:
    memory = Memory()
    vars(memory.vocabulary).update(vocabulary)
    for target, source in zip((memory.with_term, *memory.with_word), lists, strict=True):
        target.update((key, array("I", slots)) for key, slots in source.items())
    for name, value in whole.items():
        if isinstance(value, bytes):
            getattr(memory, name).frombytes(value)
        else:
            setattr(memory, name, value)
    return memory

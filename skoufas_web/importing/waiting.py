"""The file that was previewed last stays in memory for a while, so that confirming it does not read it again.

It is only a short cut: another server, or this one after a restart, reads the upload.
"""

import threading
from pathlib import Path
from typing import Any

from skoufas_web.importing import pipeline
from skoufas_web.importing.options import Options
from skoufas_web.importing.source import Source
from skoufas_web.services.review import corrections

_SECONDS = 15 * 60
_kept: dict[Path, tuple[Any, Source, threading.Timer]] = {}


def read(path: Path, name: str, options: Options, progress: pipeline.Progress = pipeline.no_progress) -> Source:
    """The upload as these options read it."""
    stamp = path.stat().st_mtime_ns if path.exists() else 0, options, corrections.listed()
    if (kept := _kept.get(path)) and kept[0] == stamp:
        return kept[1]
    del kept
    for other in list(_kept):
        forget(other)
    source = pipeline.read(path, name, options, progress)
    timer = threading.Timer(_SECONDS, forget, [path])
    timer.daemon = True
    _kept[path] = stamp, source, timer
    timer.start()
    return source


def forget(path: Path) -> None:
    if kept := _kept.pop(path, None):
        kept[2].cancel()

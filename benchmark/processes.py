"""Child processes, with the time and the memory that each took."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

LONGEST_SECONDS = 900
_RSS_PER_MEGABYTE = 1024**2 if sys.platform == "darwin" else 1024


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # at the peak


def run(words: Sequence[object], environment: dict[str, str], output: Path | None = None, typed: str = "") -> Cost:
    """Run a command to its end. One that fails, or takes too long, stops the benchmark."""
    with (output or Path(os.devnull)).open("wb") as stream:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, words)), env=environment, stdin=subprocess.PIPE, stdout=stream)
    assert process.stdin
    with process.stdin:
        process.stdin.write(typed.encode())
    megabytes = wait(process)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return Cost(time.perf_counter() - started, megabytes)


def wait(process: subprocess.Popen[bytes]) -> float:
    """Wait for a process to end, and give its peak memory in megabytes."""
    watch = threading.Timer(LONGEST_SECONDS, process.kill)
    watch.start()
    try:
        _, status, usage = os.wait4(process.pid, 0)
    finally:
        watch.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_maxrss / _RSS_PER_MEGABYTE


def apart(function: Callable[..., T], *arguments: Any) -> T:
    """Call a function in another process. A child's peak memory starts at its parent's, which must stay small."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()

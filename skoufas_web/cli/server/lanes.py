"""Each kind of request has threads of its own, so that visitors can never take those that the desk needs.

Whoever is not signed in to work is a visitor, whatever the address that they ask for. A request that waits for its
turn holds no thread. All but the threads' own loop runs in the server's event loop, so nothing here needs a lock.
"""

import asyncio
import queue
import threading
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")
ANY = 1_000_000
SEARCHING = ("catalog", "browse", "api")  # these wait while the search index loads
PROGRAMS = ("api", "sru", "oai")  # a POST to these is no form, and must not take the threads of signing in
LONG = ("exports", "sitemap.xml")
LIGHT = ("healthz", "static", "login")


class Ration(NamedTuple):
    """`each` and `in_all` count the requests that are under way: waiting, being answered, or being sent."""

    threads: int
    each: int = ANY
    in_all: int = ANY
    each_a_minute: int = ANY


# The visitors' `in_all` add up to less than connections.MOST, so there is always room for the desk.
RATIONS = {
    "desk": Ration(threads=12),
    "staff searches": Ration(threads=3),
    "light": Ration(threads=2, each=120, in_all=170),
    "pages": Ration(threads=2, each=100, in_all=160),
    "forms": Ration(threads=2, each=40, in_all=60, each_a_minute=600),
    "downloads": Ration(threads=1, each=6, in_all=12, each_a_minute=120),
}


def name_for(method: str, path: str, at_work: bool) -> str:
    section = path.lstrip("/").partition("/")[0]
    if section in PROGRAMS and not (at_work and section == "api"):
        return "pages"
    if at_work:
        return "staff searches" if section in SEARCHING else "desk"
    if method not in ("GET", "HEAD"):
        return "forms"
    return "downloads" if section in LONG else "light" if section in LIGHT else "pages"


class Full(Exception):
    def __init__(self, status: int, seconds: int) -> None:
        self.status, self.seconds = status, seconds


class Lane:
    def __init__(self, ration: Ration) -> None:
        self.ration = ration
        self._under_way: Counter[str] = Counter()
        self._turns: dict[str, asyncio.Semaphore] = {}
        self._asked: Counter[str] = Counter()
        self._minute_ends = 0.0
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], asyncio.Future[Any]] | None] = queue.SimpleQueue()
        for _ in range(ration.threads):
            threading.Thread(target=self._work, name="requests", daemon=True).start()

    @asynccontextmanager
    async def place(self, client: str) -> AsyncIterator[asyncio.Semaphore]:
        """Raises Full. What it gives lets a client queue only a few jobs at a time, so that clients take turns."""
        self._admit(client)
        if client not in self._turns:
            self._turns[client] = asyncio.Semaphore(self.ration.threads * 2)
        self._under_way[client] += 1
        try:
            yield self._turns[client]
        finally:
            self._under_way[client] -= 1
            if not self._under_way[client]:
                del self._under_way[client], self._turns[client]

    def _admit(self, client: str) -> None:
        if (now := time.monotonic()) >= self._minute_ends:
            self._asked.clear()
            self._minute_ends = now + 60
        if self._asked[client] >= self.ration.each_a_minute:
            raise Full(429, int(self._minute_ends - now) + 1)
        if self._under_way[client] >= self.ration.each:
            raise Full(429, 5)
        if self._under_way.total() >= self.ration.in_all:
            raise Full(503, 5)
        self._asked[client] += 1

    def run(self, job: Callable[[], T]) -> asyncio.Future[T]:
        outcome: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._jobs.put((job, outcome))
        return outcome

    def close(self) -> None:
        for _ in range(self.ration.threads):
            self._jobs.put(None)

    def _work(self) -> None:
        while waiting := self._jobs.get():
            _do(*waiting)
            del waiting  # or an idle thread would keep its last answer in memory


def _do(job: Callable[[], T], outcome: asyncio.Future[T]) -> None:
    try:
        settle = partial(outcome.set_result, job())
    except Exception as error:
        settle = partial(outcome.set_exception, error)
    with suppress(RuntimeError):  # the server has stopped
        outcome.get_loop().call_soon_threadsafe(lambda: None if outcome.done() else settle())

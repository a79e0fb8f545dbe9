"""How long the desk waits while something slow goes on: the search index loading, or an import."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from benchmark import files
from benchmark.client import Client
from benchmark.library import ADMIN, Library
from benchmark.table import Figure

READERS = 30
PAUSE_SECONDS = 0.05
FIRST_SEARCH_SECONDS = 4


def index_loading(libraries: list[Library]) -> list[Figure]:
    """The first library is of the usual size."""
    usual, *larger = map(_start_with_readers_waiting, libraries)
    listed = []
    for at, figure in enumerate(usual):
        target = None if at else FIRST_SEARCH_SECONDS
        listed += [figure, *(figure.tenfold_within(figures[at].value, target) for figures in larger)]
    return listed


def _start_with_readers_waiting(library: Library) -> list[Figure]:
    (library.folder / "search.cache").unlink(missing_ok=True)
    with library.serving() as server:
        unsaved = Client(server.port).get("/catalog", q="ιστορία").seconds
    with library.serving() as server, ThreadPoolExecutor(READERS) as pool:
        searches = [pool.submit(Client(server.port).get, "/catalog", q="ιστορία") for _ in range(READERS)]
        longest = _longest_scan(Client(server.port, ADMIN), searches[-1])
        loading = min(search.result().seconds for search in searches)
    return [
        Figure("First search after a start, which waits for the index", loading, "s"),
        Figure("Longest scan meanwhile", longest, "s"),
        Figure("First search with no saved index, as after an upgrade", unsaved, "s"),
        Figure("Server with its index, memory", server.megabytes, "MB"),
    ]


def during_import(library: Library, catalog: Path) -> list[Figure]:
    with library.serving() as server, ThreadPoolExecutor(1) as pool:
        Client(server.port).get("/catalog")
        clerk = Client(server.port, ADMIN)
        longest = _longest_scan(clerk, pool.submit(library.load, catalog))
    return [Figure("Longest scan during an import of the usual size", longest, "s")]


def _longest_scan(clerk: Client, slow: Future[Any]) -> float:
    """Lend a copy and take it back, over and over, until the slow thing is done."""
    copy, card = files.copy(files.BORROWERS * files.OPEN_LOANS + 1), files.card(1)
    seconds: list[float] = []
    while not (seconds and slow.done()):
        seconds += [clerk.scan(copy, card, "lent").seconds, clerk.scan(copy, "", "returned").seconds]
        time.sleep(PAUSE_SECONDS)
    slow.result()
    return max(seconds)

"""Many desks and readers at once, none of whom ever pauses."""

import csv
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.client import HTTPException
from itertools import cycle
from random import Random
from statistics import quantiles

from benchmark import crowd, files, processes, queries
from benchmark.client import Client, Reply, WrongAnswer
from benchmark.library import Library
from benchmark.pages import Stocked
from benchmark.table import Figure

DESKS, READERS = 8, 30
CLERK = "clerk"  # who makes no loans but those of the rush
SEARCHES = 1500
BOOKS_A_VISIT = 3
CROWD_SECONDS = 20

Request = Callable[[], Reply]
Moves = Counter[tuple[str, str]]  # how often each copy was "lent", and "returned"


def measure(stocked: Stocked, seconds: float) -> list[Figure]:
    books, _ = processes.apart(queries.of_catalog, stocked.catalog, SEARCHES)
    stocked.library.add_user(CLERK, "staff")
    acknowledged: list[tuple[str, str]] = []
    with stocked.library.serving() as server, ThreadPoolExecutor(DESKS + READERS) as pool:
        Client(server.port).get("/catalog")
        desks = [_desk(Client(server.port, CLERK), at, stocked.size, acknowledged) for at in range(DESKS)]
        readers = [_reader(Client(server.port), books[at::READERS], stocked.size) for at in range(READERS)]
        timed = list(pool.map(partial(_keep_asking, time.monotonic() + seconds), desks + readers))
        with crowd.pressing(server.port, books) as answers:
            pressed = _keep_asking(time.monotonic() + min(seconds, CROWD_SECONDS), desks[0])
    lost = Counter(acknowledged) - processes.apart(_stored_moves, stocked.library)
    name = f"{DESKS} desks and {READERS} readers for {seconds:g} s, {stocked.size.records:,} records"
    return [
        Figure(f"{name}: errors", sum(times.count(None) for times in timed), at_most=0),
        Figure("… lost scans", lost.total(), at_most=0),
        *_rate_and_p95("scans", timed[:DESKS], seconds),
        *_rate_and_p95("readers' pages", timed[DESKS:], seconds),
        Figure(f"One desk beside {crowd.NAME}: errors", pressed.count(None) + answers.wrong, at_most=0),
        Figure("… slowest scan", 1000 * max(filter(None, pressed), default=float("inf")), "ms", at_most=1000),
        Figure("… visitors told to try again", len(answers.refusals)),
        Figure("… their wait for that, p95", 1000 * quantiles([0, 0, *answers.refusals], n=20)[-1], "ms"),
    ]


def _desk(clerk: Client, desk: int, size: files.Size, acknowledged: list[tuple[str, str]]) -> Iterator[Request]:
    """Open a patron, lend them some books, and take those back. Each desk has patrons and copies of its own."""

    def move(copy: str, card: str, outcome: str) -> Reply:
        reply = clerk.scan(copy, card, outcome)
        acknowledged.append((copy, outcome))
        return reply

    rng = Random(desk)
    shelves = range(files.BORROWERS * files.OPEN_LOANS + 1, size.records)[desk::DESKS]
    for card in cycle(map(files.card, range(1, size.patrons)[desk::DESKS])):
        copies = list(map(files.copy, rng.sample(shelves, BOOKS_A_VISIT)))
        yield partial(clerk.scan, card, "", "opened")
        yield from (partial(move, copy, card, "lent") for copy in copies)
        yield from (partial(move, copy, "", "returned") for copy in copies)


def _reader(visitor: Client, searches: list[str], size: files.Size) -> Iterator[Request]:
    """Search, and look at a record."""
    rng = Random(searches[0])
    for search in cycle(searches):
        yield partial(visitor.get, "/catalog", q=search)
        yield partial(visitor.get, f"/catalog/{rng.randrange(1, size.records)}")


def _keep_asking(deadline: float, requests: Iterator[Request]) -> list[float | None]:
    """The seconds that each request took, or None for one that went wrong."""
    times: list[float | None] = []
    while time.monotonic() < deadline:
        try:
            times.append(next(requests)().seconds)
        except (WrongAnswer, OSError, HTTPException) as error:
            print(error, file=sys.stderr)
            times.append(None)
    return times


def _stored_moves(library: Library) -> Moves:
    sheet = library.folder / "loans-out.csv"
    library.run("export", "loans", output=sheet)
    moves: Moves = Counter()
    with sheet.open(encoding="utf-8", newline="") as file:
        for loan in csv.DictReader(file):
            if loan["lent_by"] == CLERK:
                moves[loan["barcode"], "lent"] += 1
                moves[loan["barcode"], "returned"] += bool(loan["returned_on"])
    return moves


def _rate_and_p95(what: str, timed: list[list[float | None]], seconds: float) -> list[Figure]:
    times = [1000 * one for times in timed for one in times if one is not None]
    return [
        Figure(f"… {what} a second", len(times) / seconds),
        Figure(f"… {what}, p95", quantiles(times, n=20)[-1], "ms"),
    ]

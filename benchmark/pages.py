"""How long pages and scans take, one request at a time."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from random import Random
from statistics import median
from typing import NamedTuple

from benchmark import files, processes, queries, words
from benchmark.client import Client, Reply, WrongAnswer
from benchmark.library import ADMIN, Library
from benchmark.table import Figure

ROUNDS, WARM_UP = 120, 10
FOUND_SHARE = 0.9  # of the searches; with fewer, empty pages would be what is timed

HEALTH, SEARCH, RECORD = "/healthz", "Search for a known book", "A record's page"
# Each with its targets: against /healthz, and in the large library against the usual one.
TARGETS = {
    RECORD: (3, 2),
    SEARCH: (2.5, 2),
    "Search for a subject": (None, 2),
    "Scan a card": (8, 2),
    "Scan to lend": (4, 2),
    "Scan to return": (4, 2),
    "A patron's page": (None, 2),
    "A patron's own account": (None, 2),
    "The list of patrons": (None, 2),
    "Search for a patron": (None, 2),
}


class Stocked(NamedTuple):
    """A library with its catalog, patrons and loans in it."""

    library: Library
    catalog: Path
    size: files.Size


def measure(stocked: list[Stocked]) -> list[Figure]:
    """The libraries and the kinds of request take turns, so that whatever else the machine does falls on all alike."""
    with ExitStack() as stack:
        visits = [_visits(one, stack.enter_context(one.library.serving()).port) for one in stocked]
        rounds = list(zip(*visits, strict=True))[WARM_UP:]
    usual, *larger = map(_medians, zip(*rounds, strict=True))
    health = Figure(HEALTH, usual[HEALTH], "ms", short_name=HEALTH)
    listed = [health]
    for name, (against_health, against_usual) in TARGETS.items():
        figure = Figure(name, usual[name], "ms", health, against_health)
        listed += [figure, *(figure.tenfold(medians[name], against_usual) for medians in larger)]
    return listed


def _visits(stocked: Stocked, port: int) -> Iterator[dict[str, float]]:
    """For each round, the seconds that each kind of request took."""
    visitor, clerk, reader = Client(port), Client(port, ADMIN), Client(port, files.READER)
    rng, size, found = Random(1), stocked.size, 0
    books, subjects = processes.apart(queries.of_catalog, stocked.catalog, ROUNDS + WARM_UP)
    for book, subject in zip(books, subjects, strict=True):
        card = files.card(rng.randint(1, size.patrons))
        copy = files.copy(rng.randrange(files.BORROWERS * files.OPEN_LOANS + 1, size.records))
        visitor.get(HEALTH)  # the first request after a pause would make /healthz look slower than it is
        replies: dict[str, Reply] = {
            HEALTH: visitor.get(HEALTH),
            SEARCH: visitor.get("/catalog", q=book),
            RECORD: visitor.get(f"/catalog/{rng.randint(2, size.records)}"),
            "Search for a subject": visitor.get("/catalog", q=subject),
            "Scan a card": clerk.scan(card, "", "opened"),
            "Scan to lend": clerk.scan(copy, card, "lent"),
            "Scan to return": clerk.scan(copy, "", "returned"),
            "A patron's page": clerk.get(f"/patrons/{rng.randint(1, files.BORROWERS)}"),
            "A patron's own account": reader.get("/account"),
            "The list of patrons": clerk.get("/patrons"),
            "Search for a patron": clerk.get("/patrons", q=words.surname(words.rank(rng, 300) % 500).lower()),
        }
        found += 'href="/catalog/' in replies[SEARCH].text
        yield {name: reply.seconds for name, reply in replies.items()}
    if found < FOUND_SHARE * len(books):
        raise WrongAnswer(f"Only {found} of {len(books)} searches found a book")


def _medians(rounds: tuple[dict[str, float], ...]) -> dict[str, float]:
    times = defaultdict(list)
    for one in rounds:
        for name, seconds in one.items():
            times[name].append(1000 * seconds)
    return {name: median(listed) for name, listed in times.items()}

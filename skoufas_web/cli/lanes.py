"""The catalog's pages have threads of their own, so that readers can never take those that the desk needs.

While the search index loads, any number of searches wait for it. They wait in this lane's queue.
"""

from typing import Any

CATALOG_THREADS = 3
CATALOG_PATHS = ("catalog", "browse")


class Lanes:
    """Stands in for Waitress's one pool of threads."""

    def __init__(self, main: Any) -> None:
        self.main, self.catalog = main, type(main)()
        self.catalog.set_thread_count(CATALOG_THREADS)

    def add_task(self, connection: Any) -> None:
        path = getattr(connection.requests[0], "path", "")  # a request that could not be read has none
        lane = self.catalog if path.lstrip("/").partition("/")[0] in CATALOG_PATHS else self.main
        lane.add_task(connection)

    def shutdown(self) -> None:
        self.main.shutdown()
        self.catalog.shutdown()

"""One page of a long list. The `pager` macro links to the others."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple


class Page(NamedTuple):
    items: Sequence[Any]
    total: int
    page: int
    pages: int


def fetched(fetch: Callable[[int, int], Sequence[Any]], total: int, page: int | None, size: int) -> Page:
    """`fetch(start, stop)` gives a part of the list. A page past the end stands for the last one."""
    pages = max(1, -(-total // size))
    page = min(page or 1, pages)
    return Page(fetch((page - 1) * size, page * size), total, page, pages)


def of(items: Sequence[Any], page: int | None, size: int) -> Page:
    return fetched(lambda start, stop: items[start:stop], len(items), page, size)

"""This process's copy of the index, brought up to date with the database before every use."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from flask import current_app
from sqlalchemy import bindparam, func, select

from skoufas_web.models.database import db
from skoufas_web.search import holdings, saved
from skoufas_web.search.documents import Document
from skoufas_web.search.index import changes, documents
from skoufas_web.search.memory import Memory

SPARE_SLOTS = 5000  # with this many more dead slots than living ones, starting afresh is worth it
UNSAVED_SLOTS = 5000  # fewer than this are read from the database quickly enough

_NEWEST = select(func.max(changes.c.number)).correlate(None).scalar_subquery()
_STATE = select(
    _NEWEST,
    select(changes.c.stamp).where(changes.c.number == _NEWEST).scalar_subquery(),
    *holdings.LATEST,
)
_STAMP = select(changes.c.stamp).where(changes.c.number == bindparam("number"))
_DOCUMENTS = select(*documents.c["record_id", *Document._fields]).execution_options(yield_per=2000)
_ALL = _DOCUMENTS.order_by(documents.c.record_id)
_SINCE = _DOCUMENTS.where(documents.c.change > bindparam("number"))


class Catalog(NamedTuple):
    memory: Memory
    available: int
    withdrawn: int


class _Copy:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self._forget()

    def _forget(self) -> None:
        self.memory = Memory()
        self.holdings = holdings.Holdings(self.memory)
        self.number: int | None = None
        self.stamp: str | None = None
        self.saved_slots = 0

    def refreshed(self) -> Catalog:
        number, stamp, copy, event = db.session.connection().execute(_STATE).one()
        if stamp != self.stamp:
            gc.disable()  # it would go through the growing index again and again, and find nothing to free
            try:
                self._catch_up()
            except BaseException:
                self._forget()
                raise
            finally:
                gc.enable()
            self.number, self.stamp = number, stamp
            if len(self.memory) - self.saved_slots >= UNSAVED_SLOTS:
                saved.write(saved.Saved(self.memory, number, stamp))
                self.saved_slots = len(self.memory)
        return Catalog(self.memory, *self.holdings.current((copy or 0, event or 0)))

    def _catch_up(self) -> None:
        """Read what has changed. If the last change that we saw is gone, the database was restored or emptied."""
        if not self.stamp and (found := saved.read(_is_known)):
            self.memory, self.number, self.stamp = found
            self.holdings, self.saved_slots = holdings.Holdings(self.memory), len(self.memory)
        worn = len(self.memory) > 2 * len(self.memory.slot_of) + SPARE_SLOTS
        if worn or not _is_known(self.number, self.stamp):
            self._forget()
        self.memory.take(db.session.connection().execute(_SINCE if self.stamp else _ALL, {"number": self.number}))


def _is_known(number: int | None, stamp: str | None) -> bool:
    return bool(stamp) and db.session.connection().scalar(_STAMP, {"number": number}) == stamp


@contextmanager
def catalog() -> Iterator[Catalog]:
    """The index as the database has it now, for this thread alone while the block runs."""
    copy = current_app.extensions.get("search") or current_app.extensions.setdefault("search", _Copy())
    db.session.connection()  # taken first, so that the lock's holder never waits for the pool
    with copy.lock:
        yield copy.refreshed()


def warm() -> None:
    """Load the index now, so that the first reader does not wait for it."""
    with catalog() as loaded:
        loaded.memory.order("words", "en")

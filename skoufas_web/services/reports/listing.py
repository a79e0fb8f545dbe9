"""What a report is made of, and how any of them is counted, paged and read whole."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, Literal, NamedTuple

from sqlalchemy import Select, func, select

from skoufas_web.models.database import db
from skoufas_web.services.common import paging

PAGE_SIZE = 50


class Scope(NamedTuple):
    """Both days are included; None leaves that end open."""

    start: date | None = None
    end: date | None = None
    employee_id: int | None = None
    group: str = ""


class Column(NamedTuple):
    label: str
    name: str  # the attribute of a row
    kind: Literal["text", "phone", "label", "title", "number", "money", "day", "month", "time", "barcode"] = "text"
    link: Literal["", "patron", "record", "copy", "loans", "returns", "payments"] = ""  # a page, or a report
    summed: bool = False
    derive: Callable[[Any], Any] | None = None  # for a value that is not in the row itself

    def value(self, row: Any) -> Any:
        return self.derive(row) if self.derive else getattr(row, self.name)


@dataclass(frozen=True)
class Report:
    title: str
    about: str
    empty: str
    rows: Callable[[Scope], Select[Any] | list[Any]]  # an ordered query, or a short list
    columns: tuple[Column, ...]
    period: Callable[[], Scope] | None = None  # the dates it opens with; None for a report that takes no dates
    by_employee: bool = False
    by_group: bool = False
    counted_by: Callable[[Scope], Select[Any]] | None = None  # as many rows as `rows` has, but quicker to count
    chart: Literal["", "columns", "bars"] = ""  # of the last column, named by the others

    @property
    def lists_books(self) -> bool:
        return any(column.name in ("barcode", "call_number") for column in self.columns)


class Listing:
    """A report's rows within a scope."""

    def __init__(self, report: Report, scope: Scope) -> None:
        self.report, self.scope, self.source = report, scope, report.rows(scope)

    @cached_property
    def totals(self) -> dict[str, int]:
        """The sums by column name, and the number of `rows`."""
        summed = [column.name for column in self.report.columns if column.summed]
        if isinstance(self.source, list):
            return {"rows": len(self.source)} | {name: sum(getattr(r, name) for r in self.source) for name in summed}
        query = self.report.counted_by(self.scope) if self.report.counted_by else self.source
        whole = query.order_by(None).subquery()
        sums = (func.coalesce(func.sum(whole.c[name]), 0) for name in summed)
        found = db.session.execute(select(func.count(), *sums).select_from(whole)).one()
        return dict(zip(("rows", *summed), map(int, found), strict=True))

    def page(self, number: int | None, size: int = PAGE_SIZE) -> paging.Page:
        return paging.fetched(self._part, self.totals["rows"], number, size)

    def _part(self, start: int, stop: int) -> Sequence[Any]:
        if isinstance(self.source, list):
            return self.source[start:stop]
        return db.session.execute(self.source.slice(start, stop)).all()

    def __iter__(self) -> Iterator[Any]:
        """Every row, a few in memory at a time."""
        if isinstance(self.source, list):
            yield from self.source
        else:
            yield from db.session.execute(self.source.execution_options(yield_per=1000))

"""The measures of a chart. reports/_charts.html draws it."""

from itertools import count
from typing import Any, NamedTuple

from skoufas_web.blueprints.reports.cells import shown
from skoufas_web.services.common import language
from skoufas_web.services.reports.listing import Listing

GRID_STEPS = 4


class Bar(NamedTuple):
    label: str
    value: int
    share: float  # of the axis
    tick: list[str]  # the lines of a short label


class Chart(NamedTuple):
    bars: list[Bar]
    grid: list[tuple[int, float]]  # a value, and its share of the axis
    highest: Bar


def of(listing: Listing) -> Chart:
    *naming, measured = listing.report.columns

    def point(row: Any) -> tuple[str, int, list[str]]:
        label = " ".join(shown(column, column.value(row)) for column in naming).strip()
        first = naming[0].value(row)
        tick = [language.day(first, "LLL"), str(first.year)] if naming[0].kind == "month" else [label]
        return label, measured.value(row), tick

    return plot([point(row) for row in listing])


def plot(points: list[tuple[str, int, list[str]]]) -> Chart:
    """Each is a label, a value and a tick."""
    grid = grid_values(max(value for _, value, _ in points))
    bars = [Bar(label, value, value / grid[-1], tick) for label, value, tick in points]
    return Chart(bars, [(value, value / grid[-1]) for value in grid], max(bars, key=lambda one: one.value))


def grid_values(highest: int) -> list[int]:
    """Round whole numbers from 0 to the first that reaches `highest`."""
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step = next(step for step in steps if step * GRID_STEPS >= highest)
    return list(range(0, max(highest, 1) + step, step))

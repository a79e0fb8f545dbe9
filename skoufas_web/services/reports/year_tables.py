"""The yearly report: the counts of services.statistics as tables, and what a reader must know about them."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from skoufas_web.messages import N_, Message
from skoufas_web.models.database import snapshot
from skoufas_web.services.common import clock, language
from skoufas_web.services.common.language import say
from skoufas_web.services.rules import names
from skoufas_web.services.statistics import counting
from skoufas_web.services.statistics.counting import Key


class Figure(NamedTuple):
    """A sum of measures, each with its sign."""

    label: str
    signs: dict[str, int]
    is_running: bool = False  # over every year up to this one

    def of(self, counts: Counter[Key], year: int, by: str = "year") -> Counter[str | int]:
        sums: Counter[str | int] = Counter()
        for key, count in counts.items():
            if key.measure in self.signs and (key.year == year or (self.is_running and key.year < year)):
                sums[getattr(key, by)] += self.signs[key.measure] * count
        return sums


class Table(NamedTuple):
    title: str
    heads: list[str]
    rows: list[tuple[str, list[int]]]
    total: list[int] | None = None


class Year(NamedTuple):
    year: int
    until: date
    headline: list[tuple[str, int]]
    tables: dict[str, Table]
    notes: list[str]


def _plain(label: str, *measures: str) -> Figure:
    return Figure(label, dict.fromkeys(measures, 1))


_OUT = ("discarded", "lost", "deleted")
STOCK = Figure(N_("Copies in stock"), {"added": 1, "imported": 1, "found": 1} | dict.fromkeys(_OUT, -1), True)
ADDED, WITHDRAWN = _plain(N_("Additions"), "added"), _plain(N_("Withdrawals"), *_OUT)
GIFTS, IMPORTED = _plain(N_("Of which gifts"), "gift"), _plain(N_("Came in an imported file"), "imported")
REGISTERED = Figure(N_("Registered patrons"), {"joined": 1, "left": -1}, True)
NEW, ACTIVE = _plain(N_("New patrons"), "new"), _plain(N_("Active patrons"), "active")
LOANS, RENEWALS = _plain(N_("Loans"), "loans"), _plain(N_("Renewals"), "renewals")
_CHANGES = (
    *(ADDED, GIFTS, IMPORTED, _plain(N_("Found again"), "found"), WITHDRAWN),
    _plain(N_("Of which discarded"), "discarded"),
    _plain(N_("Of which lost"), "lost"),
    _plain(N_("Of which deleted"), "deleted"),
)
# What each table is split by, its title and its columns. One is left out while the library uses no such names.
_SPLITS = {
    "stock_by_type": ("copy_type", N_("Stock by loan type"), (STOCK, ADDED, GIFTS, WITHDRAWN)),
    "patrons_by_group": ("patron_group", N_("Patrons by group"), (REGISTERED, NEW, ACTIVE)),
    "loans_by_group": ("patron_group", N_("Loans by group"), (LOANS, RENEWALS)),
    "loans_by_type": ("copy_type", N_("Loans by loan type"), (LOANS, RENEWALS)),
}
_NAMES = {"copy_type": (N_("Loan type"), N_("No loan type")), "patron_group": (N_("Group"), N_("No group"))}


def of(year: int) -> Year:
    with snapshot():
        counts = counting.of_year(year)

    def lines(*figures: Figure) -> list[tuple[str, list[int]]]:
        return [(say(figure.label), [figure.of(counts, year).total()]) for figure in figures]

    opening = say(N_("In stock at the start")), [STOCK.of(counts, year - 1).total()]
    closing = say(N_("In stock at the end")), [STOCK.of(counts, year).total()]
    tables = {
        "stock": Table(say(N_("Stock")), ["", say(N_("Copies"))], [opening, *lines(*_CHANGES), closing]),
        "patrons": Table(say(N_("Patrons")), ["", say(N_("Patrons"))], lines(REGISTERED, NEW, ACTIVE)),
    }
    months: dict[str | int, str] = {n: language.day(date(year, n, 1), "LLLL") for n in range(1, 13)}
    lent = {figure.label: figure.of(counts, year, "month") for figure in (LOANS, RENEWALS)}
    tables["months"] = _table(N_("Loans per month"), N_("Month"), months, lent)
    for name, (by, title, figures) in _SPLITS.items():
        columns = {figure.label: figure.of(counts, year, by) for figure in figures}
        used = {str(one) for sums in columns.values() for one, count in sums.items() if count}
        if used - {""}:
            head, nameless = _NAMES[by]
            order = sorted(used, key=lambda one: (not one, names.key(one)))
            tables[name] = _table(title, head, {one: one or say(nameless) for one in order}, columns)
    headline = [(label, count) for label, [count] in lines(STOCK, ADDED, ACTIVE, LOANS, RENEWALS)]
    return Year(year, min(date(year, 12, 31), clock.today()), headline, tables, _notes(counts, year))


def _table(title: str, head: str, rows: dict[str | int, str], columns: dict[str, Counter[str | int]]) -> Table:
    body = [(label, [sums[one] for sums in columns.values()]) for one, label in rows.items()]
    return Table(say(title), [*map(say, (head, *columns))], body, [sums.total() for sums in columns.values()])


def _notes(counts: Counter[Key], year: int) -> list[str]:
    notes: list[Message] = []
    if count := IMPORTED.of(counts, year).total():
        notes.append(
            Message(
                "Copies that came in an imported file (%(count)s) are in the stock but not among the additions: "
                "Skoufas does not know when the library got them.",
                count=language.number(count),
            )
        )
    if later := [key.year for key in counts if key.measure == "imported" and key.year > year]:
        notes.append(
            Message("Copies that were imported later, from %(year)s on, are not in this stock.", year=min(later))
        )
    if (count := counts[Key("anonymous", year)]) > 0:
        notes.append(
            Message(
                "There may have been more active patrons: some loans (%(count)s) named nobody when they were counted.",
                count=language.number(count),
            )
        )
    notes.append(
        Message(
            "A gift is a copy whose record names a donor. A patron is registered until the account is closed, "
            "and active in a year with a loan. Renewals are not counted among the loans."
        )
    )
    return [say(note) for note in notes]

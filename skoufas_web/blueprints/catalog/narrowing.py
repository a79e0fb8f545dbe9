"""The links around a list of results: those that narrow it, widen it again, or sort it."""

from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import quote_plus, urlencode

from flask import request

from skoufas_web.blueprints.catalog import wording
from skoufas_web.messages import N_
from skoufas_web.search.query import SORTS, Query, Results
from skoufas_web.services.common.language import say


class Link(NamedTuple):
    label: str
    url: str
    records: int = 0


class Narrowing:
    """A value that every result has narrows nothing, so it is not offered."""

    def __init__(self, query: Query, results: Results) -> None:
        self._query, self._results = query, results
        self._path = request.script_root + request.path
        self.query_string = urlencode(query.to_args())

    def url(self, **changes: Any) -> str:
        return f"{self._path}?{urlencode(replace(self._query, **changes).to_args())}".rstrip("?")

    def _start(self, **changes: Any) -> str:
        """A URL to which one more value can be added."""
        url = self.url(**changes) if changes else f"{self._path}?{self.query_string}".rstrip("?")
        return url + ("&" if "?" in url else "?")

    def chosen(self) -> list[Link]:
        """The filters that are on, each with the URL that takes it off."""
        query = self._query
        links = [
            Link(wording.value(*one), self.url(named=[other for other in query.named if other != one]))
            for one in query.named
        ]
        if query.dewey:
            links.append(Link(wording.dewey_class(query.dewey), self.url(dewey="")))
        if query.first_year or query.last_year:
            years = f"{query.first_year or '…'}–{query.last_year or '…'}"
            links.append(Link(years, self.url(first_year=None, last_year=None)))
        if query.available:
            links.append(Link(say(N_("On the shelf now")), self.url(available=False)))
        return links

    def groups(self) -> list[tuple[str, list[Link]]]:
        """Each facet's heading and links."""
        counts, total, start = self._results.facets, self._results.total, self._start()
        classes = sorted(counts["class"])
        above = self._start(dewey="") if self._query.dewey else start
        links = [Link(wording.dewey_class(digits), f"{above}class={digits}", records) for digits, records in classes]
        groups = [(N_("Class"), links if any(records < total for _, records in classes) or self._query.dewey else [])]
        for facet, heading in wording.FACETS.items():
            links = [
                Link(wording.value(facet, name), f"{start}{facet}={quote_plus(name)}", records)
                for name, records in counts[facet]
                if records < total
            ]
            groups.append((heading, links))
        return [group for group in groups if group[1]]

    def decades(self) -> list[Link]:
        query = self._query
        if query.first_year or query.last_year:
            return []
        start = self._start()
        decades = [(int(year), records) for year, records in self._results.facets["decade"]]
        return [
            Link(f"{year}–{year + 9}", f"{start}from={year}&to={year + 9}", records)
            for year, records in sorted(decades, reverse=True)
            if records < self._results.total
        ]

    def on_the_shelf(self) -> str:
        return self._start() + "available=1"

    def sorts(self) -> list[tuple[str, str, bool]]:
        """(URL, label, whether it is the present order)."""
        start = self._start(sort="") if self._query.sort else self._start()
        offered = [sort for sort in wording.SORTS if sort in SORTS and (self._query.text or sort != "relevance")]
        return [(f"{start}sort={sort}", say(wording.SORTS[sort]), sort == self._query.order) for sort in offered]

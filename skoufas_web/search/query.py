"""A reader's search: what the URL asks for, and the records that answer it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from itertools import islice
from operator import or_

from skoufas_web import limits
from skoufas_web.messages import Refusal
from skoufas_web.search import facets, holdings, live, phrases
from skoufas_web.search.folding import UNSPACED, words
from skoufas_web.search.matching import Match, match
from skoufas_web.search.memory import DEEPEST_CLASS, Memory, facet_term

PER_PAGE = 20
SORTS = ("relevance", "title", "author", "year", "call_number", "added")
NAMED_FACETS = ("language", "topic", "collection", "genre", "level", "place")
MOST_FILTERS = 20

_UNSPACED = re.compile(f"[{UNSPACED}]+")
_MAYBE_A_CODE = re.compile(r"\S+|.*[0-9].*")


@dataclass
class Query:
    text: str = ""
    named: list[tuple[str, str]] = field(default_factory=list)  # (facet, value); a record must have them all
    dewey: str = ""  # the digits that its class starts with
    first_year: int | None = None
    last_year: int | None = None
    available: bool = False
    sort: str = ""
    page: int = 1
    withdrawn: bool = False  # also the records whose copies are all discarded, which only staff are shown

    @classmethod
    def from_args(cls, args: Mapping[str, str]) -> "Query":
        """Read a query string. A value that makes no sense is left out; a search past the limits is refused."""
        text = args.get("q", "").strip()
        if len(text) > limits.QUERY_CHARACTERS or len(words(_UNSPACED.sub("x", text))) > limits.QUERY_WORDS:
            raise Refusal(
                "That search is too long. Use up to %(words)s words and %(characters)s characters.",
                code="query_too_long",
                words=limits.QUERY_WORDS,
                characters=limits.QUERY_CHARACTERS,
            )
        values = getattr(args, "getlist", lambda name: [args.get(name, "")])
        named = [(facet, value.strip()) for facet in NAMED_FACETS for value in values(facet) if value.strip()]
        if len(named) > MOST_FILTERS or any(len(value) > limits.CELL_CHARACTERS for _, value in named):
            raise Refusal("That search has too many filters. Use up to %(most)s.", most=MOST_FILTERS)
        return cls(
            text,
            list(dict.fromkeys(named)),
            _digits(args.get("class", "").replace(".", ""), DEEPEST_CLASS),
            int(_digits(args.get("from", ""), 4) or 0) or None,
            int(_digits(args.get("to", ""), 4) or 0) or None,
            args.get("available") == "1",
            args.get("sort", "") if args.get("sort") in SORTS else "",
            int(_digits(args.get("page", ""), 6) or 1) or 1,
        )

    def to_args(self) -> list[tuple[str, str]]:
        """The query string of this search's first page."""
        single = {
            "class": self.dewey,
            "from": self.first_year,
            "to": self.last_year,
            "available": int(self.available),
            "sort": self.sort,
        }
        return [(name, str(value)) for name, value in (("q", self.text), *self.named, *single.items()) if value]

    @property
    def order(self) -> str:
        """With no words to be relevant to, the newest records come first."""
        sort = self.sort or "relevance"
        return "added" if sort == "relevance" and not self.text else sort


@dataclass
class Results:
    ids: list[int]  # this page's
    total: int
    page: int
    pages: int
    corrected: str
    available: int
    facets: dict[str, list[facets.Value]]  # the named facets, "decade", and "class" for the next depth


def search(query: Query, language: str = "en") -> Results:
    with live.catalog() as catalog:
        memory = catalog.memory
        matched = _find(catalog, query)
        found = reduce(or_, matched.tiers, 0)
        total = found.bit_count()
        pages = max(1, -(-total // PER_PAGE))
        page = min(query.page, pages)
        slots = islice(_ordered(memory, matched.tiers, query.order, language, (page - 1) * PER_PAGE), PER_PAGE)
        depth = f"class{len(query.dewey) + 1}"
        subclasses = [f"{depth}:{query.dewey}{digit}" for digit in range(10)]
        counts = facets.count(memory, found, [*NAMED_FACETS, "decade", depth], subclasses)
        counts["class"] = counts.pop(depth)
        ids = [memory.ids[slot] for slot in slots]
        return Results(ids, total, page, pages, matched.corrected, (found & catalog.available).bit_count(), counts)


def matching_ids(args: Mapping[str, str], language: str = "en") -> Iterator[int]:
    """Every record that the search page finds for this query string, in the page's order."""
    query = Query.from_args(args)
    with live.catalog() as catalog:
        slots = _ordered(catalog.memory, _find(catalog, query).tiers, query.order, language)
        return iter([catalog.memory.ids[slot] for slot in slots])


def _digits(text: str, at_most: int) -> str:
    return text.strip() if re.fullmatch(rf"\s*[0-9]{{1,{at_most}}}\s*", text) else ""


def _find(catalog: live.Catalog, query: Query) -> Match:
    memory = catalog.memory
    matched = match(memory, query.text) if query.text else Match([memory.alive])
    matched.tiers = phrases.applied(memory, matched.tiers, query.text)
    if _MAYBE_A_CODE.fullmatch(query.text) and (copies := memory.of_records(holdings.with_code(query.text))):
        matched = Match([copies] if matched.corrected else [copies, *(tier & ~copies for tier in matched.tiers)])
    allowed = _allowed(catalog, query)
    return Match([kept for tier in matched.tiers if (kept := tier & allowed)], matched.corrected)


def _allowed(catalog: live.Catalog, query: Query) -> int:
    memory = catalog.memory
    allowed = memory.alive & catalog.available if query.available else memory.alive
    if catalog.withdrawn and not query.withdrawn:
        allowed &= ~catalog.withdrawn
    for facet, value in query.named:
        allowed &= memory.having(facet_term(facet, value))
    if query.dewey:
        allowed &= memory.in_class(query.dewey)
    if query.first_year or query.last_year:
        years = range(query.first_year or 1, (query.last_year or 2200) + 1)
        allowed &= memory.having(*(f"year:{year}" for year in years))
    return allowed


def _ordered(memory: Memory, tiers: list[int], sort: str, language: str, skip: int = 0) -> Iterator[int]:
    """Equally good matches go by title."""
    if sort == "relevance":
        sort, language = "words", "en"
    else:
        tiers = [reduce(or_, tiers, 0)]
    for tier in tiers:
        size = tier.bit_count()
        if skip < size:
            yield from islice(memory.in_order(tier, sort, language), skip, None)
        skip = max(0, skip - size)

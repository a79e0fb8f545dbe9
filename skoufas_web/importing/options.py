"""How a file is to be read, and what is to be done with its rows."""

from dataclasses import dataclass, field
from typing import Literal

from skoufas_web.formats.reading import ReadOptions

# With other values of these, the same row says something else, so it is not passed over as already imported.
SHAPING = ("mapping", "date_order", "keep_sensitive", "links", "create_names")


@dataclass
class Options(ReadOptions):
    mode: Literal["upsert", "create_only", "update_only"] = "upsert"
    links: Literal["replace", "merge"] = "replace"
    create_names: bool = True  # collections, publishers, people and places that the catalog lacks
    # The two offers. None means no, unless `guess` or `take_offers` is set: then it is what the preview ticks.
    add_copies: bool | None = None  # one copy for each book that has none
    join_copies: bool | None = None  # rows that are copies of one book become one record
    take_offers: bool = False
    tables_done: list[str] = field(default_factory=list)  # those of the upload that have been imported already

    def accepts(self, offer: str, ticked: bool) -> bool:
        chosen: bool | None = getattr(self, offer)
        return ticked and (self.guess or self.take_offers) if chosen is None else chosen

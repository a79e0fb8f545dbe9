"""Records as other programs get them: the edition, and nothing of how this library came by it."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import select

from skoufas_web.formats.marc import Stored
from skoufas_web.formats.records import BookData
from skoufas_web.models import bulk
from skoufas_web.models.copies import Copy
from skoufas_web.search.holdings import IS_AVAILABLE, WITHDRAWN
from skoufas_web.services import catalog
from skoufas_web.services.catalog import marc_export


def books(ids: Sequence[int]) -> dict[int, BookData]:
    """In the order of `ids`, without those that are gone or withdrawn."""
    withdrawn = {id_ for (id_,) in bulk.among(WITHDRAWN, Copy.record_id, ids)}
    return {id_: _shown(book) for id_, book in catalog.load(ids).items() if id_ not in withdrawn}


def stored(ids: Sequence[int]) -> dict[int, Stored]:
    found = books(ids)
    return dict(zip(found, marc_export.stored(found), strict=True))


def on_the_shelf(ids: Sequence[int]) -> set[int]:
    return {id_ for (id_,) in bulk.among(select(Copy.record_id).where(IS_AVAILABLE), Copy.record_id, ids)}


def _shown(book: BookData) -> BookData:
    """A link is given only where the record says that it is open to all. A file's name may be a private path."""
    links = [file._replace(name="") for file in book.files if file.url and book.access == "full"]
    credits = [credit for credit in book.credits if credit.role != "donor"]
    return replace(book, credits=credits, files=links, copies=[], price_cents=None, contact="")

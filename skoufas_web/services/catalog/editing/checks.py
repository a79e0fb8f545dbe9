"""What is pointed out before a record is saved: a number that looks mistyped, a book that we may have already."""

from sqlalchemy import or_, select

from skoufas_web.formats.records import BookData
from skoufas_web.formats.values.identifiers import isbn13, standard_number
from skoufas_web.messages import N_, Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.search.filing import title_key
from skoufas_web.search.folding import fold, sound_key
from skoufas_web.services.common import clock

NUMBERS = {
    "isbn": N_("An ISBN has 10 or 13 digits."),
    "issn": N_("An ISSN has 8 digits."),
    "ean": N_("An EAN has 13 digits."),
}
FIRST_PRINTED, MOST_PAGES = 1450, 3000
_SHOWN = 5


def checked_number(field: str, text: str, *, as_printed: bool = False) -> str:
    """An ISBN, ISSN or EAN without its hyphens. Publishers do misprint them, so a wrong one can be insisted on."""
    found = standard_number(text)
    fits = found and (found.kind == field or (field == "ean" and len(found.number) == 13))
    if text and not as_printed:
        if not (found and fits):
            raise Refusal(NUMBERS[field], code="bad_number", field=field)
        if not found.valid:
            raise Refusal("These digits do not add up. Compare them with the book.", code="bad_number", field=field)
    return found.number if found else text


def unusual(year: int | None, pages: int | None) -> list[Refusal]:
    """Values that are more often a slip than true."""
    doubts = []
    if year is not None and not FIRST_PRINTED <= year <= clock.today().year + 1:
        doubts.append(Refusal("Is the year really %(year)s?", code="unusual", field="year", year=str(year)))
    if pages and pages > MOST_PAGES:
        doubts.append(Refusal("Does it really have %(pages)s pages?", code="unusual", field="pages", pages=pages))
    return doubts


def likely_duplicates(book: BookData, but: int | None = None) -> list[Record]:
    """Records with the book's ISBN, in either length, or with its title and no other author."""
    isbn, title = isbn13(book.isbn), title_key(book)
    alike = [column == value for column, value in ((Record.isbn13, isbn), (Record.sort_title, title)) if value]
    if not alike:
        return []
    found = db.session.scalars(select(Record).where(or_(*alike), Record.id != (but or 0)).order_by(Record.id)).all()
    surnames = _surnames([name.surname for name in book.names("author")])

    def has_no_other_author(record: Record) -> bool:
        theirs = _surnames([name.partition(",")[0] for name in record.byline.split(";")])
        return not surnames or not theirs or bool(surnames & theirs)

    by_isbn = [record for record in found if isbn and record.isbn13 == isbn]
    return list(dict.fromkeys([*by_isbn, *filter(has_no_other_author, found)]))[:_SHOWN]


def _surnames(names: list[str]) -> set[str]:
    return {sound_key(word) for name in names for word in fold(name).split() if len(word) > 2}

"""What the API takes and gives. Absent text is "", and an absent number or day is null."""

from typing import Any

from marshmallow import Schema, fields, validate

from skoufas_web import limits
from skoufas_web.search.query import SORTS
from skoufas_web.services.common import clock


class _Typed(fields.String):
    """Text that both databases can hold."""

    def __init__(self, most: int, about: str, **options: Any) -> None:
        checks = [validate.Length(max=most), validate.Regexp("^[^\\x00]*$", error="Must not hold NUL.")]
        super().__init__(validate=checks, metadata={"description": about}, **options)

    def _deserialize(self, *arguments: Any, **options: Any) -> str:
        return super()._deserialize(*arguments, **options).encode(errors="replace").decode()


def _number(most: int = limits.INTEGER, **options: Any) -> fields.Integer:
    return fields.Integer(validate=validate.Range(1, most), **options)


def _given(kind: Any, *arguments: Any, about: str = "", **options: Any) -> Any:
    """A key that an answer always has."""
    return kind(*arguments, required=True, metadata={"description": about} if about else {}, **options)


def _texts() -> Any:
    return _given(fields.List, fields.String())


class Error(Schema):
    code = _given(fields.String, about="For programs. New codes may be added.")
    message = _given(fields.String, about="For people, in the language that Accept-Language asks for.")


# Requests


class PageQuery(Schema):
    page = _number(limits.ROWS, load_default=1)


class RecordsQuery(PageQuery):
    q = _Typed(limits.QUERY_CHARACTERS, "Anything that the search page takes.", load_default="")
    available = fields.Boolean(load_default=False, metadata={"description": "Only those with a copy on the shelf."})
    sort = fields.String(validate=validate.OneOf(SORTS), load_default="relevance")


class PatronsQuery(PageQuery):
    q = _Typed(limits.QUERY_CHARACTERS, "A name, card, phone or e-mail address.", load_default="")


class OfPatronQuery(PageQuery):
    patron_id = _number()


class BookQuery(Schema):
    title = _Typed(limits.QUERY_CHARACTERS, "With its subtitle.", load_default="")
    author = fields.List(_Typed(limits.QUERY_CHARACTERS, "Surname, Name"), load_default=list)
    publisher = _Typed(limits.QUERY_CHARACTERS, "Its name.", load_default="")
    topic = fields.List(_Typed(limits.QUERY_CHARACTERS, "A subject heading."), load_default=list)


class CopyRequest(Schema):
    barcode = _Typed(200, "A copy's barcode, old barcode or entry number.", required=True)


class LoanRequest(CopyRequest):
    card = _Typed(200, "A card's barcode or old barcode.", required=True)


class HoldRequest(Schema):
    card = _Typed(200, "A card's barcode or old barcode.", required=True)
    record_id = _number(required=True, strict=True)
    volume = _Typed(200, "Needed only where the record has several.")


# Answers


class Record(Schema):
    id = _given(fields.Integer)
    title = _given(fields.String)
    subtitle = _given(fields.String)
    authors = _texts()
    publishers = _texts()
    year = _given(fields.Integer, allow_none=True)
    isbn = _given(fields.String)
    call_number = _given(fields.String)
    languages = _texts()
    topics = _texts()
    available = _given(fields.Boolean, about="Whether a copy is on the shelf, and not set aside.")


class Copy(Schema):
    barcode = _given(fields.String, attribute="copy.barcode")
    volume = _given(fields.String, attribute="copy.volume")
    location = _given(fields.String, attribute="copy.location")
    available = _given(fields.Boolean)
    for_loan = _given(fields.Boolean, about="False for one that is only for use in the library.")
    due_on = _given(fields.Date, allow_none=True)


class RecordWithCopies(Record):
    description = _given(fields.String)
    copies = _given(fields.List, fields.Nested(Copy))
    holds_waiting = _given(fields.Integer)


class _CardStatus(fields.String):
    def get_value(self, card: Any, attr: str, accessor: Any = None, default: Any = None) -> str:
        return card.status(clock.today())


class Card(Schema):
    barcode = _given(fields.String)
    status = _given(_CardStatus, about="valid, expired or lost")
    expires_on = _given(fields.Date)


class Patron(Schema):
    id = _given(fields.Integer)
    first_name = _given(fields.String)
    last_name = _given(fields.String)
    email = _given(fields.String)
    group = _given(fields.String)
    blocked = _given(fields.Boolean)
    closed_on = _given(fields.Date, allow_none=True)
    cards = _given(fields.List, fields.Nested(Card))


class Loan(Schema):
    id = _given(fields.Integer)
    barcode = _given(fields.String, attribute="copy.barcode")
    record_id = _given(fields.Integer, attribute="copy.record_id")
    title = _given(fields.String, attribute="copy.record.title")
    patron_id = _given(fields.Integer, allow_none=True)
    state = _given(fields.String, about="out, lost, claimed, returned or written_off")
    lent_on = _given(fields.Date)
    due_on = _given(fields.Date)
    returned_on = _given(fields.Date, allow_none=True)
    renewals = _given(fields.Integer)


class Hold(Schema):
    id = _given(fields.Integer)
    record_id = _given(fields.Integer)
    title = _given(fields.String, attribute="record.title")
    volume = _given(fields.String)
    patron_id = _given(fields.Integer)
    state = _given(fields.String, about="waiting, ready, filled, cancelled or expired")
    placed_at = _given(fields.DateTime)
    pickup_by = _given(fields.Date, allow_none=True)


class Done(Schema):
    loan = _given(fields.Nested, Loan, allow_none=True)
    hold = _given(fields.Nested, Hold, allow_none=True)


class Suggestion(Schema):
    call_number = _given(fields.String)


class Suggestions(Schema):
    suggestions = _given(fields.List, fields.Nested(Suggestion))


class _Page(Schema):
    total = _given(fields.Integer)
    page = _given(fields.Integer)
    pages = _given(fields.Integer)


class Records(_Page):
    records = _given(fields.List, fields.Nested(Record))
    corrected = _given(fields.String, about="The words that were searched for, if they are not those of q.")


class Patrons(_Page):
    patrons = _given(fields.List, fields.Nested(Patron))


class Loans(_Page):
    loans = _given(fields.List, fields.Nested(Loan))


class Holds(_Page):
    holds = _given(fields.List, fields.Nested(Hold))

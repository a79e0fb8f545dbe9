"""Records that Skoufas wrote and another system has since saved. That system's rules hold, except in our own tags."""

from dataclasses import fields

from skoufas_web.formats.marc import copies, flavours, foreign, layouts, own, remainder
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import BookData

# The subfields that we write, and have ever written. No other reader knows what we mean by those of the first table.
_ONLY_OURS = {
    "020": "z", "022": "y", "084": "a", "130": "a", "240": "a", "270": "p", "336": "a", "338": "a", "362": "a",
    "365": "b", "380": "a", "506": "a", "515": "a", "521": "a", "536": "a", "653": "a", "658": "ab", "662": "bg",
    "765": "o", "770": "o", "773": "o", "774": "atd", "775": "o", "830": "a", "852": "apuhz", "856": "3fuz",
    "884": "a", remainder.TAG: "abc",
}  # fmt: skip
_WRITTEN = _ONLY_OURS | {
    "001": "", "008": "", "020": "az", "022": "ay", "024": "a", "041": "ah", "082": "ab", "100": "ae4", "110": "ae4",
    "242": "a", "245": "ab", "246": "a", "250": "a", "260": "abc", "300": "ae", "490": "av", "500": "a", "505": "a",
    "520": "a", "546": "a", "650": "a", "655": "a", "700": "ae4", "710": "ae4", "880": "6a", "952": "0147abcghiopvxy",
}  # fmt: skip
_ONLY_OURS_BY_INDICATORS = (("024", "8 "), ("520", "4 "))


def is_untouched(record: Record) -> bool:
    """Whether it is our export with nothing added. Koha adds fields to every record that it saves."""
    return own.is_ours(record) and all(_fits(field, _WRITTEN) for field in record.fields)


def book_of(record: Record, mapped: layouts.Mapped, findings: list[FindingData]) -> BookData:
    ours = [field for field in record.fields if _is_only_ours(field)]
    others = Record(record.leader, [field for field in record.fields if not _is_only_ours(field)])
    book = foreign.book_of(others, flavours.MARC21, mapped, findings)
    record.used |= others.used | {(tag, code, value) for tag, _, subfields in ours for code, value in subfields}
    rest = own.book_of(Record(record.leader, ours + record.tagged("041")))
    book.call_number = rest.call_number if rest.call_number and not record.tagged("082") else book.call_number
    for name in (field.name for field in fields(BookData)):
        have, more = getattr(book, name), getattr(rest, name)
        if isinstance(have, list):
            known = set(have) if more else set()
            have += [item for item in more if item not in known]
        elif more and not have:
            setattr(book, name, more)
    book.headings.sort(key=own.heading_rank)
    for copy in book.copies:
        copy.type = "" if copy.type == copies.USUAL_TYPE else copy.type
    return book


def _is_only_ours(field: Field) -> bool:
    return _fits(field, _WRITTEN if field[:2] in _ONLY_OURS_BY_INDICATORS else _ONLY_OURS)


def _fits(field: Field, written: dict[str, str]) -> bool:
    codes = written.get(field.tag)
    return codes is not None and all(code in codes for code, _ in field.subfields) and own.knows_indicators(field)

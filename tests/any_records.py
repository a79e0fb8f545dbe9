"""Hypothesis strategies for records with every field filled in awkward ways, and for damaged files."""

from datetime import date
from typing import get_args

from hypothesis import strategies as st

from skoufas_web.formats import records
from skoufas_web.formats.plain import field_types

AWKWARD = [
    "Title.", "Why? /", "a : b ;", "<<The >>end", "\x88The \x89end", "$a", "=1+1", "'=1", "N/A", "Null", "a|b\\",
    "938.493 ΑΓΓ", "127Σ", "el", "gre", "chk", "one\ntwo", "one\n\ntwo", "a\tb", "a\x1eb\x1fc\x1dd", "\ufffe",
    "]]>&<\"", "Mary  Ann", "Doe, Jane", "a; b", "a\u2028b", "0042", "e\u0301",
]  # fmt: skip
_characters = st.characters(exclude_categories=["Cs"], exclude_characters="\x00")
texts = st.one_of(st.sampled_from(AWKWARD), st.text(_characters, min_size=1, max_size=12).map(str.strip).filter(bool))
_optional = st.just("") | texts
_links = st.sampled_from(["", "https://example.org/a b.pdf?x=1&y=2"])
_BY_TYPE = {
    str: _optional,
    bool: st.booleans(),
    int | None: st.none() | st.integers(0, 2500),
    date | None: st.none() | st.dates(date(1900, 1, 1), date(2200, 1, 1)),
    dict[str, str]: st.dictionaries(st.sampled_from(["Shelf mark", "sex", "Σχολείο"]), texts, max_size=2),
}


def _any(record, **given):
    def strategy(name, annotation):
        if name in given:
            return given[name]
        return _BY_TYPE[annotation] if annotation in _BY_TYPE else st.sampled_from(get_args(annotation))

    return st.builds(record, **{name: strategy(name, annotation) for name, annotation in field_types(record).items()})


def _some(strategy, most=2):
    return st.lists(strategy, max_size=most)


_names = _any(records.Name, surname=texts)
_nothing = st.just("")
books = _any(
    records.BookData,
    work=st.none() | _any(records.WorkData, title=texts),
    credits=_some(_any(records.CreditData, name=_names, as_typed=_nothing), 3),
    headings=_some(_any(records.HeadingData, name=texts, as_typed=_nothing), 6),
    relations=_some(_any(records.RelationData, code=texts)),
    files=_some(_any(records.FileData, name=texts, url=_links)),
    references=_some(_any(records.ReferenceData, library=texts, link=_links)),
    writings=_some(_any(records.WritingData, title=texts, authors=_some(_names).map(tuple))),
    copies=_some(_any(records.CopyData, status=st.sampled_from(["IN", "OUT", "LOST", "DISCARD", "DAMAGED", "CR"]))),
)
patrons = _any(
    records.PatronData,
    last_name=texts,
    proxies=_some(texts),
    cards=_some(_any(records.CardData), 3),
    password=_nothing,
    password_md5=_nothing,
    password_bcrypt=_nothing,
)
loans = _any(records.LoanData, barcode=texts, patron_id=_nothing)


@st.composite
def damaged(draw, data):
    """`data` with a few stretches overwritten, dropped or put in, and perhaps cut short."""
    junk = st.sampled_from([bytes([byte]) for byte in b"\0\x1b\x1d\x1e\x1f\"'`\\(),;<>&{[\n9\xe2\xff"])
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data = data[:start] + draw(junk | st.binary(max_size=4)) + data[start + draw(st.sampled_from([0, 1, 1, 9])) :]
    return data[: draw(st.just(len(data)) | st.integers(0, len(data)))]

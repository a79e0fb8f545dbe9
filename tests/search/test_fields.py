import dataclasses
from typing import get_args

from skoufas_web.formats.records import (
    BookData,
    CopyData,
    CreditData,
    HeadingData,
    HeadingKind,
    Name,
    ReferenceData,
    RelationData,
    Role,
    WorkData,
    WritingData,
)
from tests import make
from tests.searching import titles

TEXT_FIELDS = [field.name for field in dataclasses.fields(BookData) if field.type is str and field.name != "access"]


def test_every_text_field_is_shown_and_searchable(visitor):
    values = {name: f"Only{name.replace('_', '')}word" for name in TEXT_FIELDS}
    record = make.record(**values)
    page = visitor.get(f"/catalog/{record.id}").text
    for name, value in values.items():
        assert value in page, name
        assert titles(value) == [record.title], name


def test_every_link_is_shown_and_searchable(visitor):
    kinds = [kind for kind in get_args(HeadingKind) if kind != "language"]
    roles = list(get_args(Role))
    record = make.record(
        year=1987,
        pages=412,
        extras={"Binding": "Stapled"},
        work=WorkData("Ur-text", "Saga", "fr"),
        credits=[CreditData(role, Name(f"Some{role}"), role_text="retold") for role in roles],
        headings=[*(HeadingData(kind, f"Some{kind}") for kind in kinds), HeadingData("language", "chk")],
        relations=[RelationData("same", "Q77")],
        references=[ReferenceData("Harbour Library", "ref4711", "https://example.org/x", "PL6318", "Worn")],
        writings=[WritingData("Driftwood", 1951, (Name("Storyteller"),))],
    )
    page = visitor.get(f"/catalog/{record.id}").text
    named = [f"Some{one}" for one in kinds + roles]
    others = "1987 412 Stapled Ur-text Saga French retold Chuukese Q77 Harbour ref4711 PL6318 Worn Driftwood 1951"
    for value in [*named, *others.split(), "Storyteller"]:
        assert value in page, value
        assert titles(value) == [record.title], value


def test_a_name_as_typed_stays_searchable(app):
    make.record(
        "Voyage",
        credits=[CreditData("author", Name("VERNE", "JULES"), as_typed="ΒΕΡΝ,ΙΟΥΛΙΟΣ")],
        headings=[HeadingData("place", "Thessaloniki", as_typed="Salonica")],
    )
    assert titles("ΒΕΡΝ") == titles("Ιούλιος") == titles("salonica") == ["Voyage"]


def test_an_isbn_is_found_in_either_length_however_it_is_spaced(app):
    make.record("Thirteen", isbn="9780740748479")
    make.record("Ten", isbn="080442957X")
    for typed in ("0-7407-4847-5", "0740748475", "ISBN 978 0 7407 4847 9", "978-0-7407", "thirteen 0-7407-4847-5"):
        assert titles(typed) == ["Thirteen"], typed
    assert titles("0-8044-2957-x") == titles("9780804429573") == ["Ten"]


def test_an_issn_is_found_and_a_span_of_years_is_not_taken_for_one(app):
    make.record("Gazette", issn="20493630")
    make.record("War 1940-1944")
    assert titles("2049-3630") == ["Gazette"]
    assert titles("1940-1944") == ["War 1940-1944"]


def test_a_dewey_number_is_found_by_its_start(app):
    make.record("Revolt", call_number="938.493 ΑΓΓ")
    make.record("Sums", call_number="493.938")
    assert titles("938.4") == titles("938.493ΑΓΓ") == titles("938") == ["Revolt"]


def test_a_copys_codes_and_a_generated_id_find_the_record_first(app):
    make.record("A history of 1821")
    record = make.record("Wanted", copies=[CopyData(entry_number="1821", old_barcode="LIB 0042")])
    barcode = make.copies_of(record)[0].barcode
    assert titles("1821") == ["Wanted", "A history of 1821"]
    for typed in (barcode, f"3-0749-{barcode[5:]}", "01821", "lib 0042", record.internal_id.lower()):
        assert titles(typed) == ["Wanted"], typed

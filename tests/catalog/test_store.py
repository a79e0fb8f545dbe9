from dataclasses import replace

import pytest
from sqlalchemy import select

from skoufas_web.formats.records import (
    BookData,
    CopyData,
    CreditData,
    FileData,
    HeadingData,
    Name,
    ReferenceData,
    RelationData,
    WorkData,
    WritingData,
)
from skoufas_web.messages import Refusal
from skoufas_web.models.catalog import Heading, Person, Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.works import Work, Writing
from skoufas_web.services import catalog
from tests import make
from tests.in_database import count
from tests.support import counting_queries


def full_book():
    return BookData(
        internal_id="B1",
        title="Tides",
        year=1979,
        isbn="0740748475",
        call_number="938.4 ABC",
        has_cd=True,
        extras={"Colour": "πράσινο"},
        work=WorkData("Marées", "novel", "fr"),
        credits=[
            CreditData("author", Name("Marsh", "Ada"), "MARSH,ADA"),
            CreditData("other", Name("Bo"), "", "retold by"),
        ],
        headings=[HeadingData("island", "Weno", parent="Chuuk"), HeadingData("topic", "Sea", "SEA")],
        relations=[RelationData("same", "B2")],
        files=[FileData("document", "tides.pdf", alternative=True)],
        references=[ReferenceData("UH", "7")],
        writings=[WritingData("Ebb", 1970, (Name("Reed", "Tom"),))],
        copies=[CopyData("3074900077", "0042", "15", "DAMAGED", 250, "X", "Hall", 1, 2, 3, "torn")],
    )


def test_a_record_loads_as_it_was_stored(app):
    [id_] = catalog.create([full_book()])
    assert catalog.load([id_, 999]) == {id_: full_book()}
    record = db.session.get(Record, id_)
    assert (record.byline, record.dewey, record.isbn13) == ("Marsh, Ada", "938.4", "9780740748479")


def test_many_records_take_no_more_queries_than_few(app):
    def queries(number):
        listed = [
            BookData(title="T", credits=[CreditData("author", Name(f"N{number}{n}"))], copies=[CopyData()])
            for n in range(number)
        ]
        with counting_queries() as statements:
            loaded = catalog.load(catalog.create(listed))
        assert len({book.internal_id for book in loaded.values()}) == number
        return len(statements)

    queries(1)
    assert queries(300) <= queries(3) + 5


def test_names_that_differ_in_case_or_spacing_are_one_person(app):
    make.record(author="Marsh, Ada")
    assert make.record(author="MARSH,ADA").byline.casefold() == "marsh, ada"
    assert count(Person) == 1


def test_a_barcode_that_fits_is_kept_once_and_any_other_becomes_the_old_barcode(app):
    written = ["3-0749-00002", "3-0749-00002", "0042", ""]
    copies = make.copies_of(make.record(copies=[CopyData(barcode) for barcode in written]))
    assert [(copy.barcode, copy.old_barcode) for copy in copies] == [
        ("3074900002", ""),
        ("3074900001", "3-0749-00002"),
        ("3074900003", "0042"),
        ("3074900004", ""),
    ]
    assert {copy.cost_cents for copy in copies} == {1000}


def test_an_entry_number_has_one_owner_and_passes_on_when_that_one_goes(app):
    first, second, third = (make.copy(entry_number="7") for _ in range(3))
    assert [copy.entry_disputed for copy in (first, second, third)] == [False, True, True]
    catalog.delete([first.record_id])
    assert db.session.scalars(select(Copy.entry_disputed).order_by(Copy.id)).all() == [False, True]


def test_an_update_changes_all_but_the_copies_and_raises_the_version(app):
    [id_] = catalog.create([full_book()])
    record = db.session.get(Record, id_)
    changed = replace(full_book(), title="Waves", credits=[CreditData("author", Name("Bo"))], work=WorkData("Marées"))
    catalog.update({id_: replace(changed, copies=[], internal_id="")})
    assert catalog.load([id_])[id_] == changed
    assert (record.version, record.byline) == (2, "Bo")
    assert set(db.session.scalars(select(Person.surname))) == {"Bo", "Reed"}


def test_deleting_a_record_takes_the_names_that_only_it_used(app):
    [id_] = catalog.create([full_book()])
    make.record(author="Marsh, Ada")
    catalog.delete([id_])
    assert [count(model) for model in (Record, Person, Heading, Work, Writing)] == [1, 1, 0, 0, 0]


@pytest.mark.parametrize("fields", [{"internal_id": "B1"}, {"translated_title": "α" * 1001}])
def test_a_taken_id_or_an_overlong_value_is_refused(app, fields):
    catalog.create([full_book()])
    with pytest.raises(Refusal) as refused:
        catalog.create([BookData(**fields)])
    assert refused.value.field in fields

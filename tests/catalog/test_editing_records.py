from dataclasses import fields, replace

import pytest

from skoufas_web.formats.records import (
    BookData,
    CreditData,
    FileData,
    HeadingData,
    Name,
    ReferenceData,
    RelationData,
    WorkData,
    WritingData,
)
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing.form_values import HEADING_KINDS
from tests import make
from tests.pages import Form
from tests.support import counting_queries


def full_book():
    """Every field is filled in, with the oddities that imports bring."""
    texts = {field.name: f'<{field.name}> "one"\ntwo\rthree  four' for field in fields(BookData) if field.type is str}
    return BookData(
        **texts | {"access": "limited", "title": "Title"},
        year=987,
        pages=0,
        price_cents=1205,
        has_cd=True,
        has_dvd=True,
        offprint=True,
        extras={"Shelf mark": "a\r\nb"},
        work=WorkData("Le Phare", "Novel", "fr"),
        credits=[
            CreditData("author", Name("VERNE", "JULES"), "ΒΕΡΝ,ΙΟΥΛΙΟΣ"),
            CreditData("other", Name("Island Office", organisation=True), role_text="retold by"),
        ],
        headings=[HeadingData(kind, f"A {kind}", f"TYPED {kind}") for kind in HEADING_KINDS],
        relations=[RelationData("omnibus", "P001")],
        files=[FileData("document", "a.pdf", "", "A scan", True), FileData("video", url="https://example.org/v")],
        references=[ReferenceData("UH", "7", "https://example.org/7", "PL 1", "Worn")],
        writings=[WritingData("A Story", 1901, (Name("Holt", "Mara"), Name("Homer")))],
    )


def load(record_id):
    return catalog.load([record_id])[record_id]


def opened(client, record_id):
    return Form(client, f"/cataloguing/{record_id}")


@pytest.fixture
def full(staff):
    return catalog.create([full_book()])[0]


def test_saving_an_untouched_form_changes_nothing(staff, full):
    before = load(full)
    assert opened(staff, full).save().saved
    assert load(full) == before
    assert db.session.get(Record, full).version == 1


def test_one_change_leaves_all_the_rest_as_it_was(staff, full):
    before = load(full)
    assert opened(staff, full).save(year="1999").saved
    assert load(full) == replace(before, year=1999)


def test_every_field_that_an_import_brings_can_be_typed(staff, full):
    typed, wanted = opened(staff, full).values, load(full)
    del typed["seen"]
    catalog.delete([full])
    assert Form(staff, "/cataloguing/new").save(**typed, count="0", as_printed="y", unusual="y").saved
    book = load(full + 1)
    for field in fields(BookData):
        expected = getattr(wanted, field.name)
        if field.name in ("credits", "headings"):
            expected = [one._replace(as_typed="") for one in expected]
        elif field.name == "extras":
            expected = {"Shelf mark": "a\nb"}
        elif field.type is str:
            expected = expected.replace("\r", "\n")
        assert getattr(book, field.name) == expected


def test_names_that_stay_keep_how_they_were_typed(staff, full):
    opened(staff, full).save(
        credits__name=["Vane, Ida", "VERNE, JULES"],
        credits__role=["author", "curator"],
        credits__wording=["", ""],
        topic__name=["Sea", "A topic"],
    )
    book = load(full)
    assert book.credits[1] == CreditData("curator", Name("VERNE", "JULES"), "ΒΕΡΝ,ΙΟΥΛΙΟΣ")
    assert [one[1:3] for one in book.headings if one.kind == "topic"] == [("Sea", ""), ("A topic", "TYPED topic")]


def test_a_record_that_came_with_no_title_can_be_edited_but_a_title_cannot_be_taken_away(staff):
    assert opened(staff, make.record("").id).save(year="1950").saved
    assert "needs a title" in opened(staff, make.record("T").id).save(title="").text


def test_two_people_who_change_different_fields_both_keep_their_work(staff, admin):
    record = make.record("Old")
    first, second = opened(staff, record.id), opened(admin, record.id)
    assert first.save(title="New", topic__name=["Sea"]).saved
    assert second.save(year="1980").saved
    book = load(record.id)
    assert (book.title, book.named("topic"), book.year) == ("New", ["Sea"], 1980)


def test_the_second_to_change_a_field_sees_the_first_and_keeps_all_their_typing(staff, admin):
    record = make.record("Old")
    first, second = opened(staff, record.id), opened(admin, record.id)
    first.save(title="First", pages="90", topic__name=["Sea"], access="full")
    back = second.save(title="Second", notes="A long note", topic__name=["Salt"], access="limited")
    for theirs in ("First", "Sea", "Full: open to all"):
        assert f"They saved: {theirs}" in back.text
    assert (load(record.id).title, load(record.id).notes) == ("First", "")
    assert back.save().saved
    book = load(record.id)
    assert (book.title, book.notes, book.pages, book.named("topic")) == ("Second", "A long note", 90, ["Salt"])


def test_the_same_save_sent_twice_is_no_clash(staff):
    form = opened(staff, make.record("Old").id)
    assert form.save(title="New").saved and form.save(title="New").saved


def test_typing_outlasts_the_deletion_of_the_record(staff):
    record_id = make.record("Old", copies=0).id
    form = opened(staff, record_id)
    staff.submit(f"/cataloguing/{record_id}/delete")
    back = form.save(notes="An hour of work")
    back.path = "/cataloguing/new"
    assert back.save().saved
    assert (load(record_id + 1).notes, load(record_id + 1).copies) == ("An hour of work", [])


def test_the_form_takes_as_many_queries_for_a_large_record_as_for_a_small_one(staff):
    counts = []
    for size in (1, 8):
        stories = [WritingData(f"Story {n}", None, (Name(f"Writer{n}"),)) for n in range(size)]
        path = f"/cataloguing/{make.record(f'T{size}', copies=size, writings=stories).id}"
        with counting_queries() as queries:
            staff.get(path)
        counts.append(len(queries))
    assert counts[0] == counts[1]

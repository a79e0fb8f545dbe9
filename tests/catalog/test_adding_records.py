import io

import pytest
from sqlalchemy import select

from skoufas_web.formats.records import CopyData, Name
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.models.library import AuditEntry
from skoufas_web.services.catalog import files
from skoufas_web.services.catalog.files import matching
from tests import make
from tests.in_database import all_books
from tests.media_files import picture
from tests.pages import Form


@pytest.fixture
def form(staff):
    return Form(staff, "/cataloguing/new")


def test_a_title_is_enough_for_a_record_with_a_copy(form, visitor):
    assert form.save(title="Το νησί").saved
    [book] = all_books()
    assert (book.title, book.credits, book.headings, book.files, book.work) == ("Το νησί", [], [], [], None)
    assert book.copies == [CopyData("3074900001", cost_cents=1000)]
    assert "Το νησί" in visitor.get("/catalog?q=ΝΗΣΙ").text
    assert db.session.scalar(select(AuditEntry.user_id).filter_by(action="Added a record")) == form.client.user.id


def test_no_title_is_refused_and_the_typing_stays(form):
    back = form.save(credits__name=["Mara Holt"], topic__name=["Sea", "Salt"])
    assert "A record needs a title." in back.text
    assert (back.values["credits-name"], back.values["topic-name"]) == (["Mara Holt"], ["Sea", "Salt"])
    assert all_books() == []


def test_names_come_in_either_order_and_languages_by_name(form):
    make.record("Other", "Sitting Bull,")
    form.save(
        title="T",
        credits__name=["Mara Jane Holt", "Ώρας, Νίκος", "sitting bull"],
        credits__role=["author", "translator", "donor"],
        language__name=["ελληνικά", "French"],
    )
    book = all_books()[1]
    assert [(one.role, one.name) for one in book.credits] == [
        ("author", Name("Holt", "Mara", "Jane")),
        ("translator", Name("Ώρας", "Νίκος")),
        ("donor", Name("Sitting Bull")),
    ]
    assert book.named("language") == ["el", "fr"]


@pytest.mark.parametrize(
    ("count", "typed", "numbers"),
    [("0", "", []), ("3", "007", ["7", "", ""]), ("1", "501-503, 9", ["501", "502", "503", "9"]),
     ("1", "2019-15", ["2019-15"])],
)  # fmt: skip
def test_several_copies_at_once(form, count, typed, numbers):
    assert form.save(title="T", count=count, entry_numbers=typed, cost_cents="7,50").saved
    assert [(copy.entry_number, copy.cost_cents) for copy in all_books()[0].copies] == [(one, 750) for one in numbers]


def test_a_taken_entry_number_names_its_book_and_adds_nothing(form):
    make.copy("The Owner", entry_number="12")
    assert "12 already belongs to The Owner" in form.save(title="T", entry_numbers="11-13").text
    assert len(all_books()) == 1


@pytest.mark.parametrize(("typed", "why"), [("0-7407-4847-6", "do not add up"), ("12345", "10 or 13 digits")])
def test_a_wrong_isbn_is_saved_only_when_insisted_on(form, typed, why):
    assert why in form.client.get("/cataloguing/check", query_string={"isbn": typed}).text
    back = form.save(title="T", isbn=typed)
    assert why in back.text and 'name="as_printed"' in back.text
    assert back.save(as_printed="y").saved
    assert all_books()[0].isbn == typed.replace("-", "")


@pytest.mark.parametrize(
    "typed", [{"title": "Other", "isbn": "0-7407-4847-5"}, {"title": "Ο Κήπος!", "credits__name": "Νίκος Βλάχος"}]
)
def test_a_likely_duplicate_is_shown_and_added_only_when_called_different(form, typed):
    first = make.record("Ο ΚΗΠΟΣ", "ΒΛΑΧΟΣ, Ν", isbn="9780740748479")
    back = form.save(**typed)
    assert f"/cataloguing/{first.id}/copies" in back.text and len(all_books()) == 1
    assert back.save(different="y").saved and len(all_books()) == 2


def test_the_same_title_by_another_author_is_no_duplicate(form):
    make.record("Poems", "Holt, Mara")
    assert form.save(title="Poems", credits__name="Vane, Ida").saved


def test_works_of_one_title_by_two_authors_stay_apart(form):
    form.save(title="Poems", credits__name="Holt, Mara", work_original_language="French")
    form.save(title="Poems", credits__name="Vane, Ida", work_genre="Verse")
    assert [book.work for book in all_books()] == [("Poems", "", "fr"), ("Poems (Vane, Ida)", "Verse", "")]


def test_a_cover_outlasts_a_mistake_elsewhere_in_the_form(form, visitor):
    back = form.save(cover=(io.BytesIO(picture()), "IMG_1.png"))
    assert back.save(title="T").saved
    [file_id] = files.thumbnails(db.session.scalars(select(Record.id))).values()
    assert visitor.get(f"/files/{file_id}").data == picture()


def test_a_cover_goes_when_it_is_replaced_or_its_record_is_deleted(form, staff):
    form.save(title="T", count="0", cover=(io.BytesIO(picture()), "a.png"))
    path = f"/cataloguing/{db.session.scalar(select(Record.id))}"
    assert Form(staff, path).save(cover=(io.BytesIO(picture(size=(9, 9))), "b.png")).saved
    assert (len(matching.load().uploads), matching.load().unmatched()) == (1, [])
    staff.submit(f"{path}/delete")
    assert matching.load().uploads == []


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        ({"cover": (io.BytesIO(b"<svg/>"), "a.png")}, "not a PDF, a picture"),
        ({"files__url": "javascript:alert(1)"}, "A link starts with http"),
        ({"references__library": "UH", "references__url": "ftp://x"}, "A link starts with http"),
        ({"writings__title": "Story", "writings__year": "soon"}, "is not a year"),
        ({"credits__name": "Holt", "credits__role": "other"}, "Say what Holt did"),
        ({"extras__name": ["A", "A"], "extras__value": ["1", "2"]}, "a name of its own"),
        ({"internal_id": "x" * 3000}, "is too long"),
    ],
)
def test_bad_values_are_named(form, typed, why):
    assert why in form.save(title="T", **typed).text
    assert all_books() == []


def test_patrons_cannot_catalogue(signed_in):
    patron = signed_in("patron", patron_id=make.patron().id)
    assert patron.submit("/cataloguing/new", {"title": "T"}).status_code == 403

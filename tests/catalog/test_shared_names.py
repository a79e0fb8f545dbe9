"""People, headings, works and writings: suggested while typing, and edited for all their records at once."""

import pytest
from sqlalchemy import func, select

from skoufas_web.formats.records import HeadingData, Name, WorkData, WritingData
from skoufas_web.models.catalog import Heading, Person
from skoufas_web.models.database import db
from skoufas_web.models.works import Writing
from skoufas_web.services import catalog
from tests import make
from tests.pages import Form

STORY = WritingData("Η φόνισσα", 1903, (Name("Holt", "Mara"),))


def load(record):
    return catalog.load([record.id])[record.id]


def finds(client, query, record):
    return f'"/catalog/{record.id}"' in client.get("/catalog", query_string={"q": query}).text


def suggested(client, kind, typed):
    return client.get("/cataloguing/suggestions", query_string={"kind": kind, "q": typed}).json


def person_form(client, surname):
    return Form(client, f"/cataloguing/people/{db.session.scalar(select(Person.id).filter_by(surname=surname))}")


@pytest.mark.parametrize("typed", ["Βλάχ", "βλαχοσ", "BΛAX"])
def test_suggestions_ignore_accents_and_put_the_usual_spelling_first(staff, typed):
    for author in ("ΒΛΑΧΟΣ, Α", "ΒΛΑΧΟΣ, ΝΙΚΟΣ", "ΒΛΑΧΟΣ, ΝΙΚΟΣ", "ΑΛΛΟΣ, ΕΝΑΣ"):
        make.record("T", author)
    assert [(one["text"], one["note"]) for one in suggested(staff, "person", typed)] == [
        ("ΒΛΑΧΟΣ, ΝΙΚΟΣ", "2 records"),
        ("ΒΛΑΧΟΣ, Α", "1 record"),
    ]
    assert len(suggested(staff, "person", "Νίκος Βλ")) == 1


def test_each_kind_suggests_its_own(staff):
    headings = [HeadingData("publisher", "Éole"), HeadingData("topic", "Eolian harps")]
    make.record(headings=headings, work=WorkData("Le Phare", "Novel", "fr"), writings=[STORY])
    assert [one["text"] for one in suggested(staff, "publisher", "eol")] == ["Éole"]
    assert suggested(staff, "work", "phar")[0]["fills"] == ["Novel", "French"]
    assert suggested(staff, "writing", "ΦΟΝ")[0]["fills"] == ["1903", "Holt, Mara"]
    assert suggested(staff, "language", "germ")[0]["text"] == "German"
    assert suggested(staff, "topic", "%") == suggested(staff, "nothing", "eol") == []


def test_a_renamed_person_is_found_by_both_names_in_books_and_anthologies(staff):
    book, anthology = make.record("One", "Holt, Mara"), make.record("Two", writings=[STORY])
    assert person_form(staff, "Holt").save(surname="Zephyr", nationality="Irish").saved
    assert book.byline == "Zephyr, Mara"
    assert finds(staff, "zephyr", book) and finds(staff, "holt", book) and finds(staff, "zephyr", anthology)
    assert person_form(staff, "Zephyr").values["nationality"] == ["Irish"]
    make.record("Three", writings=load(anthology).writings)
    assert db.session.scalar(select(func.count(Writing.id))) == 1


def test_a_rename_never_merges_two_people(staff):
    make.record("One", "Holt, Mara"), make.record("Two", "Hold, Mara")
    assert "merge them in the review queue" in person_form(staff, "Hold").save(surname="HOLT").text


def test_an_organisation_has_one_name(staff):
    record = make.record("One", "Friends, Harbour")
    back = person_form(staff, "Friends").save(organisation="y")
    assert "An organisation has one name" in back.text
    assert back.save(surname="Harbour Friends", given="").saved
    assert load(record).names("author") == [Name("Harbour Friends", organisation=True)]


def test_a_publisher_gets_a_country_and_a_place(staff):
    record = make.record(headings=[HeadingData("publisher", "Estia")])
    heading = db.session.scalar(select(Heading))
    assert Form(staff, f"/cataloguing/headings/{heading.id}").save(name="Quayside", parent="Arta", country="GR").saved
    assert (heading.name, heading.country, heading.parent.kind, heading.parent.name) == (
        "Quayside",
        "GR",
        "place",
        "Arta",
    )
    assert finds(staff, "quayside", record)


def test_a_work_changes_in_all_its_editions(staff):
    first, second = (make.record(title, work=WorkData("Phare", "Novel")) for title in "AB")
    assert Form(staff, f"/cataloguing/works/{first.work_id}").save(title="Le Phare", original_language="French").saved
    assert load(second).work == WorkData("Le Phare", "Novel", "fr")
    assert Form(staff, f"/cataloguing/{first.id}").save(work_genre="").saved
    assert load(second).work == WorkData("Le Phare", "", "fr")


def test_a_writing_typed_in_two_editions_is_one_and_changes_in_both(staff):
    first, second = make.record("A", writings=[STORY]), make.record("B")
    typed = {"writings__title": "η φόνισσα", "writings__year": "1903", "writings__authors": "Mara Holt"}
    Form(staff, f"/cataloguing/{second.id}").save(**typed)
    [writing_id] = db.session.scalars(select(Writing.id))
    assert Form(staff, f"/cataloguing/writings/{writing_id}").save(title="Quicksand", authors__name=["Ida Vane"]).saved
    assert load(first).writings == load(second).writings == [WritingData("Quicksand", 1903, (Name("Vane", "Ida"),))]
    assert finds(staff, "quicksand", second)

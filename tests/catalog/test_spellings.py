"""A name that is typed another way than the catalog has it, and values that are asked about."""

import re

import pytest
from sqlalchemy import select

from skoufas_web.formats.records import HeadingData
from skoufas_web.models.catalog import Heading, Person
from skoufas_web.models.database import db
from tests import make
from tests.import_files import load
from tests.in_database import all_books
from tests.pages import Form

TYPED = {"credits__name": "Καζαντζάκης, Νίκος", "place__name": "Αθήνα", "topic__name": "Ελληνική λογοτεχνία"}


@pytest.fixture
def first(app):
    headings = [HeadingData("place", "ΑΘΗΝΑ"), HeadingData("topic", "ΕΛΛΗΝΙΚΗ ΛΟΓΟΤΕΧΝΙΑ")]
    return make.record("ΑΣΚΗΤΙΚΗ", "ΚΑΖΑΝΤΖΑΚΗΣ, ΝΙΚΟΣ", headings=headings)


def names(model):
    return [one.name for one in db.session.scalars(select(model).order_by(model.id))]


def answers(client, choice, typed=TYPED):
    page = client.get("/cataloguing/check", query_string={name.replace("__", "-"): one for name, one in typed.items()})
    return re.findall(f'value="({choice}-[0-9a-f]+)"', page.text)


@pytest.mark.parametrize("author", ["Καζαντζάκης, Νίκος", "Νίκος Καζαντζάκης", "KAZANTZAKHΣ, NIKOΣ."])
def test_correct_greek_is_the_name_that_the_catalog_has_in_capitals(staff, first, author):
    assert Form(staff, "/cataloguing/new").save(title="Οδύσσεια", **TYPED | {"credits__name": author}).saved
    assert (names(Person), names(Heading)) == (["ΚΑΖΑΝΤΖΑΚΗΣ, ΝΙΚΟΣ"], ["ΑΘΗΝΑ", "ΕΛΛΗΝΙΚΗ ΛΟΓΟΤΕΧΝΙΑ"])
    assert "“Αθήνα” is saved as the catalog&#39;s “ΑΘΗΝΑ”" in staff.get("/cataloguing/new").text


@pytest.mark.parametrize("is_new", [True, False])
def test_staff_may_give_it_the_better_spelling(staff, first, is_new):
    form = Form(staff, "/cataloguing/new" if is_new else f"/cataloguing/{first.id}")
    assert form.save(title="Οδύσσεια" if is_new else first.title, spelling=answers(staff, "better"), **TYPED).saved
    assert (names(Person), names(Heading)) == (["Καζαντζάκης, Νίκος"], ["Αθήνα", "Ελληνική λογοτεχνία"])
    assert first.byline == "Καζαντζάκης, Νίκος"


def test_names_that_differ_by_an_accent_can_be_kept_apart(staff, first):
    typed = {"topic__name": "Αθηνά", "place__name": "Αθηνά"}
    assert Form(staff, "/cataloguing/new").save(title="T", spelling=answers(staff, "apart", typed), **typed).saved
    assert [book.named("place") for book in all_books()] == [["ΑΘΗΝΑ"], ["Αθηνά"]]


def test_other_accents_or_signs_make_another_name_and_imports_keep_theirs(staff, first):
    make.record("One", "Παππάς, Νίκος", headings=[HeadingData("topic", "C")])
    Form(staff, "/cataloguing/new").save(title="Two", credits__name="Πάππας, Νίκος", topic__name="C#")
    load('Title,Author\nThree,"Καζαντζάκης, Νίκος"\n')
    assert names(Person)[1:] == ["Παππάς, Νίκος", "Πάππας, Νίκος", "Καζαντζάκης, Νίκος"]
    assert names(Heading)[2:] == ["C", "C#"]


def test_a_rename_to_a_name_that_exists_offers_the_merge(staff, first):
    make.record("Two", "ΚΑΖΑΝΤΖΑΚΙΣ, ΝΙΚΟΣ"), make.record("Three", "Other, One")
    kept, gone, other = db.session.scalars(select(Person.id).order_by(Person.id))
    back = Form(staff, f"/cataloguing/people/{gone}").save(surname="ΚΑΖΑΝΤΖΑΚΗΣ")
    assert f'name="merge_into" value="{kept}"' in back.text
    staff.submit(back.path, {"merge_into": kept})
    assert db.session.scalars(select(Person.id).order_by(Person.id)).all() == [kept, other]

    back = Form(staff, f"/cataloguing/people/{other}").save(surname="Καζαντζάκης", given="Νίκος")
    assert "Merge the two" in back.text and back.save(apart="on").saved


@pytest.mark.parametrize(
    ("typed", "asked"), [({"year": "2999"}, "year really 2999"), ({"pages": "5000"}, "5000 pages")]
)
def test_an_unlikely_year_or_length_is_asked_about_once(staff, typed, asked):
    assert asked in staff.get("/cataloguing/check", query_string=typed).text
    back = Form(staff, "/cataloguing/new").save(title="T", **typed)
    assert asked in back.text and 'name="unusual"' in back.text and all_books() == []
    record_id = back.save(unusual="y").response.location.rpartition("/")[2]
    assert Form(staff, f"/cataloguing/{record_id}").save(title="U").saved


def test_any_kind_of_heading_can_be_merged_from_a_rename(staff):
    make.record(headings=[HeadingData("series", "Tides"), HeadingData("series", "Tydes")])
    kept, gone = db.session.scalars(select(Heading.id).order_by(Heading.id))
    back = Form(staff, f"/cataloguing/headings/{gone}").save(name="tides")
    assert "Merge the two" in back.text and staff.submit(back.path, {"merge_into": kept}).status_code == 302
    assert names(Heading) == ["Tides"] and "Tydes" in staff.get("/review/merges").text

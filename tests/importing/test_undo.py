from dataclasses import replace

import pytest
from sqlalchemy import func, select

from skoufas_web.importing import pipeline
from skoufas_web.messages import Refusal
from skoufas_web.models.catalog import Heading, Person
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.services import catalog
from skoufas_web.services.circulation import loans
from skoufas_web.services.holdings.bulk import changes
from skoufas_web.services.holdings.bulk.plan import Books, Change
from skoufas_web.services.library import reading_lists
from tests import make
from tests.import_files import column, lines, load, outcomes, undo

SHEET = """ID,Title,Author,Publisher,Barcode
P1,Tides,Ada Marsh,Faros,3074900051
P2,Reefs,Tom Reed,Kyma,B
P3,Kelp,Bo Lin,Kyma,C
"""
UPDATE = "ID,Title,Author\nP1,Tides II,New Name\nP2,Reefs II,New Name\n"


def edit(id_):
    catalog.update({id_: replace(catalog.load([id_])[id_], year=2000)})


def test_what_an_import_created_goes_with_its_people_and_headings(app):
    assert undo(load(SHEET)) == {}
    assert [db.session.scalar(select(func.count(model.id))) for model in (Person, Heading, Copy)] == [0, 0, 0]


def test_after_an_undo_the_file_brings_its_own_barcodes_again_but_none_is_issued_twice(app):
    undo(load(SHEET))
    assert outcomes(load(SHEET)) == {"created": 3}
    assert [listed[0]["barcode"] for listed in column("copies")] == ["3074900051", "3074900003", "3074900004"]


def test_imports_are_undone_one_after_the_other(app):
    first = load(SHEET)
    before = lines()
    assert (undo(load(UPDATE)), lines()) == ({}, before)
    assert (undo(first), lines()) == ({}, [])


def test_an_update_that_was_undone_can_be_imported_again(app):
    load(SHEET)
    run = load(UPDATE)
    load(UPDATE)
    undo(run)
    assert outcomes(load(UPDATE)) == {"updated": 2}


def test_a_book_on_a_reading_list_or_changed_with_many_is_left_alone(staff):
    run = load(SHEET)
    reading_lists.add(reading_lists.save(None, "Summer").id, [1])
    changes.apply(Books([2]), Change("location", "Attic"))
    changes.undo(changes.apply(Books([3]), Change("location", "Cellar"))[0].id)
    assert undo(run) == dict.fromkeys((1, 2), "It has been edited since.")
    assert column("title") == ["Tides", "Reefs"]


def test_what_was_lent_or_edited_since_is_left_alone_and_listed(staff):
    run = load(SHEET)
    loans.lend(db.session.get(Copy, 1), make.patron())
    edit(2)
    assert undo(run) == {1: "A copy has been lent or asked for since.", 2: "It has been edited since."}
    assert column("title") == ["Tides", "Reefs"]
    assert outcomes(load(SHEET)) == {"created": 1, "unchanged": 2}


def test_an_update_is_not_undone_over_a_later_edit(app):
    load(SHEET)
    run = load(UPDATE)
    edit(2)
    assert (list(undo(run)), column("title")) == ([2], ["Tides", "Reefs II", "Kelp"])


def test_an_import_is_undone_once(app):
    undo(run := load(SHEET))
    for import_id in (run.id, 99, 10**30):
        with pytest.raises(Refusal):
            pipeline.undo(import_id)

import pytest
from sqlalchemy import select

from skoufas_web.models.database import db
from skoufas_web.models.imports import ImportRow
from skoufas_web.services.circulation import invariants, loans
from tests import make
from tests.import_files import column, lines, load, outcomes, reasons, undo

HEADER = "barcode,card,lent_on,due_on,returned_on\n"
LOANS = HEADER + "0042,CARD7,2020-01-01,2020-01-22,2020-01-10\n0042,CARD7,2020-02-01,2099-01-01,\n015,CARD7,,,\n"


@pytest.fixture
def copies(staff):
    make.patron(old_barcode="CARD7")
    return make.copy(old_barcode="0042"), make.copy(entry_number="15")


def test_loans_find_their_copies_by_any_code(copies):
    assert outcomes(load(LOANS)) == {"created": 3}
    assert ([copy.status for copy in copies], invariants.broken()) == (["OUT", "OUT"], [])
    assert column("returned_on", "loans") == ["2020-01-10", None, None]
    assert "CARD7" not in str(db.session.scalars(select(ImportRow.raw)).all())


def test_the_same_file_does_not_lend_again_what_has_come_back(copies):
    load(LOANS)
    for copy in copies:
        loans.take_back(copy)
    assert (outcomes(load(LOANS)), copies[1].status) == ({"unchanged": 3}, "IN")


def test_a_row_that_cannot_be_a_loan_is_skipped_with_its_reason(copies):
    rows = [
        "nothing,CARD7,,,",
        "15,nobody,,,",
        "15,CARD7,2020-02-02,,2020-01-01",
        "15,CARD7,2999-01-01,,",
        "15,CARD7,,,",
        "15,CARD7,2020-01-01,,",
    ]
    why = reasons(load(HEADER + "\n".join(rows)))
    assert list(why) == [1, 2, 3, 4, 6]
    assert (why[1], why[6]) == (
        "No copy has the code nothing. Import the catalog first.",
        "The copy is already on loan.",
    )


def test_an_undo_takes_loans_back_but_for_those_that_the_desk_has_handled(copies):
    run = load(LOANS)
    loans.take_back(copies[1])
    assert (list(undo(run)), len(lines("loans"))) == ([3], 1)
    assert ([copy.status for copy in copies], invariants.broken()) == (["IN", "IN"], [])

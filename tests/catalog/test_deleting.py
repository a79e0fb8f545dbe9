from datetime import date

import pytest

from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Debt, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.services.circulation import holds, invariants, loans
from tests import make
from tests.in_database import count


@pytest.fixture
def copy(staff):
    return make.copy()


def delete(client, copy, **typed):
    return client.submit(f"/copies/{copy.id}/delete", typed)


def test_a_record_goes_only_after_its_copies(staff, copy):
    path = f"/cataloguing/{copy.record_id}/delete"
    assert "A record with copies cannot be deleted" in staff.submit(path).text
    delete(staff, copy)
    assert staff.submit(path).status_code == 302 and count(Record) == 0
    assert "Lighthouse Keeper" not in staff.get("/catalog?q=lighthouse").text
    assert staff.submit(path).status_code == 404


def test_a_deleted_copy_s_barcode_is_never_issued_again(staff, copy):
    delete(staff, copy)
    db.session.expunge_all()
    assert count(Copy) == 0
    assert make.copy().barcode == "3074900002"


def test_a_copy_on_loan_cannot_be_deleted(staff, copy):
    loans.lend(copy, make.patron())
    assert "A copy on loan cannot be deleted" in delete(staff, copy, with_loans=1).text
    assert count(Copy) == 1


def test_past_loans_go_only_when_that_is_agreed(staff, copy):
    loans.lend(copy, make.patron())
    loans.take_back(copy)
    assert "Delete its 1 past loan too" in staff.get(f"/copies/{copy.id}").text
    assert "has past loans" in delete(staff, copy).text and count(Loan) == 1
    delete(staff, copy, with_loans=1)
    assert (count(Copy), count(Loan), invariants.broken()) == (0, 0, [])


def test_a_debt_is_never_deleted_with_its_copy(staff, copy):
    loans.adopt(copy, make.patron(), date(2020, 1, 1), date(2020, 1, 22), None)
    loans.take_back(copy)
    assert "A debt or a payment is recorded" in delete(staff, copy, with_loans=1).text
    assert (count(Copy), count(Debt)) == (1, 1)


def test_a_copy_that_a_patron_waits_for_stays(staff, copy):
    holds.place(make.patron(), copy.record)
    assert "Cancel the hold first" in delete(staff, copy).text

import io
from datetime import UTC, date, datetime

import openpyxl
import pytest
import time_machine
from sqlalchemy import select, update

from skoufas_web.formats.records import CopyData, CreditData, Name
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.models.tallies import Tally
from skoufas_web.services.accounts import erasure
from skoufas_web.services.circulation import loans, privacy
from skoufas_web.services.common import settings
from skoufas_web.services.holdings import copies, copy_status
from skoufas_web.services.reports import year_tables
from tests import make


def on(year, month, day=15, hour=12):
    return time_machine.travel(datetime(year, month, day, hour, tzinfo=UTC))


def came_in(year):
    """The database stamps a row by its own clock."""
    with transaction():
        new = Copy.created_at.not_in([datetime(one, 1, 5, tzinfo=UTC) for one in range(2030, year)])
        db.session.execute(update(Copy).where(new).values(created_at=datetime(year, 1, 5, tzinfo=UTC)))


def figures(year):
    return {name: dict(table.rows) for name, table in year_tables.of(year).tables.items()}


def nonzero(rows):
    return {label: values[0] if len(values) == 1 else values for label, values in rows.items() if any(values)}


def borrow(copy, patron):
    loans.lend(copy, patron), loans.take_back(copy)


@pytest.fixture
def library(staff):
    settings.change(time_zone="Europe/Athens", fine_per_day_cents=0)
    salt, tar, rope = make.copy("Salt"), make.copy("Tar", type="=Short"), make.copy("Rope")
    make.record("Given", credits=[CreditData("donor", Name("Kind"))])
    came_in(2030)
    anna = make.patron(group="Adult", enrolled_on=date(2029, 3, 1))
    ben = make.patron("Young", "Ben", group="Class A", enrolled_on=date(2030, 3, 1))
    make.patron("Idle", "Ida", enrolled_on=date(2020, 1, 1))
    with on(2030, 3):
        borrow(salt, anna), borrow(tar, ben), copy_status.change(rope, "LOST")
    with on(2030, 12, 20):
        loan = loans.lend(tar, anna)
    with on(2030, 12, 31, 23):  # already the new year in Athens
        loans.renew(loan), loans.take_back(tar)
    with on(2031, 2):
        copy_status.change(rope, "IN"), copy_status.change(salt, "DISCARD"), borrow(rope, ben)
    return anna, ben, tar


def test_a_year_has_its_own_stock_patrons_and_loans(library):
    with on(2031, 6):
        first, second = figures(2030), figures(2031)
    assert nonzero(first["stock"]) == {
        "Additions": 4, "Of which gifts": 1, "Withdrawals": 1, "Of which lost": 1, "In stock at the end": 3,
    }  # fmt: skip
    assert nonzero(second["stock"]) == {
        "In stock at the start": 3, "Found again": 1, "Withdrawals": 1, "Of which discarded": 1,
        "In stock at the end": 3,
    }  # fmt: skip
    assert first["patrons_by_group"] == {"Adult": [1, 0, 1], "Class A": [1, 1, 1], "No group": [1, 0, 0]}
    assert nonzero(first["months"]) == {"March": [2, 0], "December": [1, 0]}
    assert nonzero(second["months"]) == {"January": [0, 1], "February": [1, 0]}
    assert first["loans_by_group"] == {"Adult": [2, 0], "Class A": [1, 0]}
    assert second["loans_by_type"] == {"=Short": [0, 1], "No loan type": [1, 0]}


def test_a_past_year_survives_anonymising_erasing_and_deleting(library):
    anna, ben, tar = library
    with on(2032, 1):
        before = [year_tables.of(year) for year in (2030, 2031)]
        for forget in (
            lambda: (settings.change(anonymise_after_days=500), privacy.anonymise_old()),  # only those of March
            lambda: copies.delete(tar.id, with_loans=2),
            lambda: erasure.erase(ben),
            lambda: (settings.change(anonymise_after_days=1), privacy.anonymise_old()),
        ):
            forget()
            assert [year_tables.of(year) for year in (2030, 2031)] == before
        assert db.session.scalars(select(Tally).filter_by(patron_id=anna.id)).all() == []
        now = figures(2032)
    assert now["stock"]["Of which deleted"] == [1] and now["patrons"]["Registered patrons"] == [2]


def test_a_patron_who_borrows_again_after_being_forgotten_is_active_once(app):
    anna, copy = make.patron(), make.copy()
    settings.change(anonymise_after_days=1)
    for month in (2, 4, 6):
        with on(2030, month):
            privacy.anonymise_old(), borrow(copy, anna)
            assert figures(2030)["patrons"]["Active patrons"] == [1]
            assert len(year_tables.of(2030).notes) == 1


def test_what_a_file_brought_is_no_addition_and_the_report_says_so(app):
    record = make.record(copies=[CopyData(), CopyData(), CopyData(status="DISCARD")])
    with transaction():
        db.session.add(run := Import(file_name="old.csv", state="done"))
        db.session.flush()
        db.session.add(ImportRow(import_id=run.id, position=1, outcome="created", record_id=record.id))
    [bought] = copies.add(record.id, 1)
    came_in(2030)
    with on(2030, 6):
        loans.adopt(bought, None, date(2029, 5, 1), returned_on=date(2029, 5, 2))
        assert nonzero(figures(2030)["stock"]) == {
            "Additions": 1,
            "Came in an imported file": 2,
            "In stock at the end": 3,
        }
        assert "imported file (2)" in year_tables.of(2030).notes[0]
        later, nameless, _ = year_tables.of(2029).notes
    assert "from 2030 on" in later and "some loans (1)" in nameless


def test_the_page_has_charts_and_the_workbook_has_numbers_and_no_formula(library, signed_in):
    with on(2031, 6):
        client = signed_in("admin")
        page = client.get("/reports/year?year=2030").text
        file = client.get("/reports/year?year=2030&format=xlsx").data
        assert "years 2030 to 2031" in client.get("/reports/year?year=soon", follow_redirects=True).text
    assert page.count('<svg class="chart"') == 3 and "The highest is March, with 2." in page
    sheet = openpyxl.load_workbook(io.BytesIO(file)).active
    assert {("March", 2, 0), ("=Short", 2, 0)} <= {row[:3] for row in sheet.values}
    assert "f" not in {cell.data_type for row in sheet for cell in row}


def test_a_library_with_no_groups_or_types_sees_none(staff):
    assert list(year_tables.of(2030).tables) == ["stock", "patrons", "months"]
    assert "Yearly report" in staff.get("/reports/year").text

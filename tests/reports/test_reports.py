import csv
import io
import re
from datetime import UTC, date, datetime, timedelta

import openpyxl
import pytest
import time_machine

from skoufas_web.blueprints.reports.charts import grid_values
from skoufas_web.models.database import transaction
from skoufas_web.services.circulation import debts, loans, privacy
from skoufas_web.services.common import audit, settings
from skoufas_web.services.holdings import copy_status
from skoufas_web.services.logins import users
from skoufas_web.services.reports.definitions import REPORTS
from tests import make
from tests.lending import lent


@pytest.fixture(autouse=True)
def _midsummer():
    with time_machine.travel(datetime(2027, 6, 15, 12, tzinfo=UTC)):
        yield


def sheet(client, name, **query):
    response = client.get(f"/reports/{name}", query_string={"format": "csv", **query})
    return list(csv.reader(io.StringIO(response.data.decode("utf-8-sig"))))[1:]


def workbook(client, name):
    return list(openpyxl.load_workbook(io.BytesIO(client.get(f"/reports/{name}?format=xlsx").data)).active.values)


def went_out(copy, day, by=None, patron=None):
    day = date.fromisoformat(day)
    return loans.adopt(copy, patron, day, day + timedelta(21), day, lent_by_id=by and by.id)


@pytest.fixture
def history(staff):
    eleni = users.add("eleni", "staff", "a long test passphrase", full_name="Eleni M")
    first, second = make.copies_of(make.record("Salt", copies=2, call_number="889.3 SAL"))
    tar, rope = make.copy("Tar"), make.copies_of(make.record("Rope", call_number="938"))[0]
    went_out(first, "2027-03-31", eleni), went_out(rope, "2026-06-30", eleni)
    went_out(first, "2027-06-01", eleni), went_out(second, "2027-06-01", eleni), went_out(tar, "2027-06-01", staff.user)
    return eleni


def test_overdue_lists_what_is_out_and_late_with_its_fine(staff):
    anna = make.patron(phone="555 0101")
    lent("Salt", -3, anna), lent("Tar", 0, anna), lent("Rope", -20, anna)
    loans.take_back(lent("Back", -5).copy), copy_status.change(lent("Lost", -5).copy, "LOST")
    assert sheet(staff, "overdue") == [
        ["Reader, Anna", "555 0101", "Rope", "3-0749-00003", "2027-05-26", "20", "4.00"],
        ["Reader, Anna", "555 0101", "Salt", "3-0749-00001", "2027-06-12", "3", "0.60"],
    ]
    assert [row[2] for row in sheet(staff, "due-today")] == ["Tar"]


def test_debts_show_what_is_still_owed(staff):
    part, paid, whole = lent("Part", -10), lent("Paid", -10), lent("Whole", -1)
    for loan in (part, paid, whole):
        loans.take_back(loan.copy)
    debts.pay([debts.of_loan(part)], "cash", 50), debts.pay([debts.of_loan(paid)], "card")
    assert [(row[2], *row[-2:]) for row in sheet(staff, "debts")] == [
        ("Part", "2.00", "1.50"),
        ("Whole", "0.20", "0.20"),
    ]
    assert "€1.70" in staff.get("/reports/debts").text


def test_loans_by_employee_and_date_lead_to_the_loans_themselves(staff, history):
    assert sheet(staff, "employees") == [
        ["2027-06-01", "Eleni M", "2", "0"],
        ["2027-06-01", "staff", "1", "0"],
        ["2027-06-01", "", "0", "3"],
    ]
    assert sheet(staff, "employees", start="2027-03-31", end="2027-03-31") == [
        ["2027-03-31", "Eleni M", "1", "0"],
        ["2027-03-31", "", "0", "1"],
    ]
    assert len(sheet(staff, "loans", start="", employee=history.id)) == 4
    link = re.search(r'href="(/reports/loans\?.*?)"', staff.get("/reports/employees").text)[1]
    page = staff.get(link.replace("&amp;", "&")).text
    assert page.count(">Salt<") == 2 and ">Tar<" not in page


def test_the_employee_reports_name_who_lent_and_who_took_back(staff):
    copy = loans.lend(make.copy("Salt", volume="τ. 2"), make.patron()).copy
    audit.act_as((eleni := users.add("eleni", "staff", "a long test passphrase")).id)
    loans.take_back(copy)
    assert [row[1:] for row in sheet(staff, "employees")] == [["eleni", "0", "1"], ["staff", "1", "0"]]
    assert [(row[1], row[3], row[-1]) for row in sheet(staff, "loans")] == [("staff", "Salt, τ. 2", "eleni")]
    assert [(row[1], row[-1]) for row in sheet(staff, "returns", employee=eleni.id)] == [("eleni", "staff")]
    assert sheet(staff, "returns", employee=staff.user.id) == []


def test_cash_is_by_local_day_and_clerk_less_refunds_and_without_what_was_undone(staff):
    settings.change(time_zone="Europe/Athens")
    anna, eleni = make.patron(), users.add("eleni", "staff", "a long test passphrase")
    loan = lent("Salt", 1, anna)
    copy_status.change(loan.copy, "LOST")
    with time_machine.travel(datetime(2027, 6, 13, 21, 30, tzinfo=UTC)):
        debts.pay([debts.of_loan(loan)], "card", 700)
        debts.pay([debts.of_loan(loan)], "cash")
    audit.act_as(eleni.id)
    loans.take_back(loan.copy)
    charge = debts.add_charge(anna, "card", 250)
    debts.pay([charge], "cash", 150), debts.pay([charge], "card")
    debts.undo_payment(anna.id, debts.last_payment(debts.of_patron(anna.id))[0].id)
    assert sheet(staff, "cash") == [
        ["2027-06-15", "eleni", "1.50", "0.00", "-10.00", "-8.50"],
        ["2027-06-14", "staff", "3.00", "7.00", "0.00", "10.00"],
    ]
    assert sheet(staff, "cash", start="", end="2027-06-13") == []
    assert workbook(staff, "cash")[1][2:] == (1.5, 0, -10, -8.5)
    assert [row[3:] for row in sheet(staff, "payments", employee=eleni.id)] == [
        ["Reader, Anna", "", "A new card", "Paid in cash", "1.50"],
        ["Reader, Anna", "Salt", "", "Given back", "-10.00"],
    ]
    assert all("€1.50" in staff.get(f"/reports/{name}").text for name in ("cash", "payments"))


def test_the_overdue_list_offers_groups_once_there_are_any(staff):
    lent("Salt", -3)
    assert 'name="group"' not in staff.get("/reports/overdue").text
    lent("Tar", -3, make.patron(group="Class A"))
    assert 'name="group"' in staff.get("/reports/overdue").text
    assert [row[2] for row in sheet(staff, "overdue", group="Class A")] == ["Tar"]
    assert staff.get("/reports/overdue?group=Class+B").status_code == 422


def test_months_with_no_loans_are_counted_too(staff, history):
    assert sheet(staff, "months") == [["2027-03", "1"], ["2027-04", "0"], ["2027-05", "0"], ["2027-06", "3"]]
    assert len(sheet(staff, "months", start="1800-01-01", end="2999-01-01")) == 13
    assert "The highest is June 2027, with 3." in staff.get("/reports/months").text


def test_every_loan_falls_in_one_class_or_in_none(staff, history):
    rows = sheet(staff, "classes")
    assert len(rows) == 11
    assert [row for row in rows if row[2] != "0"] == [["800", "Literature", "3"], ["", "No Dewey number", "1"]]


def test_most_borrowed_counts_all_copies_of_a_title_together(staff, history):
    assert [(row[0], *row[-2:]) for row in sheet(staff, "most-borrowed")] == [("Salt", "2", "3"), ("Tar", "1", "1")]


def test_never_borrowed_leaves_out_what_could_not_have_been(staff, history):
    make.record("Idle"), make.record("Digital", copies=0), copy_status.change(make.copy("Gone"), "DISCARD")
    assert [row[1] for row in sheet(staff, "never-borrowed")] == ["Idle"]
    assert {row[1] for row in sheet(staff, "never-borrowed", start="2027-01-01")} == {"Idle", "Rope"}


def test_an_anonymous_loan_still_counts_and_names_nobody(staff):
    anna = make.patron()
    went_out(make.copy("Salt"), "2027-06-01", patron=anna)
    privacy.release(anna.id)
    assert [row[2:4] for row in sheet(staff, "loans")] == [["", "Salt"]]


def test_the_screen_is_paged_but_print_and_csv_are_whole(staff):
    copy = make.copy("=Salt<i>")
    with transaction():
        for _ in range(60):
            went_out(copy, "2027-06-01")
    shown = [staff.get(f"/reports/loans?{query}").text for query in ("", "page=2", "page=999", "format=print")]
    assert [page.count("=Salt&lt;i&gt;") for page in shown] == [50, 10, 10, 60]
    assert [row[3] for row in sheet(staff, "loans")] == ["'=Salt<i>"] * 60


@pytest.mark.parametrize("query", ["start=soon", "end=0001-01-01", "start=2027-02-01&end=2027-01-01", "employee=-1"])
def test_a_bad_choice_is_explained_beside_its_field(staff, query):
    response = staff.get(f"/reports/loans?format=csv&{query}")
    assert response.status_code == 422 and 'aria-invalid="true"' in response.text


def test_every_report_of_an_empty_library_says_so(staff):
    for name, report in REPORTS.items():
        assert report.empty in staff.get(f"/reports/{name}").text
        assert sheet(staff, name) == []
        assert len(workbook(staff, name)) == 1
    assert staff.get("/reports/unknown").status_code == 404


@pytest.mark.parametrize(
    ("highest", "grid"), [(1, [0, 1]), (4, [0, 1, 2, 3, 4]), (9, [0, 5, 10]), (730, [0, 200, 400, 600, 800])]
)
def test_a_charts_grid_is_round_and_reaches_the_highest_bar(highest, grid):
    assert grid_values(highest) == grid


@pytest.mark.parametrize("path", ["/reports/overdue?format=print", "/reports/overdue?format=xlsx", "/notices/letters"])
def test_what_may_be_long_is_sent_before_its_length_is_known(staff, path):
    lent("Salt", -3, make.patron(address="1 Quay"))
    response = staff.get(path)
    assert response.status_code == 200 and "Content-Length" not in response.headers


def test_only_a_list_of_books_leads_to_changing_them(staff):
    debts.pay([debts.add_charge(lent("Salt", -3).patron, "card", 250)], "cash")
    assert ["format=change" in staff.get(f"/reports/{name}").text for name in ("overdue", "payments")] == [True, False]
    page = staff.get("/reports/overdue?format=change", follow_redirects=True)
    assert page.status_code == 200 and "Days late" not in page.text

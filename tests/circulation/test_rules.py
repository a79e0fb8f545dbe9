from datetime import date

import pytest

from skoufas_web.formats.records import RuleData
from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import db
from skoufas_web.services.circulation import debts, loans
from skoufas_web.services.common import settings
from skoufas_web.services.rules import names, table
from tests import import_files, make
from tests.circulation.desk import refused, words
from tests.in_database import rows
from tests.support import counting_queries

SHEET = """patron group,copy type,loan days,renewals,loans per patron,fine per day
Child,,14,,2,0
,Reference,0,,,
,DVD,7,0,1,0.50
Teacher,,90,,,
teacher,REFERENCE,3,,,
"""


@pytest.fixture
def sheet(time):
    return import_files.load(SHEET)


@pytest.mark.parametrize(
    ("group", "copy_type", "row", "days", "fine"),
    [
        ("", "", None, 21, 20),
        ("Adult", "Book", None, 21, 20),
        ("Child", "Book", "Child · Any type", 14, 0),
        ("Child", "DVD", "Any group · DVD", 7, 50),
        ("Teacher", "", "Teacher · Any type", 90, 20),
        ("Teacher", "Reference", "Teacher · Reference", 3, 20),
    ],
)
def test_one_row_decides_and_the_desk_and_the_page_name_it(desk, admin, sheet, group, copy_type, row, days, fine):
    copy, patron = make.copy(type=copy_type), make.patron(group=group)
    page = words(admin.get("/rules", query_string={"who": patron.card.barcode, "what": copy.barcode}).text)
    reply = desk.scan(copy, patron)
    [loan] = rows(Loan)
    assert ((loan.due_on - loan.lent_on).days, loan.fine_per_day_cents) == (days, fine)
    assert (loan.patron_group, loan.copy_type) == (group, copy_type)
    assert f"Under the rule “{row}”" in reply.text if row else "rule" not in reply.text
    assert f"The row that decides {row or 'None'}" in page
    assert f"Lent until {loan.due_on.day} {loan.due_on:%b}" in page


def test_a_groups_limit_counts_all_loans_and_a_types_its_own(desk, sheet):
    child = make.patron(group="Child")
    assert desk.scan(make.copy(type="DVD"), child).outcome == "lent"
    assert "Loans of the type DVD: 1. The limit is 1." in desk.scan(make.copy(type="DVD"), child).text
    assert desk.scan(make.copy(), child).outcome == "lent"
    assert "Books on loan: 2. The limit is 2." in desk.scan(make.copy(type="DVD"), child).text


@pytest.mark.parametrize("fields", [{"type": "Reference"}, {"not_for_loan": True}])
def test_what_is_not_for_loan_goes_out_only_on_a_recorded_override(desk, sheet, fields):
    copy = make.copy(**fields)
    asked = desk.scan(copy, make.patron())
    assert (asked.outcome, rows(Loan)) == ("confirm", [])
    assert asked.press("Lend it").outcome == "lent"
    assert "Overridden:" in desk.client.get(f"/copies/{copy.id}").text
    desk.wait(5)
    with refused("renewal_limit"):
        loans.renew(rows(Loan)[0])


def test_a_loan_keeps_its_terms(desk):
    rule_id = table.save(RuleData(loan_days=7, renewals=1, fine_per_day_cents=50))
    loan = loans.lend(make.copy(), make.patron())
    table.save(RuleData(loan_days=28, renewals=0, fine_per_day_cents=5), rule_id)
    settings.change(fine_cap_cents=10)
    desk.wait(9)
    loans.renew(loan)
    assert (loan.due_on, debts.balance(loan.patron_id)) == (date(2027, 2, 17), 100)


def test_no_loan_runs_past_the_last_day_unasked_and_a_past_one_is_left_out(desk):
    settings.change(closed_weekdays=[6])
    table.save(RuleData(last_day=date(2027, 2, 14)))
    patron = make.patron()
    loan = loans.lend(make.copy(), patron)
    assert loan.due_on == date(2027, 2, 13)
    with refused("past_last_day"):
        loans.lend(make.copy(), patron, due_on=date(2027, 2, 15))
    desk.wait(5)
    with refused("not_later"):
        loans.renew(loan)
    desk.wait(10)
    with refused("past_last_day"):
        loans.renew(loan)
    said = desk.scan(make.copy(), patron).text
    assert "Lent until 9 Mar 2027" in said and "has passed" in said


def test_rules_cost_a_loan_no_query(desk):
    def queries(**fields):
        fields = {"barcode": make.copy(**fields).barcode, "card": make.patron(group="Child").card.barcode}
        with counting_queries() as statements:
            assert desk.post("/desk/scan", fields).outcome == "lent"
        assert sum("rules" in str(statement) for statement in statements) == 1
        return len(statements)

    queries()
    before = queries()
    import_files.load(SHEET)
    assert queries(type="DVD") == before


def test_a_sheet_goes_out_and_in_unchanged_and_its_undo_leaves_no_names(sheet, admin):
    assert (names.listed("patron_group"), names.listed("copy_type")) == (["Child", "Teacher"], ["DVD", "Reference"])
    more = import_files.load("Group;Last day;Can be held;Yearly fee\nCHILD;25/6/2027;no;2,50\n=Odd;;;\n")
    assert import_files.outcomes(more) == {"created": 1, "updated": 1}
    assert RuleData("Child", "", 14, None, 2, 0, None, True, date(2027, 6, 25), 250) in table.rows()
    assert import_files.outcomes(import_files.load(admin.get("/rules/rules.csv").data)) == {"unchanged": 6}
    assert import_files.undo(more) == import_files.undo(sheet) == {}
    assert table.rows() == names.listed("patron_group") == []


def test_a_row_that_cannot_be_read_whole_is_skipped(app):
    run = import_files.load("patron group,copy type,loan days,yearly fee\nA,,soon,\nB,,-1,\nC,D,,5\nE,,1,\ne,,2,\n")
    assert [reason[:20] for reason in import_files.reasons(run).values()] == [
        "“soon” does not fit ", "“-1” does not fit th", "A yearly fee belongs", "An earlier row of th",
    ]  # fmt: skip
    assert table.rows() == [RuleData("E", loan_days=1)]


def test_the_page_adds_edits_renames_joins_and_removes(admin):
    child, pupil = make.patron(group="Παιδί"), make.patron(group="Pupil")
    admin.submit("/rules", {"patron_group": "ΠΑΙΔΙ", "loan_days": "14"})
    assert "already a rule" in admin.submit("/rules", {"patron_group": "παιδι"}).text
    admin.submit("/rules", {"patron_group": "Pupil", "loan_days": "5"})
    admin.submit("/rules?row=1", {"patron_group": "Παιδί", "loan_days": "10", "fine_per_day_cents": "0,05"})
    admin.submit("/rules/rename", {"kind": "patron_group", "old": "Pupil", "new": "παιδί"})
    db.session.expire_all()
    assert (child.group, pupil.group) == ("Παιδί", "Παιδί")
    assert list(table.stored().values()) == [RuleData("Παιδί", loan_days=10, fine_per_day_cents=5)]
    admin.submit("/rules/rename", {"kind": "patron_group", "old": "Παιδί"})
    assert (table.stored(), names.listed("patron_group")) == ({}, [])


def test_groups_and_types_are_out_of_sight_until_there_are_some(staff):
    pages = {"/patrons/new": 'name="group"', "/patrons": 'name="group"', f"/copies/{make.copy().id}": 'name="type"'}
    assert not any(field in staff.get(page).text for page, field in pages.items())
    table.save(RuleData("Child", "DVD"))
    assert all(field in staff.get(page).text for page, field in pages.items())

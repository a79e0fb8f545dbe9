import json
from datetime import date, timedelta

import pytest
import time_machine
from sqlalchemy import func, select

from skoufas_web.importing import pipeline, runs
from skoufas_web.importing.options import Options
from skoufas_web.models.base import Model
from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import db, transaction
from skoufas_web.models.desk import UnsettledScan
from skoufas_web.models.notices import Notice
from skoufas_web.models.patrons import Patron
from skoufas_web.models.users import User
from skoufas_web.search.folding import fold
from skoufas_web.services.accounts import dossier, merging
from skoufas_web.services.circulation import debts, holds, loans
from skoufas_web.services.common import audit, clock
from skoufas_web.services.logins import users
from skoufas_web.services.patrons import finding, proxies
from tests import import_files, make
from tests.circulation.desk import Desk
from tests.support import PASSWORD

HEADER = "cardnumber,surname,firstname,phone,userid,password,borrowernotes,contactname,dateofbirth\n"
HER_ROW = "X77001,Ξενοπούλου,Θάλεια,{},thaleia,a long secret,,,1970-02-03\n"
HIS_ROW = "X77002,Other,Omar,555,,,Lodger of Θάλεια Ξενοπούλου since May,ΞΕΝΟΠΟΥΛΟΥ ΘΑΛΕΙΑ,1971-01-01\n"
TRACES = ("ξενοπουλου", "θαλεια", "thaleia", "ksenopul", "6900111", "x77001", "aunt")


def all_text():
    tables = Model.metadata.sorted_tables
    return {table.name: fold(repr(db.session.execute(select(table)).all())) for table in tables}


def erase(client, patron):
    return client.submit(f"/patrons/{patron.id}/erase", {"sure": "y"})


@pytest.fixture
def thaleia(staff, tmp_path):
    """Imported, updated by a second file, skipped in a third, and then a busy borrower."""
    for number, (phone, mode) in enumerate([("69001110", "upsert"), ("69001111", "upsert"), ("1", "create_only")]):
        path = tmp_path / f"{number}.csv"
        path.write_text(HEADER + HER_ROW.format(phone) + HIS_ROW, "utf-8")
        runs.run_now(path, Options(mode=mode), pipeline.no_progress)
    [patron], [lodger] = finding.by_card("X77001"), finding.by_card("X77002")
    proxies.add(lodger, proxies.as_proxy(patron))
    aunt = proxies.as_proxy(proxies.Person("Her Aunt", "123", "", date(1950, 1, 1)))
    proxies.add(patron, aunt)
    with time_machine.travel(clock.now() - timedelta(25)):
        loan = loans.lend(make.copy("A Late Book"), patron, proxy=aunt, note="Θάλεια phoned")
    loans.take_back(loan.copy)
    debts.pay(debts.of_patron(patron.id), "cash")
    holds.place(patron, make.record("A Held Book"))
    with transaction():
        db.session.add(Notice(kind="overdue", deadline=loan.due_on, patron_id=patron.id, loan_id=loan.id))
    return patron


def test_the_export_has_every_table_that_names_them_and_no_secret(staff, thaleia):
    loans.lend(make.copy("Not Hers"), finding.by_card("X77002")[0], proxy=proxies.as_proxy(thaleia))
    text = staff.submit(f"/patrons/{thaleia.id}/data").text
    held = json.loads(text)
    tables = "patrons cards users loans debts payments holds notices proxies proxy_links proxy_changes audit_entries"
    assert set(tables.split()) <= set(held)
    assert [row["outcome"] for row in held["import_rows"]] == ["created", "updated", "skipped"]
    assert [row["title"] for row in held["loans"] + held["holds"]] == ["A Late Book", "A Held Book"]
    assert not any(other in text for other in ("$2", "a long secret", "Omar"))


def test_erasing_leaves_no_trace_in_any_table_and_keeps_the_loan(staff, thaleia):
    assert all(trace in "".join(all_text().values()) for trace in TRACES)
    assert erase(staff, thaleia).status_code == 302
    assert [(table, trace) for table, text in all_text().items() for trace in TRACES if trace in text] == []
    assert db.session.scalars(select(Loan.patron_id)).all() == [None]
    assert db.session.scalars(select(Patron.notes)).all() == ["Lodger of … … since May"]


@pytest.mark.parametrize(
    "sheet",
    [
        "card,barcode,placed_on\nX77001,no such copy,2020-01-02\n",
        "card,barcode,amount,note\nX77001,no such copy,2.50,Θάλεια tore it\n",
    ],
    ids=["holds", "debts"],
)
def test_a_skipped_row_of_holds_or_debts_is_exported_and_erased_with_its_patron(staff, sheet):
    patron = make.patron("Ξενοπούλου", "Θάλεια", old_barcode="X77001")
    assert import_files.outcomes(import_files.load(sheet)) == {"skipped": 1}
    assert [row["raw"]["card"] for row in dossier.export(patron)["import_rows"]] == ["X77001"]
    assert erase(staff, patron).status_code == 302
    assert [(table, trace) for table, text in all_text().items() for trace in TRACES if trace in text] == []


def test_the_export_has_what_files_said_under_the_name_of_a_merged_account(staff):
    kept, former = make.patron("Married", "Thea"), make.patron("Maiden", "Thea")
    import_files.load("card,barcode,amount,note\nunknown,,2.50,Thea Maiden tore it\n")
    merging.merge(kept.id, former.id)
    assert [row["raw"]["note"] for row in dossier.export(kept)["import_rows"]] == ["Thea Maiden tore it"]


def test_the_export_of_a_scan_from_an_outage_does_not_say_who_had_the_book(staff):
    patron, copy = make.patron(), make.copy()
    loans.lend(copy, make.patron("Zorba", "Eleni"))
    Desk(staff, None).scan(copy, patron, queued=1)
    assert "Zorba" in repr(db.session.scalars(select(UnsettledScan.answer)).all())
    held = dossier.export(patron)
    assert len(held["unsettled_scans"]) == 1 and "Zorba" not in repr(held)


def test_erasing_leaves_a_namesake_alone(staff):
    first, second = make.patron(), make.patron(notes="Anna Reader is hard of hearing")
    erase(staff, first)
    assert second.notes == "Anna Reader is hard of hearing"


def test_deleting_is_refused_while_a_loan_or_a_debt_is_open(staff):
    patron = make.patron()
    with time_machine.travel(clock.now() - timedelta(25)):
        loan = loans.lend(make.copy(), patron)
    assert "still has books" in erase(staff, patron).text
    loans.take_back(loan.copy)
    assert "still owes" in erase(staff, patron).text
    assert loan.patron is patron


def test_a_minor_s_only_guardian_is_not_erased(staff):
    parent, child = make.patron(), make.patron("Young", birthdate=clock.today())
    proxies.link_patron(child.id, parent.id)
    assert "only guardian of Young" in erase(staff, parent).text
    proxies.link_patron(child.id, make.patron("Second").id)
    assert erase(staff, parent).status_code == 302


def test_erasing_signs_the_patron_out_and_their_barcode_is_never_issued_again(staff, signed_in):
    patron = make.patron()
    reader = signed_in("patron", patron_id=patron.id)
    erase(staff, patron)
    assert reader.get("/account").location.startswith("/login")
    assert make.patron().card.barcode == "2074800002"


@pytest.mark.parametrize("level", ["staff", "admin"])
def test_a_staff_or_admin_login_is_only_unlinked(app, staff, level):
    patron = make.patron()
    user = users.add("colleague", level, PASSWORD, patron_id=patron.id)
    erase(staff, patron)
    assert (user.level, user.patron_id) == (level, None)
    assert app.test_client().sign_in("colleague").status_code == 302


def test_a_login_that_loans_name_is_deactivated_and_loses_its_name(staff):
    patron = make.patron()
    former_clerk = users.add("anna", "patron", PASSWORD, "Anna Reader", patron_id=patron.id)
    audit.act_as(former_clerk.id)
    loan = loans.lend(make.copy(), make.patron("Other", "Omar"))
    erase(staff, patron)
    assert (loan.lent_by, former_clerk.active) == (former_clerk, False)
    assert "anna" not in all_text()["users"]
    assert db.session.scalar(select(func.count(User.id))) == 2

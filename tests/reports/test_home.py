from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import clock
from skoufas_web.services.operations import daily, keeping
from skoufas_web.services.operations.backups import making
from tests import make
from tests.lending import days_later, lent
from tests.support import counting_queries


def next_step(client):
    return client.get("/today").text.partition('aria-current="step"')[2].partition("</li>")[0]


def test_a_new_admin_is_led_to_import_then_a_patron_then_a_loan(admin):
    assert admin.get("/").location == "/today"
    assert 'href="/imports"' in next_step(admin)
    copy = make.copy()
    assert 'href="/patrons/new"' in next_step(admin)
    patron = make.patron()
    assert 'href="/desk"' in next_step(admin)
    loans.lend(copy, patron)
    assert not next_step(admin)
    assert "Go to the desk" in admin.get("/today").text


def test_a_clerk_is_not_led_to_pages_that_only_admins_may_open(staff):
    page = staff.get("/today").text
    assert "You can add books one by one." in page
    assert "/imports" not in page and "/settings" not in page


def test_it_shows_what_is_due_today_overdue_and_to_pull(staff):
    lent("Salt", 0), lent("Tar", -3), lent("Rope", 1)
    holds.place(make.patron(), make.record("Sail"))
    due, overdue, pull = staff.get("/today").text.split('class="panel"')[1:]
    assert "Salt" in due and "Tar" not in due and "Rope" not in due
    assert "Tar" in overdue and "3 days late" in overdue and "Salt" not in overdue
    assert "Sail" in pull


def test_no_page_asks_more_of_the_database_as_its_rows_grow(staff):
    def counts():
        lent("Salt", 0), lent("Tar", -3, make.patron(address="1 Quay", birthdate=clock.today()))
        holds.place(make.patron(), make.record("Sail"))
        found = []
        for path in ("/today", "/notices", "/notices/letters", "/reports/overdue", "/reports/loans?start="):
            with counting_queries() as statements:
                assert staff.get(path).status_code == 200
            found.append(len(statements))
        return found

    assert counts() == counts() == counts()


def test_an_admin_is_told_when_the_backup_is_missing_old_or_failing(admin, staff):
    def warnings():
        admin.sign_in("admin")
        main = admin.get("/today").text.partition("<main")[2]
        return main.partition('class="notice warning">')[2].partition("</p>")[0]

    assert not warnings()
    make.copy()
    assert "no daily backup yet" in warnings()
    assert "backup" not in staff.get("/today").text
    daily.run([daily.Step("backup", keeping.daily)])
    assert not warnings()
    with days_later(3):
        assert "The last daily backup is from" in warnings()
        daily.run([daily.Step("backup", lambda: making.save(making.folder()))])
        assert "Making the daily backup failed" in warnings()

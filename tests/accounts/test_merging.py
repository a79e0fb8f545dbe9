from datetime import date, timedelta

import pytest
from sqlalchemy import select

from skoufas_web.importing import pipeline
from skoufas_web.models.base import Model
from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron, PatronMerge
from skoufas_web.services.accounts import erasure, merging, standing, unmerging
from skoufas_web.services.circulation import debts, holds, loans, privacy
from skoufas_web.services.common import clock, settings
from skoufas_web.services.kiosk import pins
from skoufas_web.services.logins import users
from skoufas_web.services.patrons import finding, proxies
from tests import make
from tests.accounts.test_privacy import all_text
from tests.circulation.desk import refused
from tests.import_files import load
from tests.in_database import count, rows
from tests.support import PASSWORD

pytestmark = pytest.mark.usefixtures("app")


def stored():
    tables = (table for table in Model.metadata.sorted_tables if table.name not in ("audit_entries", "patron_keys"))
    return {
        table.name: db.session.execute(
            select(*(c for c in table.c if c.name != "version")).order_by(*table.primary_key)
        ).all()
        for table in tables
    }


@pytest.fixture
def two(app):
    """Each has a login, a PIN, a hold on the same book, the same proxy and the same ward."""
    kept = make.patron("Married", "Zenobia", phone="111222", notes="Quiet", extras={"Club": "chess"})
    gone = make.patron("Maiden", "Zenobia", phone="333444", email="z@example.org", extras={"Club": "go"})
    wanted, ward = make.record("Wanted"), make.patron("Ward", "Wim", birthdate=clock.today())
    aunt = proxies.as_proxy(proxies.Person("Her Aunt", "123", "", date(1950, 1, 1)))
    for patron, password in ((gone, PASSWORD), (kept, None)):
        users.add(patron.last_name.lower(), "patron", password, patron_id=patron.id)
        pins.choose(patron, f"258{patron.id}")
        holds.place(patron, wanted)
        proxies.add(patron, aunt)
        proxies.link_patron(ward.id, patron.id)
    proxies.link_patron(kept.id, gone.id)
    return kept, gone, ward


def test_everything_moves_and_the_undo_puts_every_row_back(staff, two):
    kept, gone, ward = two
    loans.lend(make.copy(), gone)
    loans.lend(make.copy(), ward, proxy=proxies.as_proxy(gone))
    debts.add_charge(gone, "damage", 250)
    standing.block(gone, "Noise")
    before, card, gone_id, url = stored(), gone.card.barcode, gone.id, f"/patrons/{kept.id}"
    assert "Maiden" in staff.get(f"{url}/merge?q=zenobia").text
    assert "The login married will be deactivated" in staff.get(f"{url}/merge?other={gone_id}").text
    db.session.expunge(gone)
    assert staff.submit(f"{url}/merge", {"other": gone_id}).status_code == 302

    assert finding.by_card(card) == finding.search("z@example.org") == [kept]
    assert (kept.phone, kept.blocked, kept.extras) == ("111222", True, {"Club": "chess", "Club (2)": "go"})
    assert (len(loans.open_loans(kept.id)), debts.balance(kept.id)) == (1, 250)
    assert [queued.hold.id for queued in holds.of_patron(kept.id)] == [1]
    assert users.of_patron(kept.id).username == "maiden"
    assert proxies.names_of([kept.id, ward.id]) == {kept.id: ["Her Aunt"], ward.id: ["Married, Zenobia"]}
    assert "333444" in staff.get(url).text
    exported = staff.submit(f"{url}/data").text
    assert ("333444" in exported, "$2" in exported) == (True, False)
    assert "in the meantime" in staff.submit(f"{url}/merge", {"other": gone_id}).text

    assert staff.submit(f"{url}/unmerge", {"merge": 1}).location == f"/patrons/{gone_id}"
    assert stored() == before
    assert [patron.id for patron in finding.search("maiden")] == [gone_id]
    assert staff.submit(f"{url}/unmerge", {"merge": 1}).status_code == 422


def test_erasing_reaches_the_former_name_the_spare_login_and_the_undo(two):
    kept, gone, ward = two
    standing.close(ward)
    make.patron("Other", "Omar", notes="Lodger of Zenobia Maiden")
    merging.merge(kept.id, gone.id)
    erasure.erase(kept)
    traces = ("zenobia", "maiden", "married", "333444", "aunt")
    assert [(table, trace) for table, text in all_text().items() for trace in traces if trace in text] == []


def test_someone_erased_since_is_struck_from_the_undo_and_does_not_come_back(two):
    kept, _gone, ward = two
    gone = make.patron(notes="Minds Wim Ward on Mondays")
    proxies.link_patron(ward.id, gone.id)
    merge = merging.merge(kept.id, gone.id)
    erasure.erase(ward)
    assert "wim" not in all_text()["patron_merges"]
    assert unmerging.undo(kept, merge.id).notes == "Minds … … on Mondays"
    assert kept.notes == "Quiet"


def test_an_undo_forgets_anonymous_loans_and_runs_out(time_machine):
    settings.change(anonymise_after_days=1)
    kept, gone = make.patron(), make.patron()
    loans.take_back(loans.lend(make.copy(), gone).copy)
    merge = merging.merge(kept.id, gone.id)
    time_machine.move_to(clock.now() + timedelta(days=3))
    privacy.anonymise_old(), unmerging.forget_old()
    assert rows(Loan)[0].patron_id is None
    assert {step["table"] for step in merge.undo["steps"]} == {"cards", "patrons"}
    time_machine.shift(timedelta(days=28))
    unmerging.forget_old()
    with refused("no_undo"):
        unmerging.undo(kept, merge.id)


def test_two_staff_logins_are_refused_and_one_is_never_the_spare():
    first, second, third = (make.patron() for _ in range(3))
    for name, level, patron in (("a", "admin", first), ("b", "staff", second), ("c", "patron", third)):
        users.add(name, level, PASSWORD, patron_id=patron.id)
    with refused("two_staff"):
        merging.merge(first.id, second.id)
    merging.merge(third.id, first.id)
    assert (users.of_patron(third.id).username, users.named("a").active) == ("a", True)


def test_undoing_the_import_of_the_merged_account_does_not_delete_the_kept_one(admin):
    kept = make.patron()
    run = load("cardnumber,surname,firstname\nX77001,Twice,Tom\n", "patrons.csv")
    merging.merge(kept.id, finding.by_card("X77001")[0].id)
    pipeline.undo(run.id)
    assert (count(Patron), count(PatronMerge)) == (1, 1)

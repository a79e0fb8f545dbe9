"""The day the computer dies, or its database does: back to a working desk with nothing but a browser."""

import io
import re
import shutil

from playwright.sync_api import expect

from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.services.catalog.files import uploads
from skoufas_web.services.common import settings
from skoufas_web.services.logins import users
from skoufas_web.services.operations import keeping, places
from skoufas_web.services.operations.backups import making
from tests import make, media_files
from tests.operations.outside import Browser, stored, wait_for
from tests.support import PASSWORD, Installation

PASSPHRASE = "seven gulls in the harbour"


def test_from_a_new_computer_and_a_stick_to_the_first_loan(elsewhere, installation, browser, tmp_path):
    (stick := tmp_path / "stick").mkdir()
    with elsewhere("dead"):
        settings.change(library_name="Harbour Library")
        users.add("maria", "admin", PASSWORD)
        card, barcode = make.patron().card.barcode, make.copy("The salt road").barcode
        uploads.take([("book.pdf", io.BytesIO(media_files.pdf()))])
        places.add(str(stick), PASSPHRASE)
        keeping.daily()
        places.serve()
    shutil.rmtree(tmp_path / "dead")

    new = installation()
    with new.serving() as server, browser.new_context(locale="en-GB") as context:
        page = context.new_page()
        page.set_default_timeout(90_000)
        page.goto(re.search(r"http\S+/setup/\S+", server.log.read_text("utf-8"))[0])
        page.get_by_role("link", name="Restore a backup").click()
        page.get_by_label("Disk or folder").fill(str(stick))
        page.get_by_role("button", name="Look for backups").click()
        page.get_by_label("A backup on this computer").select_option(str(next(stick.glob("*/*.zip.age"))))
        page.get_by_label("Passphrase or recovery key").fill(PASSPHRASE)
        page.get_by_role("button", name="Show what it holds").click()
        expect(page.locator("main")).to_contain_text(re.compile("Harbour Library.*passed every check", re.S))
        page.get_by_role("button", name="Restore this backup").click()
        page.locator("[name=username]").fill("maria")
        page.locator("[name=password]").fill(PASSWORD)
        page.keyboard.press("Enter")
        page.wait_for_url("**/today")
        page.goto(f"{server.url}/desk")
        for code, outcome in ((card, "opened"), (barcode, "lent")):
            page.keyboard.type(f"{code}\n")
            expect(page.locator(f"[data-outcome={outcome}]").first).to_be_visible()
    new.run("check")


def test_a_server_whose_database_is_lost_offers_the_backups_only_for_its_code(elsewhere, tmp_path):
    with elsewhere("instance", sqlite=True):
        users.add("admin", "admin", PASSWORD)
        make.record("Saved")
        keeping.daily()
        [kept] = making.kept()
    library, folder = Installation(tmp_path, ""), tmp_path / "instance"
    for content in (b"", b"rubbish!" * 1000):
        for path in folder.glob("library.sqlite3-*"):
            path.unlink()
        (folder / "library.sqlite3").write_bytes(content)
        with library.serving(ready="/rescue") as server:
            local = Browser(server)  # on loopback, as every visitor is behind a proxy
            closed = local.get("/desk")
            assert (closed.status, "damaged or empty" in closed.text, "/rescue" in closed.text) == (503, True, True)
            assert kept.path.name not in local.get("/rescue?code=AAAA-AAAA-AAAA-AAAA").text

            link = f"/rescue?code={(folder / 'restore-code.txt').read_text().strip()}"
            assert link in server.log.read_text("utf-8")
            assert kept.path.name in local.get(link).text
            staged = re.search(r'name="staged" value="(\w+)"', local.post(link, path=kept.path).text)[1]
            assert local.post(link, staged=staged).url.endswith("/login")
            assert "Saved" in local.sign_in().get("/catalog?q=saved").text
            assert kept.path.name not in Browser(server).get(link).text
    assert "The database is damaged" in (folder / "logs" / "skoufas.log").read_text("utf-8")


def test_beside_a_live_server_the_command_is_refused_and_the_browser_restores(library, tmp_path):
    make.record("Before")
    making.save(path := making.shelf().new_path("before-upgrade"))
    make.record("After")
    with library.serving() as server:
        assert "Skoufas is running" in library.run("restore", "--replace", path, status=1).stderr
        admin = Browser(server).sign_in()
        assert "After" in admin.get("/catalog?q=after").text
        wait_for(lambda: any(one.occasion == "daily" for one in making.kept()))
        admin.get("/restore")
        preview = admin.post("/restore", path=path).text
        assert stored(Record.title) == ["After", "Before"]
        db.session.rollback()  # on PostgreSQL, a restore waits for this test's own reading
        admin.post("/restore", staged=re.search(r'name="staged" value="(\w+)"', preview)[1])
        assert stored(Record.title) == ["Before"]
        assert "After" not in admin.get("/catalog?q=after").text
        assert admin.get("/restore").url.partition("?")[0].endswith("/login")

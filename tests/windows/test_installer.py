"""The installer that scripts/build-windows makes, under Wine and from outside. SKOUFAS_TEST_WINE=1 turns it on."""

import json
import os
import re
import shutil
import socket
import subprocess
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from skoufas_web import create_app
from skoufas_web.models.database import db
from skoufas_web.services.operations import schema
from tests import container_files
from tests.dbf_files import write_skoufas_dbf
from tests.operations.outside import Browser, wait_for
from tests.support import PASSWORD
from tests.windows.wine import Windows, embeddable_python

pytestmark = pytest.mark.skipif(not os.environ.get("SKOUFAS_TEST_WINE"), reason="SKOUFAS_TEST_WINE is not set")
ROOT = Path(__file__).parents[2]
STARTUP = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Run"
BOOKS = [{"A01": "ΒΕΝΕΖΗΣ,ΗΛΙΑΣ", "A02": "ΑΙΟΛΙΚΗ ΓΗ", "A05": "101"}, {"A02": "Η ΦΟΝΙΣΣΑ", "A05": "102"}]


@pytest.fixture
def windows(tmp_path):
    windows = Windows(tmp_path)
    try:
        windows.boot()
        yield windows
    finally:
        windows.shut_down()
        shutil.rmtree(windows.drive / "windows", ignore_errors=True)  # 700 MB


@pytest.fixture
def installer(tmp_path):
    made = tmp_path / "skoufas-setup.exe"
    subprocess.run([ROOT / "scripts" / "build-windows", embeddable_python(tmp_path), made], check=True)
    return made


class Computer:
    def __init__(self, windows):
        self.windows, local = windows, windows.home / "AppData" / "Local"
        self.program, self.library = local / "Programs" / "Skoufas", local / "skoufas"
        self.menu = windows.home / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Skoufas"
        self.icon = windows.home / "Desktop" / "Skoufas.lnk"
        self.files = windows.drive / "Παλιά αρχεία"
        self.files.mkdir()

    def skoufas(self, *words, **options):
        words = (self.windows.path(word) if isinstance(word, Path) else word for word in words)
        return self.windows.run(self.program / "python" / "python.exe", "-m", "skoufas_web", *words, **options)

    def click(self, shortcut):
        """The link that the browser is then given."""
        before = len(self.windows.opened())
        self.windows.click(shortcut)
        return wait_for(lambda: self.windows.opened()[before:])[0]

    def shown(self, link):
        (page,) = self.windows.drive.rglob(re.search(r"skoufas-\w+\.html", link)[0])
        return page.read_text("utf-8")

    def servers(self):
        return self.windows.processes("serve-apart")

    def starts_by_itself(self):
        return "pythonw.exe" in self.windows.run("reg", "query", STARTUP, status=None)


def first_click(pc):
    """A taken port is explained. Then the icon leads to the set-up page, and a second click starts nothing."""
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        pc.library.mkdir()
        (pc.library / "network.json").write_text(json.dumps({"others": False, "port": port}))
        assert f"Another program is using port {port}." in pc.shown(pc.click(pc.icon))
    url = f"http://127.0.0.1:{port}"
    browser, path = Browser(SimpleNamespace(url=url)), pc.click(pc.icon).removeprefix(url)
    assert path.startswith("/setup/") and browser.get(path).status == 200
    names = {"library_name": "Άρτα", "full_name": "Ελένη", "username": "admin", "currency": "EUR"}
    browser.post(path, **names, time_zone="Europe/Athens", password=PASSWORD, again=PASSWORD)
    (server,) = pc.servers()
    assert pc.click(pc.icon) == f"{url}/" and pc.servers() == [server]
    return Browser(browser).sign_in()


def bring_in_files(pc):
    """The spreadsheet is read by a child process. Returns a patron's card."""
    write_skoufas_dbf(pc.files / "ΒΙΒΛΙΑ 1.DBF", BOOKS)
    rows = [["First name", "Last name", "Card number"], ["Άννα", "Μάρλου", "A77"]]
    (pc.files / "μέλη.ods").write_bytes(container_files.ods(rows))
    for name, count in (("ΒΙΒΛΙΑ 1.DBF", 2), ("μέλη.ods", 1)):
        assert json.loads(pc.skoufas("import", pc.files / name, "--json"))["created"] == count
    return "A77"


def lend_through_a_crash_and_a_restore(pc, browser, card):
    assert browser.scan("101", card) == "lent"
    pc.windows.kill("serve-apart")
    wait_for(lambda: not pc.servers())
    pc.click(pc.menu / "Skoufas.lnk")
    pc.skoufas("backup", backup := pc.files / "αντίγραφο.zip")
    assert browser.scan("102", card) == "lent"
    assert "Skoufas is running" in pc.skoufas("restore", "--replace", backup, status=1)
    assert "Skoufas has stopped." in pc.shown(pc.click(pc.menu / "Τερματισμός του Skoufas.lnk"))
    assert "loans 1" in pc.skoufas("restore", "--replace", backup)


def use_the_other_pages(pc, browser):
    link = pc.click(pc.menu / "Ξεχασμένος κωδικός διαχειριστή.lnk")
    assert "Ελένη" in Browser(browser).get(link.removeprefix(browser.url)).text
    browser.sign_in()
    assert "Other computers and phones may connect." in browser.post("/network", others="yes").text
    assert "Only this computer may connect." in browser.post("/network", others="no").text
    (stick := pc.files / "στικάκι").mkdir()
    browser.post("/backups/places", folder=pc.windows.path(stick), passphrase=PASSWORD, again=PASSWORD)
    browser.post("/backups/now")
    wait_for(lambda: list(stick.glob("*/daily-*.age")))


def upgrade(pc, installer, browser):
    """Over a running server. A library of the first release is then migrated, after its backup."""
    (server,) = pc.servers()
    (left_over := pc.program / "python" / "of-the-earlier-release.py").touch()
    pc.windows.run(installer, "/S", "/AUTOSTART")
    assert not left_over.exists() and pc.starts_by_itself()
    assert len(pc.servers()) == 1 and pc.servers() != [server]
    assert f"running at {browser.url}" in pc.skoufas("service", "status")
    assert browser.scan("101") == "returned"

    with create_app(earlier := pc.files / "earlier", "", web=False, migrate=False).app_context():
        with schema.changing():
            schema.upgrade("0002")
        db.engine.dispose()
    pc.skoufas("check", SKOUFAS_INSTANCE=pc.windows.path(earlier))
    (kept,) = earlier.glob("backups/before-upgrade-*.zip")
    with zipfile.ZipFile(kept) as backup:
        assert b'"0002"' in backup.read("manifest.json")


def run_the_scripts(pc):
    """Embeddable Python can make no venv, so a checkout is given one that is up to date."""
    checkout = pc.windows.drive / "a checkout"
    shutil.copytree(ROOT / "scripts", checkout / "scripts")
    script = pc.windows.path(checkout / "scripts" / "run.cmd")
    assert "needs Python 3.11" in pc.windows.run("cmd", "/c", script, status=None)
    (checkout / ".venv").mkdir()
    (checkout / ".venv" / "Scripts").symlink_to(pc.program / "python")
    for name, text in (("pyproject.toml", "a"), ("requirements.lock", "b"), (".venv/installed-", "ab")):
        (checkout / name).write_text(text)
    assert "Usage: skoufas serve" in pc.windows.run("cmd", "/c", "call", script, "--help")
    on_the_path = {"WINEPATH": pc.windows.path(pc.program)}
    assert re.match(r"skoufas, version \d", pc.windows.run("cmd", "/c", "skoufas", "--version", **on_the_path))


def uninstall(pc):
    pc.windows.run(pc.program / "uninstall.exe", "/S")
    wait_for(lambda: not (pc.program.exists() or pc.menu.exists() or pc.windows.processes("_?=")))
    assert not (pc.icon.exists() or pc.servers() or pc.starts_by_itself())
    with create_app(pc.library, "", web=False).app_context():
        assert db.session.scalar(db.text("SELECT count(*) FROM loans")) == 1
        db.engine.dispose()
    assert list(pc.library.glob("backups/before-restore-*.zip"))


def test_from_installing_to_uninstalling(windows, installer):
    windows.run(installer, "/S")
    pc = Computer(windows)
    assert not (pc.library.exists() or pc.starts_by_itself())
    browser = first_click(pc)
    lend_through_a_crash_and_a_restore(pc, browser, bring_in_files(pc))
    use_the_other_pages(pc, browser)
    upgrade(pc, installer, browser)
    run_the_scripts(pc)
    uninstall(pc)

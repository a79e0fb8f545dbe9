"""What a real server has acknowledged survives it."""

import http.client
import io
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest
from sqlalchemy import text

from skoufas_web.cli.daily import steps
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, db, is_sqlite
from skoufas_web.models.imports import Import
from skoufas_web.services.common import settings
from skoufas_web.services.operations import checks, daily, restoring
from skoufas_web.services.operations.backups import making
from tests import make
from tests.operations.outside import Browser, count, sheet_of_books, stored, wait_for
from tests.support import Installation

BOOKS = 3000


def shelf(copies):
    """A card that may borrow all of that many copies, and their barcodes."""
    settings.change(loans_per_patron=copies)
    return make.patron().card.barcode, [copy.barcode for copy in make.copies_of(make.record(copies=copies))]


def someone_is_writing():
    if not is_sqlite():
        with db.engine.connect() as connection:
            return not connection.scalar(text(f"SELECT pg_try_advisory_xact_lock({Lock.CATALOG.value})"))
    with closing(sqlite3.connect(db.engine.url.database, timeout=0)) as connection:
        with suppress(sqlite3.OperationalError):
            connection.execute("BEGIN IMMEDIATE")
        return not connection.in_transaction


def test_commits_are_synced_to_disk(app):
    setting = db.session.scalar(text("PRAGMA synchronous" if is_sqlite() else "SHOW synchronous_commit"))
    assert setting == (2 if is_sqlite() else "on")


def test_every_acknowledged_scan_survives_sigkill(library):
    card, barcodes = shelf(300)
    acknowledged = []

    def keep_scanning(desk, own):
        with suppress(OSError, http.client.HTTPException):
            for barcode in own:
                assert desk.scan(barcode, card) == "lent"
                acknowledged.append(barcode)

    with library.serving() as server, ThreadPoolExecutor() as pool:
        desk = Browser(server).sign_in()
        desks = [pool.submit(keep_scanning, desk.at(server), barcodes[first::3]) for first in range(3)]
        wait_for(lambda: len(acknowledged) >= 30)
        db.engine.dispose()  # so that the next process to open the database has to recover it
        server.kill()
        for one in desks:
            one.result()
    library.run("check")
    assert set(acknowledged) <= set(stored(Copy.barcode, Copy.status == "OUT"))
    assert len(acknowledged) <= count(Loan) <= len(acknowledged) + len(desks)


def test_an_import_that_is_killed_while_it_writes_is_absent_and_shown_as_interrupted(library):
    daily.run(steps())  # so that the import is the only writer
    with library.serving() as server:
        admin = Browser(server).sign_in()
        path = admin.start_import(sheet_of_books(BOOKS))
        wait_for(someone_is_writing)
        server.kill()
    with library.serving() as server:
        assert "interrupted" in admin.at(server).get(path).text.lower()
        wait_for(lambda: stored(Import.state) == ["interrupted"])
    assert count(Record) == 0
    library.run("check")


def test_a_scan_that_does_not_fit_on_the_disk_is_said_to_be_unsaved(elsewhere, tmp_path):
    """A limit on the size of the server's files stands in for a full disk, so this library is on SQLite."""
    resource = pytest.importorskip("resource")
    with elsewhere("instance", sqlite=True):
        card, (first, second) = shelf(2)
        daily.run(steps())
    library = Installation(tmp_path, "")
    library.add_user("admin", "admin")
    with library.serving() as server:
        desk = Browser(server).sign_in()
        assert desk.scan(first, card) == "lent"
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (4096, resource.RLIM_INFINITY))
        reply = desk.send_scan(second, card, key="one scan")
        assert (reply.status, "NOT saved" in reply.text) == (503, True)
        assert "Nothing was saved" in desk.post("/backups").text
        [kept] = tmp_path.glob("instance/backups/daily-*.zip")
        assert kept.name in desk.get("/backups").text
        assert desk.post(f"/backups/{kept.name}").text.startswith("PK")
        assert desk.get("/catalog?q=lighthouse").status == 200
        with elsewhere("instance"):
            assert count(Loan) == 1

        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert desk.scan(second, card, key="one scan") == "lent"
    with elsewhere("instance"):
        assert (count(Loan), checks.problems()) == (2, [])


def test_the_desk_works_during_an_import_an_export_and_a_backup(library, elsewhere, tmp_path):
    card, barcodes = shelf(3)
    daily.run(steps())
    with library.serving() as server:
        desk = Browser(server).sign_in()
        desk.start_import(sheet_of_books(BOOKS))
        wait_for(someone_is_writing)
        assert desk.scan(barcodes[0], card) == "lent"
        wait_for(lambda: stored(Import.state) == ["done"])

        with library.start("export", "catalog", "--format", "jsonl", stdout=subprocess.PIPE) as export:
            export.stdout.readline()  # it now waits in the middle, for us to read on
            assert desk.scan(barcodes[1], card) == "lent"
            assert len(export.stdout.readlines()) == BOOKS

        class Interrupting(io.BytesIO):
            def write(self, data):
                if not self.getvalue():
                    assert desk.scan(barcodes[2], card) == "lent"
                return super().write(data)

        making.write(backup := Interrupting())
    assert count(Loan) == 3
    (tmp_path / "backup.zip").write_bytes(backup.getvalue())
    with elsewhere(migrate=False):
        restoring.restore(tmp_path / "backup.zip")
        assert (count(Loan), count(Record), checks.problems()) == (2, BOOKS + 1, [])

"""All or nothing, once only, and honest about being killed."""

import io
import json
import subprocess
import time
from datetime import timedelta

import pytest
import time_machine
from sqlalchemy import select, update

from skoufas_web.importing import pipeline, reports, runs, workspace
from skoufas_web.importing.options import Options
from skoufas_web.importing.workspace import Workspace
from skoufas_web.messages import Refusal
from skoufas_web.models.database import db, transaction
from skoufas_web.models.imports import Import
from skoufas_web.models.library import BarcodeSeries
from skoufas_web.services.common import clock
from tests import make
from tests.import_files import column, lines, load, outcomes


def test_an_import_that_fails_at_its_end_leaves_nothing(app):
    with transaction():
        db.session.execute(update(BarcodeSeries).values(last_number=99_998))
    with pytest.raises(Refusal, match="used up"):
        load("Title,Barcode\nA,1\nB,2\n")
    assert (lines(), db.session.scalar(select(Import.state))) == ([], "failed")


def test_a_file_that_cannot_be_read_leaves_no_trace(app):
    with pytest.raises(Refusal):
        load(b"%PDF-1.4")
    assert db.session.scalar(select(Import)) is None


def test_a_plan_is_made_again_when_the_library_has_changed_under_it(app, tmp_path):
    (path := tmp_path / "books.csv").write_text("ID,Title\nP1,Tides\n")
    run = runs.upload([("books.csv", io.BytesIO(path.read_bytes()))])
    made = pipeline.plan(pipeline.read(path, "books.csv", Options()))
    make.record("Tide", internal_id="P1")
    pipeline.apply(run, made)
    assert (outcomes(run), column("title")) == ({"updated": 1}, ["Tides"])


def test_a_running_import_is_alive_only_while_its_lock_is_held(app):
    run = runs.upload([("books.csv", io.BytesIO(b"ID,Title\nP1,Tides\n"))])
    elsewhere = Workspace(run.id)
    assert elsewhere.lock()
    with transaction():
        run.state = "running"
    runs.sweep()
    assert (runs.state_of(run), elsewhere.file.exists()) == ("running", True)
    elsewhere.unlock()
    assert runs.state_of(run) == "interrupted"
    runs.sweep()
    assert (run.state, elsewhere.folder.exists()) == ("interrupted", False)


def test_an_upload_that_nobody_confirms_is_deleted_after_a_day(app):
    runs.upload([("books.csv", io.BytesIO(b"ID,Title\nP1,Tides\n"))])
    with time_machine.travel(clock.now() + timedelta(hours=25)):
        runs.sweep()
    assert (db.session.scalar(select(Import)), list(workspace.root().iterdir())) == (None, [])


def test_the_command_line_reports_asks_and_survives_a_kill(installation):
    library = installation()
    (dates := library.folder / "patrons.csv").write_text("surname,dateofbirth\nMarsh,01/02/1990\n")
    assert "--date-order dmy" in library.run("import", dates, status=1).stderr
    report = json.loads(library.run("import", dates, "--date-order", "dmy", "--dry-run", "--json").stdout)
    assert (report["id"], report["read"], report["created"]) == (None, 1, 1)

    (books := library.folder / "books.csv").write_text("Title,Copies\n" + "".join(f"Book {n},5\n" for n in range(3000)))
    process = library.start("import", books, stdout=subprocess.DEVNULL)
    while process.poll() is None and not (library.folder / "instance/uploads/imports/1/progress").exists():
        time.sleep(0.005)
    process.kill()
    process.wait()
    assert len(library.export("catalog")) in (0, 3000)


def test_what_is_imported_is_found_at_once_and_no_longer_after_an_undo(visitor):
    assert "Tides" not in visitor.get("/catalog?q=marsh").text
    run = load("Title,Author\nTides,Ann Marsh\n")
    assert "Tides" in visitor.get("/catalog?q=marsh").text
    pipeline.undo(run.id)
    assert "Tides" not in visitor.get("/catalog?q=marsh").text


def test_the_source_of_a_file_is_shown_before_the_file_is_uploaded(visitor):
    load("ID,Title,DOCUMENT FILENAME,DIGITAL SOURCE\nP1,Tides,tides.pdf,Island archive\n")
    assert "Island archive" in visitor.get("/catalog/1").text


def test_the_rows_of_a_large_file_are_packed_and_come_out_the_same(app, monkeypatch):
    monkeypatch.setattr("skoufas_web.services.catalog.store.records._BATCH", 100)
    monkeypatch.setattr("skoufas_web.importing.lines.Lines.USUAL", 0)
    titles = [f"Τίτλος {number}" for number in range(520)]
    run = load("Title,Author\n" + "".join(f"{title},Edith Marsh\n" for title in titles))
    assert (column("title"), len(set(column("internal_id")))) == (titles, 520)
    assert [row.raw["Title"] for row in db.session.scalars(reports.rows(run))] == titles

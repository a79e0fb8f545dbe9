import io
import os
import sqlite3
import threading
from contextlib import closing

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from skoufas_web.importing import pipeline, workspace
from skoufas_web.messages import Refusal
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import
from tests.dbf_files import write_dbf
from tests.dump_files import KOHA, sql
from tests.import_files import column, lines, load
from tests.marc_files import iso
from tests.support import counting_queries

SHEET = "ID,Title,Year\nP1,<b>Tides</b>,soon\nP2,,1980\nP3,=Reefs,1981\n"
OPTIONS = {"mode": "upsert", "links": "replace", "encoding": "", "date_order": "", "create_names": "y"}


def upload(admin, *files):
    named = [(io.BytesIO(content if isinstance(content, bytes) else content.encode()), name) for name, content in files]
    return admin.submit("/imports", {"files": named}).location


def wait():
    for thread in threading.enumerate():
        if thread.name.startswith("import "):
            thread.join()


def confirm(admin, address, **options):
    admin.submit(address, OPTIONS | options | {"confirm": ""})
    wait()
    return admin.get(address).text


def test_a_preview_changes_nothing_and_a_double_confirm_runs_once(admin):
    address = upload(admin, ("../../books.csv", SHEET))
    preview = admin.get(address).text
    assert "&lt;b&gt;Tides" in preview and "<b>Tides" not in preview and "<h1>books.csv" in preview
    assert lines() == []
    admin.submit(address, OPTIONS | {"confirm": ""})
    assert "The import is done." in confirm(admin, address)
    assert (column("title"), list(workspace.root().iterdir())) == (["<b>Tides</b>", "=Reefs"], [])
    assert admin.get(address, headers={"HX-Request": "true"}).headers["HX-Refresh"] == "true"


def test_options_that_were_not_previewed_are_not_run(admin):
    address = upload(admin, ("books.csv", SHEET))
    assert "This is the new preview." in confirm(admin, address, mode="update_only")
    assert "The import is done." in confirm(admin, address, mode="update_only")
    assert lines() == []


def test_skipped_rows_download_as_a_sheet_that_can_be_mended_and_uploaded(admin):
    run = load(SHEET)
    sheet = admin.get(f"/imports/{run.id}/skipped.csv").text
    assert sheet.lstrip("\ufeff").startswith("ID,Title,Year,Reason skipped\r\nP2,,1980,")
    load(sheet.replace("P2,,", "P2,Kelp,"))
    assert (lines()[-1]["title"], lines()[-1]["extras"]) == ("Kelp", {})
    assert "1,Number that cannot be read,Year,soon" in admin.get(f"/imports/{run.id}/findings.csv").text


def test_a_question_is_answered_with_a_click(admin):
    address = upload(admin, ("patrons.csv", "surname,dateofbirth\nMarsh,01/02/1990\n"))
    assert 'name="choice" value="mdy"' in admin.get(address).text
    admin.submit(f"{address}/answer", {"choice": "mdy"})
    confirm(admin, address, date_order="mdy")
    assert column("birthdate", "patrons") == ["1990-01-02"]


def test_a_mapping_is_remembered(admin):
    address = upload(admin, ("list.csv", "Foo,Bar\nTides,1979\n"))
    assert "cannot tell what the columns" in admin.get(address).text
    admin.submit(f"{address}/columns?kind=catalog", {"column-0": "title", "column-1": "year"})
    confirm(admin, address)
    load("BAR,foo\n1980,Reefs\n")
    assert (column("title"), column("year")) == (["Tides", "Reefs"], [1979, 1980])


def test_what_would_be_left_out_is_said_above_the_button(admin):
    address = upload(admin, ("books.csv", "Title,Price,Language,Year,Barcode\nTides,8.59,el,soon,E-1\n,,,1980,E-2\n"))
    above, below = admin.get(address).text.split('name="confirm"')
    assert "The library gains 1 book, 1 copy, no loans." in above
    assert "Books left out, in rows that are skipped: 1." in above
    assert "8.59</dd>" in below.split("As Skoufas reads it")[1] and "<dd>Greek</dd>" in below and "Year, row 1" in below


def test_the_offer_of_a_copy_is_ticked_and_can_be_declined(admin):
    address = upload(admin, ("books.csv", SHEET))
    assert 'name="add_copies" data-autosubmit checked' in admin.get(address).text
    assert "there is nothing to lend" in confirm(admin, address, offered="")
    assert "The import is done." in confirm(admin, address, offered="")
    assert column("copies") == [[], []]


def test_a_database_is_taken_table_by_table_from_one_upload(admin, tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as old:
        old.executescript(
            "CREATE TABLE books (title, author); INSERT INTO books VALUES ('Tides', 'Edith Marsh');"
            "CREATE TABLE members (surname, email); INSERT INTO members VALUES ('Whitlock', 'nora@example.org');"
        )
    address = upload(admin, ("old.db", (tmp_path / "old.db").read_bytes()))
    admin.submit(f"{address}/answer", {"choice": "books"})
    assert "members seems to hold people" in admin.get(address).text
    sheet = upload(admin, ("books.csv", SHEET))
    assert ["No header row" in admin.get(f"{one}/columns").text for one in (address, sheet)] == [False, True]
    admin.submit(f"{sheet}/discard")
    assert "Go on with another table" in confirm(admin, address)
    following = admin.submit(f"{address}/answer", {"choice": "members"}).location
    assert "Go on with another table" not in confirm(admin, following)
    assert (column("title"), column("last_name", "patrons")) == (["Tides"], ["Whitlock"])
    assert list(workspace.root().iterdir()) == []


def test_a_whole_library_is_previewed_without_a_trace_and_undone_as_one(admin):
    address = upload(admin, ("dump.sql", sql(KOHA)))
    preview = admin.get(address).text
    assert "1 loan" in preview and 'data-compared="holds"' in preview
    assert [lines(what) for what in ("catalog", "patrons", "loans")] == [[]] * 3
    assert 'data-compared="loans"' in confirm(admin, address)
    assert admin.get("/imports").text.count("dump.sql") == 1
    part = pipeline.parts_of(db.session.get(Import, int(address.rpartition("/")[2])))[-1]
    assert "Undo this import" not in admin.get(f"/imports/{part.id}").text
    with pytest.raises(Refusal, match="a part of import"):
        pipeline.undo(part.id)
    admin.submit(f"{address}/undo")
    assert [lines(what) for what in ("catalog", "patrons", "loans")] == [[]] * 3


def test_the_subfields_of_an_unknown_tag_are_mapped_to_copies(admin):
    address = upload(admin, ("books.mrc", iso(["245 10 $aTides", "945    $b50001", "945    $b50002"])))
    assert "Choose the subfields" in admin.get(address).text
    assert "945$b" in admin.get(f"{address}/columns").text
    admin.submit(f"{address}/columns", {"column-0": "copy_barcode"})
    confirm(admin, address)
    assert [copy["old_barcode"] for copy in column("copies")[0]] == ["50001", "50002"]


def test_confirming_does_not_read_the_file_again(admin):
    address = upload(admin, ("books.csv", SHEET))
    [file] = workspace.root().glob("*/upload.data")
    before = file.stat()
    file.write_bytes(b"")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "The import is done." in confirm(admin, address)


def test_a_dbf_comes_with_its_memo_file(admin, tmp_path):
    path = write_dbf(tmp_path / "books.dbf", ["TITLE", ("NOTES", "M", 10)], [["Tides", "A long note"]])
    confirm(
        admin, upload(admin, ("BOOKS.DBT", path.with_suffix(".dbt").read_bytes()), ("books.dbf", path.read_bytes()))
    )
    assert column("notes") == ["A long note"]


def test_a_wrong_file_is_explained_and_can_be_discarded(admin):
    address = upload(admin, ("books.csv", b"%PDF-1.4"))
    assert "This is a PDF document." in confirm(admin, address)
    admin.submit(f"{address}/discard")
    assert (admin.get(address).status_code, list(workspace.root().iterdir())) == (404, [])
    assert "Choose a file to import." in admin.submit("/imports").text


def test_an_undo_is_reported(admin):
    run = load(SHEET)
    assert "Rows taken back: 2. Left alone: 0." in admin.submit(f"/imports/{run.id}/undo", follow_redirects=True).text


@pytest.mark.parametrize("path", ["/imports", "/imports/1", "/imports/template.csv", "/exports", "/exports/patrons"])
def test_staff_may_not_import_or_export(staff, path):
    assert staff.get(path).status_code == 403


def test_the_queries_of_a_report_and_of_the_history_do_not_grow_with_their_rows(admin):
    def queries(count):
        run = load("ID,Title,Year\n" + "".join(f"{count}-{n},T,soon\n" for n in range(count)))
        with counting_queries() as statements:
            assert admin.get(f"/imports/{run.id}").status_code == admin.get("/imports").status_code == 200
        return len(statements)

    assert queries(2) == queries(40)


def test_a_table_is_mapped_and_imported_in_the_browser(admin, open_page):
    page = open_page(admin)
    page.goto("/imports")
    page.set_input_files("#files", {"name": "list.csv", "mimeType": "text/csv", "buffer": b"Foo,Bar\nTides,soon\n"})
    page.click("text=Upload and preview")
    page.click("text=Choose the columns")
    for first_cell in ("Foo", "Tides"):
        with page.expect_navigation():
            page.get_by_role("switch").click()
        expect(page.locator("#mapping tbody td").first).to_have_text(first_cell)
    page.select_option("#column-1", "year")
    page.select_option("#column-0", "title")
    expect(page.locator("#mapped")).to_contain_text("Tides")
    assert not [one["id"] for one in Axe().run(page).response["violations"] if one["impact"] in ("serious", "critical")]
    page.click("text=Use these columns")
    expect(page.locator("[data-count=created]")).to_contain_text("1")
    page.click("[name=add_copies]")
    expect(page.locator(".decision")).to_contain_text("there is nothing to lend")
    page.click("text=Import this file")
    page.wait_for_selector("text=The import is done.")
    wait()

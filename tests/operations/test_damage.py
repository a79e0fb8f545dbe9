"""Real files that are damaged, emptied, absent or on a disk that takes no more. These libraries are on SQLite."""

import io
import logging
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from sqlalchemy import text

from skoufas_web import create_app
from skoufas_web.cli.daily import steps
from skoufas_web.messages import Refusal
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.services.accounts import erasure
from skoufas_web.services.catalog.files import uploads
from skoufas_web.services.circulation import loans
from skoufas_web.services.logins import users
from skoufas_web.services.operations import checks, daily, health, keeping, log, restoring
from skoufas_web.services.operations.backups import archive, making
from tests import make, media_files
from tests.operations.outside import stored
from tests.support import PASSWORD, Client, Installation, not_on_windows


def worries():
    return " ".join(str(worry.text) for worry in health.worries(is_admin=True))


def rewrite_page(folder, name, old, new):
    """Change bytes in the first page of a table or an index."""
    db.session.remove()
    db.engine.dispose()
    with closing(sqlite3.connect(path := folder / "library.sqlite3")) as own:
        [(page,)] = own.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (name,))
    content = bytearray(path.read_bytes())
    place = content.rindex(old, (page - 1) * 4096, page * 4096)
    content[place : place + len(old)] = new
    path.write_bytes(content)


def test_backup_makes_no_library_and_both_commands_say_which_one_they_found(elsewhere, tmp_path):
    library = Installation(tmp_path, "")
    assert "There is no library in" in library.run("backup", tmp_path / "a.zip", status=1).stderr
    assert list(tmp_path.iterdir()) == []
    with elsewhere("instance", sqlite=True):
        make.copy()
    (draft := tmp_path / "a.zip.0a1b2c3d.partial").touch()
    for words in (["backup", tmp_path / "a.zip"], ["daily"]):
        assert f"{tmp_path / 'instance' / 'library.sqlite3'}: records 1, copies 1" in library.run(*words).stdout
    assert not draft.exists()


def test_a_folder_whose_library_is_in_postgresql_gets_no_second_one(tmp_path):
    (tmp_path / "database.txt").write_text("PostgreSQL\n")
    with pytest.raises(Refusal, match="Set SKOUFAS_DATABASE_URL"):
        create_app(tmp_path, "", web=False)


def test_an_emptied_database_stops_commands_which_offer_the_backup(elsewhere, tmp_path):
    with elsewhere("instance", sqlite=True):
        make.record("Saved")
        keeping.daily()
        [kept] = making.kept()
    (tmp_path / "instance" / "database.txt").unlink()  # as in the folder of an earlier release
    (tmp_path / "instance" / "library.sqlite3").write_bytes(b"")
    for words in (["daily"], ["backup", tmp_path / "a.zip"]):
        said = Installation(tmp_path, "").run(*words, status=1).stderr
        assert "empty or gone" in said and f"restore --replace {kept.path}" in said


def test_a_flipped_bit_is_found_spoils_no_good_backup_and_all_else_is_salvaged(elsewhere, tmp_path):
    with elsewhere("instance", sqlite=True):
        broken, sound = make.copy("Salt").barcode, make.copy("Tar").barcode
        keeping.daily()
        rewrite_page(tmp_path / "instance", "copies", b"IN", b"IO")
        outcomes = daily.run(steps())
        assert outcomes["check"] and broken in outcomes["backup"]
        assert "Checking the library failed" in worries() and "earlier backups are kept" in worries()
        [bad] = [one for one in making.kept() if one.occasion == "unverified"]
        assert len(making.kept()) == 2
        (tmp_path / "mine.zip").write_bytes(b"last week's")
        with pytest.raises(Refusal, match=r"mine\.unverified\.zip"):
            keeping.save(tmp_path / "mine.zip")
        assert (tmp_path / "mine.zip").read_bytes() == b"last week's"
    with elsewhere(migrate=False):
        with pytest.raises(Refusal):
            restoring.restore(bad.path)
        losses = restoring.restore(bad.path, salvage=True).losses
        assert broken in str(losses[0])
        assert (stored(Copy.barcode), checks.problems()) == ([sound], [])


def test_a_damaged_index_is_named_as_damage_and_can_be_built_again(tmp_path):
    site = create_app(tmp_path, "")
    site.test_client_class = Client
    with site.app_context():
        site.config["BCRYPT_ROUNDS"] = 4
        users.add("clerk", "staff", PASSWORD)
        loans.lend(copy := make.copy(), make.patron())
        barcode = copy.barcode
        of_returns = "SELECT name FROM sqlite_master WHERE sql LIKE 'CREATE INDEX % ON loans %returned_on%'"
        one_entry, no_entry = b"\x0a\0\0\0\x01", b"\x0a\0\0\0\0"  # how a page of an index begins
        rewrite_page(tmp_path, db.session.scalar(text(of_returns)), one_entry, no_entry)
        (desk := site.test_client()).sign_in("clerk")
        answer = desk.submit("/desk/scan", {"barcode": barcode}, htmx=True)
        assert (answer.status_code, "the database is damaged" in answer.text) == (503, True)
        assert "The database is damaged" in daily.run([daily.Step("check", checks.daily)])["check"]
        checks.reindex()
        assert checks.problems() == []


def test_an_upload_that_is_cut_short_is_noticed_and_its_good_copy_is_kept(app):
    uploads.take([("book.pdf", io.BytesIO(pdf := media_files.pdf()))])
    keeping.daily()
    [path] = archive.uploads().values()
    path.write_bytes(pdf[:100])
    daily.run(steps())
    assert "The uploaded file book.pdf is damaged." in worries()
    restoring.restore(making.kept()[0].path, replace=True)
    assert path.read_bytes() == pdf


@not_on_windows
def test_a_backups_disk_that_is_absent_is_named(app, admin, tmp_path):
    making.save(tmp_path / "a.zip")
    (link := making.folder()).rmdir()
    link.symlink_to(tmp_path / "usb" / "backups")
    try:
        assert f"leads to {tmp_path}/usb/backups, which is not there" in admin.get("/backups").text
        assert admin.submit("/backups").status_code == admin.get("/today").status_code == 200
        with pytest.raises(Refusal, match="usb/backups, which is not there"):
            restoring.restore(tmp_path / "a.zip", replace=True)
    finally:
        link.unlink()


@pytest.mark.parametrize("spoil", ["cat /dev/zero > disk/filler", "mount -o remount,ro disk"])
def test_a_library_on_a_full_or_read_only_disk_is_backed_up_to_another(elsewhere, tmp_path, spoil):
    if not shutil.which("unshare") or subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("this system lets a test mount no disk of its own")
    with elsewhere("made", sqlite=True):
        make.copy()
    (tmp_path / "disk").mkdir()
    script = f'mount -t tmpfs -o size=4m none disk && cp -r made/. disk || exit 9; {spoil}; exec "$@"'
    library = Installation(tmp_path, "")
    library.command = ("unshare", "-rm", "sh", "-c", script, "sh", *library.command)
    library.env["SKOUFAS_INSTANCE"] = str(tmp_path / "disk")
    assert "records 1, copies 1" in library.run("backup", "a.zip", cwd=tmp_path).stdout


def test_an_erased_patron_is_gone_from_the_file_and_its_log(elsewhere, tmp_path):
    with elsewhere(sqlite=True):
        db.session.execute(text("PRAGMA secure_delete=OFF"))  # as an earlier release may have written it
        make.patron("Other")
        erasure.erase(make.patron("Zyxwvut", email="zyxwvut@example.org"))
        for path in (tmp_path / "other").glob("library.sqlite3*"):
            assert b"zyxwvut" not in path.read_bytes().lower()


def test_the_log_rotates_and_names_nobody(app):
    log.start()
    handler, name = logging.getLogger().handlers[-1], "Papadaki"
    try:
        for _ in range(7):
            app.logger.error("x " * (log.FILE_BYTES // 2))
        with app.test_request_context("/setup/ABCD-EFGH-JKMN-PQRS"):
            try:
                int(name)
            except ValueError as error:
                app.log_exception((ValueError, error, error.__traceback__))
        app.logger.error("550 <anna@example.org> of card 2074900001 is unknown\nDETAIL: Papadaki")
    finally:
        logging.getLogger().removeHandler(handler)
        handler.close()
    files = sorted((making.folder().parent / "logs").iterdir())
    said = files[0].read_text("utf-8")
    assert len(files) == log.OLDER_FILES + 1
    assert "ValueError" in said and "/setup/<code>" in said
    assert not any(word in said for word in ("Papadaki", "anna", "2074900001", "ABCD"))


def test_today_says_when_the_disk_has_too_little_room(admin, monkeypatch):
    monkeypatch.setattr(health, "LEAST_FREE_BYTES", 1 << 60)
    assert "The disk is nearly full" in admin.get("/today").text

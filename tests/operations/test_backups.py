import io
import json
import os
import random
import zipfile
from datetime import date

import pytest
import sqlalchemy as sa

from skoufas_web.demo import contents
from skoufas_web.formats.records import HeadingData
from skoufas_web.messages import Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db, transaction
from skoufas_web.models.files import StoredFile
from skoufas_web.models.library import AuditEntry
from skoufas_web.models.users import LoginSession
from skoufas_web.search import query
from skoufas_web.services import catalog
from skoufas_web.services.catalog.files import uploads
from skoufas_web.services.common import settings
from skoufas_web.services.operations import checks, keeping, restoring, schema
from skoufas_web.services.operations.backups import archive, making
from tests import import_files, make, media_files
from tests.operations.outside import count, everything, stored
from tests.support import PASSWORD, not_on_windows


@pytest.fixture
def backup(app, tmp_path):
    make.record("In the backup")
    uploads.take([("book.pdf", io.BytesIO(media_files.pdf()))])
    making.save(path := tmp_path / "library.zip")
    return path


def altered(path, name, change):
    with zipfile.ZipFile(path) as original, zipfile.ZipFile(made := path.with_name("altered.zip"), "w") as copy:
        for member in original.namelist():
            copy.writestr(member, change(original.read(member)) if member == name else original.read(member))
    return made


def test_a_library_goes_to_sqlite_and_back_with_nothing_changed(app, elsewhere, tmp_path):
    contents.fill(PASSWORD)
    import_files.load("Title,Year,Shelf mark\nImported,soon,7\n")
    make.record('Tab\t, \\N, "quote"\r\nand \u2028 𝄞', headings=[HeadingData("island", "Yap", parent="Zeta")])
    make.patron(birthdate=date(1901, 1, 1), extras={"κλειδί": "1e5"})
    uploads.take([("book.pdf", io.BytesIO(pdf := media_files.pdf()))])
    catalog.delete([gone := make.record("Gone").id])
    before = everything()
    making.save(tmp_path / "0.zip")

    for step, is_sqlite in enumerate([True, False]):
        with elsewhere(f"library {step}", sqlite=is_sqlite, migrate=False):
            restoring.restore(tmp_path / f"{step}.zip")
            assert everything() == before
            assert [path.read_bytes() for path in archive.uploads().values()] == [pdf]
            assert len(list(query.matching_ids({"q": "kazantzakis"}, "en"))) == 6
            assert checks.problems() == []
            making.save(tmp_path / f"{step + 1}.zip")
            assert make.record("New").id == gone + 1


def test_a_library_with_data_is_replaced_only_when_told_and_is_backed_up_first(backup, elsewhere):
    make.record("Added later")
    uploads.take([("later.pdf", io.BytesIO(media_files.pdf("Later")))])
    before = everything()
    with pytest.raises(Refusal, match="--replace"):
        restoring.restore(backup)
    assert everything() == before

    done = restoring.restore(backup, replace=True)
    assert stored(Record.title) == ["In the backup"]
    assert len(archive.uploads()) == 1
    assert list(query.matching_ids({"q": "later"}, "en")) == []
    with elsewhere():
        restoring.restore(done.replaced)
        assert everything() == before
        assert checks.problems() == []


def test_a_barcode_issued_after_the_backup_is_not_issued_again(backup):
    printed = make.copy().barcode
    restoring.restore(backup, replace=True)
    assert make.copy().barcode > printed


def test_a_restore_signs_everyone_out(admin, backup):
    restoring.restore(backup, replace=True)
    assert count(LoginSession) == 0
    assert admin.get("/backups").status_code == 302


def test_a_backup_that_is_cut_short_or_has_a_wrong_byte_never_restores_wrongly(backup):
    whole, chance, damaged = backup.read_bytes(), random.Random(1), backup.with_name("damaged.zip")

    def contents_of(path):
        with archive.verified(path, schema.revisions()) as read:
            for digest in read.files:
                read.copy_file(digest, files := io.BytesIO())
            return {name: list(read.rows(name)) for name in read.columns}, read.last_ids, files.getvalue()

    expected, refused = contents_of(backup), 0
    for place in chance.sample(range(len(whole)), 40):
        for variant in (whole[:place], whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :]):
            damaged.write_bytes(variant)
            try:
                assert contents_of(damaged) == expected
            except Refusal:
                refused += 1
    assert refused > 50


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"revision": "9999"}, "newer Skoufas"),
        ({"skoufas_backup": 2}, "newer Skoufas"),
        ({"files": ["../../secret_key"]}, "damaged"),
        ({"tables": {}}, "damaged"),
    ],
)
def test_a_backup_that_is_newer_or_incomplete_is_refused(backup, change, said):
    wrong = altered(backup, "manifest.json", lambda text: json.dumps(json.loads(text) | change))
    before = everything()
    with pytest.raises(Refusal, match=said):
        restoring.restore(wrong, replace=True)
    assert everything() == before


def test_a_restore_that_fails_half_way_changes_nothing(backup, elsewhere):
    wrong = altered(backup, "tables/records.jsonl", lambda rows: rows.replace(b"[[1,", b"[[77,"))
    with elsewhere():
        make.record("Ours")
        before = everything()
        with pytest.raises(Refusal):
            restoring.restore(wrong, replace=True)
        assert everything() == before
        assert archive.uploads() == {}


def test_another_file_is_not_taken_for_a_backup(app, tmp_path):
    for content in (b"", b"title\nA book\n", media_files.archive({"a.txt": "a"})):
        (tmp_path / "file").write_bytes(content)
        with pytest.raises(Refusal, match="not a Skoufas backup"):
            restoring.restore(tmp_path / "file")


def test_a_backup_is_never_written_over_the_librarys_own_files(elsewhere, tmp_path):
    with elsewhere(sqlite=True):
        for name in ("library.sqlite3", "library.sqlite3-wal", "secret_key"):
            with pytest.raises(Refusal, match="own files"):
                making.save(tmp_path / "other" / name)


@not_on_windows
def test_a_backup_goes_where_a_link_leads_and_never_takes_the_place_of_a_pipe(backup, tmp_path):
    backup.write_bytes(b"last week's")
    (link := tmp_path / "link.zip").symlink_to(backup)
    making.save(link)
    assert link.is_symlink() and zipfile.is_zipfile(backup)

    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(Refusal, match="a device or a pipe"):
        making.save(pipe)
    assert pipe.is_fifo()


def test_an_upload_that_is_deleted_as_a_backup_starts_does_not_spoil_it(backup, app):
    deleted = []

    def delete_once(_connection, _cursor, statement, *_):
        if "FROM alembic_version" in statement and not deleted:
            deleted.append(True)
            with app.app_context():
                uploads.remove(db.session.scalar(sa.select(StoredFile)))

    sa.event.listen(db.engine, "before_cursor_execute", delete_once)
    try:
        making.save(backup)
    finally:
        sa.event.remove(db.engine, "before_cursor_execute", delete_once)
    assert restoring.restore(backup, replace=True).counts["stored_files"] == 0
    assert checks.problems() == []


def test_an_upload_that_is_deleted_during_a_backup_does_not_spoil_it(app, tmp_path):
    uploads.take([(f"{name}.pdf", io.BytesIO(media_files.pdf(name))) for name in "ab"])
    last = list(archive.uploads().values())[-1]

    class Deleting(io.BytesIO):
        def write(self, data):
            if last.exists():
                with app.app_context(), transaction():
                    db.session.execute(sa.text("DELETE FROM stored_files WHERE digest = :it"), {"it": last.name})
                last.unlink()
            return super().write(data)

    making.write(stream := Deleting())
    (tmp_path / "made.zip").write_bytes(stream.getvalue())
    assert restoring.restore(tmp_path / "made.zip", replace=True).counts["stored_files"] == 1
    assert checks.problems() == []


def test_rotation_keeps_the_newest_and_leaves_other_files_alone(app):
    settings.change(backups_kept=2)
    old = [f"{occasion}-2020010{day}-120000Z.zip" for occasion in ("daily", "before-upgrade") for day in range(1, 5)]
    for name in [*old, "mine.zip"]:
        (making.folder() / name).touch()
    keeping.daily()
    left = {path.name for path in making.folder().iterdir()}
    assert left == {making.kept()[0].path.name, old[3], *old[5:], "mine.zip"}


def test_an_admin_downloads_a_new_backup_or_a_kept_one(admin, elsewhere, tmp_path):
    make.record("Downloaded")
    keeping.daily()
    name = making.kept()[0].path.name
    assert name in admin.get("/backups").text
    for number, path in enumerate(["/backups", f"/backups/{name}"]):
        response = admin.submit(path)
        assert response.headers["Cache-Control"] == "no-store"
        (tmp_path / "got.zip").write_bytes(response.data)
        with elsewhere(f"library {number}"):
            restoring.restore(tmp_path / "got.zip")
            assert stored(Record.title) == ["Downloaded"]
    assert count(AuditEntry, AuditEntry.action == "Downloaded a backup") == 2
    assert admin.submit("/backups/..%2Fsecret_key").status_code == 404


def test_staff_get_no_backup(staff):
    assert staff.get("/backups").status_code == staff.submit("/backups").status_code == 403

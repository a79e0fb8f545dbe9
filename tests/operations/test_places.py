"""Backups that outlive the computer: what is kept, where it goes, and that it comes back."""

import io
import random
import re
import shutil
import subprocess
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from skoufas_web.messages import Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.services import catalog
from skoufas_web.services.catalog.files import uploads
from skoufas_web.services.common import settings
from skoufas_web.services.operations import checks, keeping, places, restoring, staging
from skoufas_web.services.operations.backups import archive, making
from skoufas_web.services.operations.backups.shelf import Shelf
from tests import make, media_files
from tests.operations.outside import stored
from tests.support import skip_outside_ci

PASSPHRASE = "επτά γλάροι στο λιμάνι"
DAY = timedelta(days=1)


@pytest.fixture
def clock(app):
    with time_machine.travel(datetime(2027, 3, 1, 9, tzinfo=UTC), tick=False) as traveller:
        yield traveller


@pytest.fixture
def stick(tmp_path):
    (tmp_path / "stick").mkdir()
    return tmp_path / "stick"


def bytes_in(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def test_an_upload_is_stored_once_and_every_backup_still_has_it(clock, admin, stick, elsewhere, tmp_path):
    settings.change(backups_kept=3)
    uploads.take(
        [("book.pdf", io.BytesIO(pdf := media_files.pdf() + random.Random(1).randbytes(500_000) + b"\n%%EOF\n"))]
    )
    folder = places.where(places.add(str(stick)))
    for _ in range(4):
        clock.shift(DAY)
        keeping.daily()
        assert places.serve() == []
    newest, _, oldest = making.kept()
    assert bytes_in(making.folder()) < 2.5 * len(pdf) and bytes_in(stick) < 1.5 * len(pdf)

    admin.sign_in("admin")
    (tmp_path / "downloaded.zip").write_bytes(admin.submit(f"/backups/{oldest.path.name}").data)
    for path in (newest.path, tmp_path / "downloaded.zip"):
        with archive.opened(path) as backup:
            assert len(backup.held) == 1
    alone = shutil.copy(oldest.path, tmp_path / "alone.zip")
    with elsewhere(migrate=False):
        with pytest.raises(Refusal, match=r"neither in alone\.zip nor"):
            restoring.restore(alone)
        restoring.restore(Shelf(folder).kept()[-1].path)
        assert [path.read_bytes() for path in archive.uploads().values()] == [pdf]


def test_a_stick_is_served_when_it_is_next_plugged_in_and_today_asks_for_it(clock, admin, stick, tmp_path):
    def today():
        admin.sign_in("admin")
        return admin.get("/today").text

    make.copy()
    assert "has no folder" in admin.submit("/backups/places", {"folder": str(stick / "none")}).text
    assert admin.submit("/backups/places", {"folder": f'"{stick}"'}).status_code == 302
    assert "The library is backed up and checked." in today()
    stick.rename(tmp_path / "in a drawer")
    stick.mkdir()  # the empty folder that a disk is mounted on
    clock.shift(8 * DAY)
    admin.sign_in("admin")
    admin.submit("/backups/now")
    assert list(stick.iterdir()) == []
    assert "No backup has left this computer" in today()
    assert "Not plugged in" in admin.get("/backups").text

    stick.rmdir()
    (tmp_path / "in a drawer").rename(stick)
    assert places.serve() == []
    assert len(list(stick.glob("*/daily-*.zip"))) == 2
    assert "The library is backed up and checked." in today()


def test_an_encrypted_copy_opens_with_the_sheet_or_the_passphrase_and_with_age(admin, stick, elsewhere, tmp_path):
    make.record("Secret garden")
    uploads.take([("book.pdf", io.BytesIO(media_files.pdf()))])
    sheet = admin.submit("/backups/places", {"folder": str(stick), "passphrase": PASSPHRASE, "again": PASSPHRASE}).text
    key = re.search(r'id="recovery-key">(.+?)<', sheet)[1]
    [copy] = stick.glob("*/daily-*.zip.age")
    assert {path.suffix for path in stick.rglob("*.*")} == {".age", ".json"}
    assert not any(b"%PDF" in path.read_bytes() for path in stick.rglob("*.*"))

    with elsewhere(migrate=False):
        for wrong, said in (
            ("", "is encrypted"),
            ("another one", "not the passphrase"),
            (key[:-1], "wrong or missing"),
        ):
            with pytest.raises(Refusal, match=said), staging.unlocked(copy, wrong):
                pass
        with staging.unlocked(copy, key.lower()) as plain:
            restoring.restore(plain)
        assert (stored(Record.title), checks.problems()) == (["Secret garden"], [])

    files = [(io.BytesIO(path.read_bytes()), path.name) for path in (copy, copy.with_name("key.age"))]
    assert "passed every check" in admin.submit("/restore", {"files": files, "secret": PASSPHRASE}).text

    if not shutil.which("age"):
        skip_outside_ci("age is not on PATH")
    (tmp_path / "key.txt").write_text(key.replace(" ", ""))
    subprocess.run(["age", "--decrypt", "-i", "key.txt", "-o", "library.zip", copy], cwd=tmp_path, check=True)
    assert archive.summary(tmp_path / "library.zip").rows == 2  # the record and its copy


def test_the_last_full_backup_outlasts_any_number_of_much_smaller_ones(clock):
    settings.change(backups_kept=1)
    ids = [make.record(f"Book {number}").id for number in range(5)]
    keeping.daily()
    [full] = making.kept()
    catalog.delete(ids[1:])
    for _ in range(2):
        clock.shift(DAY)
        keeping.daily()
    assert making.kept()[1:] == [full]


def test_backups_dated_ahead_crowd_out_no_right_one_and_drafts_are_cleared_away(clock):
    settings.change(backups_kept=2)
    for name in ("daily-20280301-090000Z.zip", "daily-20280302-090000Z.zip", "daily-20270228-090000Z.zip"):
        (making.folder() / name).touch()
    (making.folder() / "unverified-20270301-085900Z.zip.0a1b2c3d.partial").touch()
    keeping.daily()
    assert sorted(path.name[:14] for path in making.folder().iterdir()) == ["daily-20270228", "daily-20270301"]


def test_a_backup_of_the_empty_library_does_not_pass_for_one_of_its_books(admin):
    with time_machine.travel(datetime.now(UTC) - timedelta(minutes=5)):
        admin.submit("/backups/now")
    make.copy()
    admin.sign_in("admin")
    assert "There is no daily backup yet." in admin.get("/today").text

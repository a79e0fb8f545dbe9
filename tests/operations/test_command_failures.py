"""A command that cannot do its work says why in one line, and exits 1."""

import os
import socket
import subprocess

import pytest

from skoufas_web import create_app
from skoufas_web.messages import Refusal
from skoufas_web.services.operations.backups import making
from tests import make
from tests.support import Installation, not_on_windows


def refusal(library, *words, **options):
    [line] = library.run(*words, status=1, **options).stderr.splitlines()
    return line


@pytest.mark.parametrize(
    "url",
    ["hunter2", "mysql://me:hunter2@db/books", "postgresql://me:hunter2/books", "postgresql://me:a@hunter2@db/books"],
)
def test_a_badly_written_url_is_refused_without_repeating_it(tmp_path, url):
    with pytest.raises(Refusal, match="must look like postgresql://") as raised:
        create_app(tmp_path, url)
    assert "hunter2" not in str(raised.value)


def test_a_database_that_is_away(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        library = Installation(tmp_path, f"postgresql://me:hunter2@127.0.0.1:{deaf.getsockname()[1]}/books")
        said = refusal(library, "check")
    assert "The database cannot be used" in said
    assert "hunter2" not in said


def test_a_missing_driver(tmp_path):
    (tmp_path / "psycopg.py").write_text("raise ModuleNotFoundError('psycopg')")
    library = Installation(tmp_path, "postgresql:///books")
    library.env["PYTHONPATH"] = str(tmp_path)
    assert "pip install" in refusal(library, "check")


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "instance").touch()
    assert str(tmp_path / "instance") in refusal(Installation(tmp_path, ""), "daily")


@pytest.mark.parametrize("start", [0, 8192])
def test_a_damaged_database_is_reported_and_a_backup_takes_its_place(elsewhere, tmp_path, start):
    with elsewhere("instance", sqlite=True):
        make.record("Saved")
        making.save(tmp_path / "backup.zip")
    with (tmp_path / "instance" / "library.sqlite3").open("r+b") as file:
        file.seek(start)
        file.write(b"rubbish!" * 5000)
    library = Installation(tmp_path, "")
    checked = library.run("check", status=1)
    assert "The database is damaged" in checked.stdout + checked.stderr
    assert "library.sqlite3.damaged-" in library.run("restore", "--replace", tmp_path / "backup.zip").stdout
    assert [book["title"] for book in library.export("catalog")] == ["Saved"]


@not_on_windows
def test_a_closed_pipe(library):
    reading, writing = os.pipe()
    os.close(reading)
    process = library.start("check", stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert process.communicate()[1] == "Error: The output was closed before all of it was written.\n"
    assert process.returncode == 1


def test_a_backup_that_does_not_fit_leaves_the_earlier_file_whole(library, tmp_path):
    resource = pytest.importorskip("resource")
    (making.folder().parent / "uploads" / "files").mkdir(parents=True)
    (making.folder().parent / "uploads" / "files" / ("a" * 64)).write_bytes(bytes(3_000_000))
    (target := tmp_path / "backup.zip").write_bytes(b"earlier")
    said = refusal(
        library, "backup", target, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2**21,) * 2)
    )
    assert f"{target}: File too large" in said
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]

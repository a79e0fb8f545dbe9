import sqlite3

import pytest

from skoufas_web import create_app
from skoufas_web.messages import Refusal
from tests.support import not_on_windows


@not_on_windows
def test_a_new_librarys_folder_is_private_and_one_in_use_stays_as_it_was_set(tmp_path):
    (tmp_path / ".gitignore").write_text("*\n")
    tmp_path.chmod(0o755)
    create_app(tmp_path, "", web=False, migrate=False)
    assert tmp_path.stat().st_mode & 0o777 == 0o700
    tmp_path.chmod(0o750)
    create_app(tmp_path, "", web=False, migrate=False)
    assert tmp_path.stat().st_mode & 0o777 == 0o750


def test_an_old_sqlite_is_refused_at_the_start_with_the_version_that_is_needed(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(Refusal, match=r"needs SQLite 3\.35 or later, and this Python has 3\.34\.1"):
        create_app(tmp_path, "")
    assert not (tmp_path / "library.sqlite3").exists()

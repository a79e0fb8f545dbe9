"""What a library stored with an earlier release opens whole in this one.

`released/` has, for each released schema, a backup of the demo library after a few imports and an upload, and what
that release exported from it. Its folder is that library after one more import and two merges, with an upload that
waits at its preview. These files never change.
"""

import gzip
import json
import tarfile
import threading
from pathlib import Path

import pytest
import time_machine

from skoufas_web import create_app
from skoufas_web.importing import pipeline, runs
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import
from skoufas_web.models.review import Merge
from skoufas_web.search import query
from skoufas_web.services.logins import sign_in, users
from skoufas_web.services.operations import checks, restoring, schema
from skoufas_web.services.operations.backups import making
from skoufas_web.services.review import merges
from tests import import_files
from tests.in_database import rows
from tests.support import PASSWORD, Client

BACKUPS = sorted(Path(__file__).with_name("released").glob("*.zip"))


def with_keys_of(then, now):
    """Later releases may add keys."""
    if isinstance(then, dict):
        return {key: with_keys_of(value, now[key]) for key, value in then.items()}
    if isinstance(then, list):
        return [with_keys_of(*pair) for pair in zip(then, now, strict=True)]
    return now


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_a_backup_of_an_earlier_release_restores_whole(elsewhere, backup):
    then = json.loads(gzip.decompress(backup.with_suffix(".json.gz").read_bytes()))
    with elsewhere(), time_machine.travel(then["made_at"]):
        restoring.restore(backup)
        for what, lines in then["exports"].items():
            assert with_keys_of(lines, import_files.lines(what)) == lines
        assert list(checks.problems()) == []
        assert query.search(query.Query("kazantzakis")).ids
        assert sign_in.with_password("staff", PASSWORD, "a browser")


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_a_folder_of_an_earlier_release_opens_whole_with_its_undos_and_previews(tmp_path, backup):
    then = json.loads(gzip.decompress(backup.with_suffix(".json.gz").read_bytes()))
    with tarfile.open(backup.with_suffix(".folder.tar.xz")) as folder:
        folder.extraction_filter = getattr(tarfile, "data_filter", None)  # since Python 3.11.4
        folder.extractall(tmp_path)
    with time_machine.travel(then["made_at"]), (site := create_app(tmp_path, "")).app_context():
        was_upgraded = backup.stem != schema.current()
        assert [kept.occasion for kept in making.kept()] == ["before-upgrade"] * was_upgraded
        assert list(checks.problems()) == []
        site.config.update(TESTING=True, BCRYPT_ROUNDS=4)
        site.test_client_class = Client
        admin = site.test_client()
        admin.sign_in(users.add("newcomer", "admin", PASSWORD).username)
        *_, update, waiting = imports = sorted(run.id for run in rows(Import))
        assert {admin.get(f"/imports/{id_}").status_code for id_ in imports} == {200}

        for merge_id in sorted((made.id for made in rows(Merge)), reverse=True):
            merges.undo(merge_id)
        assert pipeline.undo(update).report["undo"] == {"undone": 1, "left": 0}
        for what, lines in then["exports"].items():
            assert with_keys_of(lines, import_files.lines(what)) == lines

        runs.start(db.session.get_one(Import, waiting))
        for thread in threading.enumerate():
            if thread.name == f"import {waiting}":
                thread.join()
        db.session.remove()
        assert len(query.search(query.Query("book that waited")).ids) == 1
        db.session.remove()
        db.engine.dispose()

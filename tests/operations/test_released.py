"""What a library stored with an earlier release opens whole in this one.

`released/` has, for each released schema, a backup of the demo library after a few imports and an upload, and what
that release exported from it. These files never change.
"""

import gzip
import json
from pathlib import Path

import pytest
import time_machine

from skoufas_web.search import query
from skoufas_web.services.logins import sign_in
from skoufas_web.services.operations import checks, restoring
from tests import import_files
from tests.support import PASSWORD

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

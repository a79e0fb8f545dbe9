import io

import pytest
from sqlalchemy import text

from skoufas_web.models.database import db, transaction
from skoufas_web.services.catalog.files import uploads
from skoufas_web.services.operations import checks
from skoufas_web.services.operations.backups import archive
from tests import make, media_files


def found():
    return [str(problem) for problem in checks.problems()]


def spoil(statement):
    with transaction():
        db.session.execute(text(statement))


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        ("UPDATE copies SET status = 'OUT'", "has no open loan"),
        ("DELETE FROM used_barcodes", "could be issued again"),
        ("DELETE FROM search_documents", "search index has wrong: 1"),
        ("UPDATE search_documents SET record_id = 99", "search index has wrong: 2"),
    ],
)
def test_what_does_not_add_up_is_named(app, statement, said):
    make.copy()
    assert found() == []
    spoil(statement)
    [problem] = found()
    assert said in problem


def test_a_reference_that_leads_nowhere_is_found(elsewhere):
    with elsewhere(sqlite=True):
        make.copy()
        db.session.execute(text("PRAGMA foreign_keys=OFF"))
        spoil("UPDATE copies SET record_id = 99")
        assert found() == ["Rows whose copies.record_id leads nowhere: 1."]


def test_a_damaged_or_missing_upload_is_found(app):
    uploads.take([("book.pdf", io.BytesIO(media_files.pdf()))])
    [path] = archive.uploads().values()
    path.write_bytes(b"%PDF")
    assert found() == ["The uploaded file book.pdf is damaged."]
    path.unlink()
    assert found() == ["The uploaded file book.pdf is missing."]


def test_the_command_exits_1_on_a_problem_and_can_mend_the_index(library):
    make.copy()
    spoil("DELETE FROM search_documents")
    assert "--reindex" in library.run("check", status=1).stdout
    assert library.run("check", "--reindex").stdout == "No problems found.\n"

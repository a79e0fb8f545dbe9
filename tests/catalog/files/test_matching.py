import io
import unicodedata

import pytest
from sqlalchemy import select

from skoufas_web.formats.records import FileData
from skoufas_web.models.database import db
from skoufas_web.models.files import RecordFile
from skoufas_web.services.catalog import files
from skoufas_web.services.catalog.files import access
from tests import make
from tests.media_files import archive, pdf, picture, upload
from tests.support import counting_queries


def naming(name, kind="document"):
    return make.record(files=[FileData(kind, name)], access="full")


def served(client, record):
    [upload_id] = [offer.upload_id for offer in access.offers(record)] or [files.thumbnails([record.id]).get(record.id)]
    return upload_id and client.get(f"/files/{upload_id}").data


@pytest.mark.parametrize("file_first", [True, False])
@pytest.mark.parametrize(
    "name", ["Νησί 1.2.pdf", "νησί 1.2", "C:\\Scans\\ΝΗΣΊ  1.2.PDF", unicodedata.normalize("NFD", "books/Νησί 1.2")]
)
def test_a_name_finds_its_file_however_it_is_written_and_whichever_comes_first(staff, name, file_first):
    content = pdf()
    steps = [lambda: upload(staff, {"Νησί 1.2.pdf": content}), lambda: naming(name)]
    results = [step() for step in (steps if file_first else reversed(steps))]
    assert served(staff, results[1 if file_first else 0]) == content


def test_one_name_can_mean_a_book_and_its_cover(staff):
    content = pdf()
    book, cover = naming("Tides"), naming("Tides", "thumbnail")
    upload(staff, {"all.zip": archive({"pdf/Tides.pdf": content, "png/Tides.png": picture()})})
    assert (served(staff, book), served(staff, cover)) == (content, picture())


def test_folders_tell_files_of_one_name_apart(staff):
    red, blue, green = (naming(f"{colour}/cover.png", "thumbnail") for colour in ("red", "blue", "green"))
    upload(staff, {"a.zip": archive({f"all/{one}/cover.png": picture(colour=one) for one in ("red", "blue")})})
    assert [served(staff, one) for one in (red, blue, green)] == [picture(colour="red"), picture(colour="blue"), None]


def test_a_name_never_reads_from_the_disk(staff, app, tmp_path):
    (tmp_path / "outside.pdf").write_bytes(pdf())
    for name in (str(tmp_path / "outside.pdf"), "../../secret_key", "..", "/"):
        assert served(staff, naming(name)) is None


def test_an_import_is_told_which_files_are_missing(staff):
    upload(staff, {"here.pdf": pdf()})
    absent = {FileData("document", "gone"), FileData("thumbnail", "here")}
    assert (
        files.missing([*absent, FileData("document", "HERE"), FileData("audio", url="https://example.org")]) == absent
    )


def test_the_page_lists_what_is_missing_and_what_matches_nothing(staff):
    naming("wanted"), naming("present")
    assert "1 matches no record yet" in upload(staff, {"present.pdf": pdf(), "stray.pdf": pdf()}).text
    for show, name in (("missing", "wanted"), ("unmatched", "stray.pdf"), ("matched", "present")):
        text = staff.get(f"/files?show={show}").text
        assert text.count('class="file-name"') == 1 and f'class="file-name">{name}<' in text


def test_a_missing_file_can_be_supplied_under_any_name(staff):
    record, content = naming("cho?o?n"), pdf()
    path = f"/files/named/{db.session.scalar(select(RecordFile.id))}"
    assert "Choose a PDF." in staff.submit(path, {"file": (io.BytesIO(picture()), "scan.pdf")}).text
    staff.submit(path, {"file": (io.BytesIO(content), "scan.pdf")})
    assert served(staff, record) == content


def test_covers_and_lists_take_a_fixed_number_of_queries(staff):
    counts, ids = [], []
    for size in (1, 6):
        ids += [naming(f"c{size}{n}", "thumbnail").id for n in range(size)]
        upload(staff, {f"c{size}{n}.png": picture() for n in range(size)})
        with counting_queries() as queries:
            assert sorted(files.thumbnails(ids)) == ids
            assert len(queries) == 1
            staff.get("/files?show=matched")
        counts.append(len(queries))
    assert counts[0] == counts[1]

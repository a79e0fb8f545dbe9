import io

import pytest
from PIL import Image
from sqlalchemy import select

from skoufas_web.formats.records import FileData
from skoufas_web.models.database import db
from skoufas_web.models.files import StoredFile
from skoufas_web.services.catalog import files
from tests import make
from tests.media_files import pdf, picture, sound, upload

VIDEO = "https://example.org/film"


def uploaded(client, name, content):
    upload(client, {name: content})
    return f"/files/{db.session.scalar(select(StoredFile.id).order_by(StoredFile.id.desc()))}"


@pytest.mark.parametrize(
    ("levels", "to_visitor", "to_patron"),
    [
        (["full"], 200, 200),
        (["limited"], 302, 200),
        ([""], 302, 200),
        (["unavailable"], 404, 404),
        (["full", "limited"], 302, 200),
        (["full", "unavailable"], 404, 404),
        ([], 404, 404),
    ],
)
def test_a_file_is_as_closed_as_the_most_closed_record_that_names_it(
    admin, visitor, signed_in, levels, to_visitor, to_patron
):
    path, patron = uploaded(admin, "book.pdf", pdf()), signed_in("patron", patron_id=make.patron().id)
    names = zip(levels, ["book.pdf", "scans/BOOK"], strict=False)
    records = [make.record(access=level, files=[FileData("document", name)]) for level, name in names]
    for client, status in ((visitor, to_visitor), (patron, to_patron), (admin, to_patron)):
        assert client.get(path).status_code == status
        assert client.get(path, headers={"Range": "bytes=0-9"}).status_code == (206 if status == 200 else status)
        for record in records:
            assert (f'href="{path}"' in client.get(f"/catalog/{record.id}").text) == (status == 200)


@pytest.mark.parametrize(
    ("level", "covers", "videos"),
    [("full", 2, 2), ("", 2, 1), ("limited", 1, 1), ("unavailable", 0, 0)],
)
def test_covers_and_links_follow_the_access_too(staff, visitor, level, covers, videos):
    upload(staff, {"a.png": picture()})
    record = make.record(access=level, files=[FileData("thumbnail", "a"), FileData("video", url=VIDEO)])
    assert sum(len(files.thumbnails([record.id], signed_in)) for signed_in in (False, True)) == covers
    assert sum(VIDEO in client.get(f"/catalog/{record.id}").text for client in (visitor, staff)) == videos


def test_a_file_is_served_in_parts_and_never_as_a_page(staff):
    content = pdf()
    make.record(access="limited", files=[FileData("document", "page.html")])
    answer = staff.get(uploaded(staff, "page.html", content), headers={"Range": "bytes=5-9"})
    assert (answer.data, answer.content_type) == (content[5:10], "application/pdf")
    assert answer.headers["Content-Disposition"] == "inline; filename=page.html.pdf"
    assert answer.headers["X-Content-Type-Options"] == "nosniff"
    assert answer.headers["Content-Security-Policy"].startswith("default-src 'none'")
    assert "no-store" in answer.headers["Cache-Control"]


def test_a_reader_listens_and_reads_in_the_browser(staff, open_page):
    upload(staff, {"tale.pdf": pdf(), "tale.wav": sound(seconds=2)})
    record = make.record(access="full", files=[FileData("document", "tale"), FileData("audio", "tale")])
    page = open_page()
    page.goto(f"/catalog/{record.id}")
    assert page.locator("audio").evaluate("async audio => (await audio.play(), audio.duration)") == 2
    page.get_by_text("Read the book").click()
    assert any(shows_teal(page) for _ in range(100))


def shows_teal(page):
    """Whether the PDF's teal page is drawn. The browser's viewer has no markup that a test can rely on."""
    page.wait_for_timeout(200)
    colours = Image.open(io.BytesIO(page.screenshot())).convert("RGB").getcolors(1_000_000)
    return any(
        count > 20_000 and red < 5 and abs(green - 128) + abs(blue - 128) < 8 for count, (red, green, blue) in colours
    )

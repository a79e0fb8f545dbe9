import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from skoufas_web import limits
from skoufas_web.formats.media import archives
from skoufas_web.models.files import StoredFile
from skoufas_web.services.catalog.files import uploads
from tests.in_database import rows
from tests.media_files import archive, pdf, picture, sound, upload


def on_disk(app):
    folder = Path(app.instance_path, "uploads")
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def test_the_content_decides_what_a_file_is(staff):
    upload(staff, {"a.html": pdf(), "b.pdf": picture(), "c": sound(), "d.mp3": b"ID3\x04" + bytes(50)})
    assert [one.media_type for one in rows(StoredFile)] == ["application/pdf", "image/png", "audio/wav", "audio/mpeg"]


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (b"<html><script>1</script>%PDF-1.4 %%EOF", "not a PDF, a picture or a sound"),
        (b'<svg xmlns="http://www.w3.org/2000/svg"/>', "not a PDF, a picture or a sound"),
        ("text".encode("utf-16"), "not a PDF, a picture or a sound"),
        (b"", "is empty"),
        (pdf()[:500], "cut short"),
        (picture()[:60], "cut short"),
        (archive({"a.pdf": pdf()})[:-30], "zip is damaged"),
        (archive({}), "holds no files"),
        (picture((8000, 8000), 0, mode="1"), "up to 50 megapixels"),
    ],
    ids=range(9),
)
def test_a_wrong_file_is_named_and_the_others_are_kept(staff, app, content, why):
    assert why in upload(staff, {"bad.pdf": content, "good.pdf": pdf()}).text
    [good] = rows(StoredFile)
    assert (good.name, on_disk(app)) == ("good.pdf", [f"files/{good.digest}"])


def test_paths_in_a_zip_lead_nowhere(staff, app, tmp_path):
    names = ["../../up.pdf", str(tmp_path / "absolute.pdf"), "..\\..\\back.pdf"]
    upload(staff, {"a.zip": archive(dict.fromkeys(names, pdf()))})
    assert len(rows(StoredFile)) == 3 and on_disk(app) == [f"files/{rows(StoredFile)[0].digest}"]
    assert not [
        *tmp_path.iterdir(),
        *Path(app.instance_path).parent.glob("*.pdf"),
        *Path(app.instance_path).glob("*.pdf"),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "cp737"])
def test_a_zip_as_windows_or_macos_makes_it(staff, encoding):
    name = "Το μικρό νησί της θάλασσας.pdf"
    blank = "x" * len(name.encode(encoding))
    packed = archive({blank: pdf(), "books/": b"", "__MACOSX/._a.pdf": b"1", "books/Thumbs.db": b"1"})
    answer = upload(staff, {"a.zip": packed.replace(blank.encode(), name.encode(encoding))})
    assert [one.name for one in rows(StoredFile)] == [name] and "not taken" not in answer.text


def test_a_zip_past_the_limits_is_refused_before_it_is_unpacked(staff, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2 * limits.MEGABYTE)
    monkeypatch.setattr(archives, "MEMBERS", 2)
    assert "up to 2 MB when unpacked" in upload(staff, {"a.zip": archive({"a": pdf(), "b": bytes(3_000_000)})}).text
    assert "up to 2 files" in upload(staff, {"a.zip": archive(dict.fromkeys("abc", pdf()))}).text
    assert rows(StoredFile) == []


def test_a_large_photo_is_made_small_and_upright(staff):
    turned = Image.Exif()
    turned[0x0112] = 6
    upload(staff, {"photo.jpg": picture((3000, 2000), kind="JPEG", exif=turned)})
    with Image.open(uploads.path_of(rows(StoredFile)[0].digest)) as small:
        assert small.size == (800, 1200)


def test_a_file_of_the_same_name_replaces_the_earlier_one_and_says_so(staff, app):
    upload(staff, {"a.pdf": pdf("First")})
    assert "took the place of an earlier file" in upload(staff, {"A.PDF": pdf("Second")}).text
    assert on_disk(app) == [f"files/{one.digest}" for one in rows(StoredFile)] and len(rows(StoredFile)) == 1


def test_files_of_one_upload_do_not_overwrite_each_other(staff):
    assert "has the same name" in upload(staff, {"a.pdf": pdf("First"), "A.pdf": pdf("Second")}).text


def test_content_stays_on_disk_until_its_last_name_is_deleted(staff, app):
    upload(staff, dict.fromkeys(["a.pdf", "b.pdf"], pdf()))
    for file_id, left in zip([one.id for one in rows(StoredFile)], (1, 0), strict=True):
        staff.submit(f"/files/{file_id}/delete")
        assert len(on_disk(app)) == left


WHOLE = [archive({"ά.png": picture()}), picture(), picture(kind="JPEG"), picture(kind="TIFF"), picture(kind="WEBP")]


@given(st.sampled_from(WHOLE), st.lists(st.tuples(st.integers(0, 400), st.integers(0, 255)), max_size=6))
def test_damaged_files_get_a_message_and_never_a_crash(app, whole, damage):
    content = bytearray(whole)
    for at, byte in damage:
        content[at % len(content)] = byte
    report = uploads.take([("file", io.BytesIO(content))])
    assert len(report.stored) + len(report.refused) == 1
